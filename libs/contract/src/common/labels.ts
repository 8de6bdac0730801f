import { z } from 'zod';
import { repeatable } from './query.js';
import { byName } from './records.js';
import { printable } from './text.js';

export const MAX_LABELS = 32;
export const MAX_LABEL_LENGTH = 200;
const MAX_LABEL_FILTERS = 20;

export const labelName = z
  .string()
  .regex(/^[\p{L}\p{N}][\p{L}\p{N}_./-]{0,62}$/u, 'a name is 1 to 63 letters, digits and the marks _ . / -');

export const labelValue = z.preprocess(
  (given) => (typeof given === 'number' || typeof given === 'boolean' ? String(given) : given),
  printable(MAX_LABEL_LENGTH),
);

export const labels = byName(labelName, labelValue).refine(
  (record) => Object.keys(record).length <= MAX_LABELS,
  `must have at most ${MAX_LABELS} labels`,
);

export const labelFilter = repeatable(printable(400).regex(/^[^=]+=/, 'must be NAME=VALUE'), MAX_LABEL_FILTERS)
  .optional()
  .meta({
    description:
      'Only the devices with this label, written NAME=VALUE. It may be repeated, and a device must have them all.',
    example: 'site=oslo',
  });
