import { UnreadableFile } from '#android';
import type { Explanation } from '#contract';
import { parseConstants } from '#doze';
import { blindSpans, idleTotalsOf } from '#timeline/agreement';
import { excerptOf } from './events.js';
import type { Interpretation } from './interpret.js';
import { spansOnWire } from './wire.js';

/** The file's inputs replayed under other constants, which go on top of the device's own. */
export function whatIfOf(interpretation: Interpretation, text: string): Explanation['whatIf'] {
  const { modelApi, profile } = interpretation;
  const { values, discarded, unknown, invalid } = parseConstants(text, modelApi);
  if (discarded || text === '')
    throw new UnreadableFile('The constants to try must be KEY=VALUE pairs joined by commas.');
  if (unknown.length > 0) throw new UnreadableFile(`API ${modelApi} has no constant ${unknown.join(', ')}.`);
  if (invalid.length > 0) {
    throw new UnreadableFile(`The value of ${invalid.join(', ')} cannot be read. Durations are whole milliseconds.`);
  }
  const own = parseConstants(profile.constants ?? '', modelApi).values;
  const spans = blindSpans(excerptOf(interpretation, { constants: { ...own, ...values } }));
  if (!spans) throw new UnreadableFile('These constants give more transitions than can be followed.');
  return { constants: values, predicted: idleTotalsOf(spans), timeline: spansOnWire(spans) };
}
