// Findings about a log whose times cannot be trusted. They come before all others, which rest on those times.

import { describeMisdating } from '../basis/basis.js';
import type { ClockFault } from '../basis/clock.js';
import type { Finding, Rule } from './evidence.js';

const FINDINGS: Record<ClockFault['code'], Omit<Finding, 'severity'>> = {
  'clock-wrong': {
    code: 'clock-wrong',
    title: "The device's clock has been wrong",
    evidence: 'The numbers and the times of its events disagree, so some of them apply at the wrong time.',
    remedy:
      'Hold events back after a boot until the time is set, or date them from `now` in the answer of a sync, as the ' +
      'agent does. Then have the device send its screen and its charger again.',
  },
  'clock-stuck': {
    code: 'clock-wrong',
    title: "The device's clock is stuck",
    evidence: 'Event after event bears the same time.',
    remedy: 'Check that the sender reads the clock for each event, and that the device sets its time from the network.',
  },
  'shared-id': {
    code: 'shared-id',
    title: 'Two devices seem to share this id',
    evidence: 'Two series of events take turns, as they also would if its clock was set back.',
    remedy:
      'Give each device an id of its own, such as its serial number. A cloned image often carries the id with it.',
  },
};

export const clockFault: Rule = ({ clues: { log }, state, clockFaults }) => {
  if (!log) return null;
  const standing = state.clock?.fault ?? (log.misdated && { code: 'clock-wrong' as const, ...log.misdated });
  const fault = standing ?? clockFaults.at(-1);
  if (!fault) return null;
  const outcome = standing
    ? 'Its state is in doubt, and so are the other findings.'
    : 'That has passed, but its timeline may be wrong around that time.';
  const finding = FINDINGS[fault.code];
  const sign = fault.datedAt === undefined ? finding.evidence : `It ${describeMisdating(fault.datedAt)}.`;
  return { ...finding, severity: standing ? 'problem' : 'notice', evidence: `${sign} ${outcome}` };
};
