import { splitConstants } from '#doze';
import {
  agreementOf,
  blindSpans,
  comparedSpans,
  lengthOf,
  recordedSpans,
  replay,
  type Excerpt,
  type Interval,
  type Replay,
  type Span,
} from '../agreement/index.js';
import { isDeviceEvent } from '../events/event.js';
import { deviceOf } from '../fold/setup.js';
import { learn, type LearnedTiming } from '../learning/index.js';
import { compressedTimers, constantsIgnored, dozeDisabled, noMotionSensor, whitelistOutOfStep } from './build-rules.js';
import type { Clues, Evidence, Finding } from './evidence.js';
import {
  alwaysCharging,
  deepIdleOverdue,
  forcedIdle,
  heldByAlarmClock,
  lightIdleSkipped,
  screenNeverOff,
  wokenByMotion,
} from './usage-rules.js';
import { usageOf } from './usage.js';

/** From what rules deep idle out altogether to what merely bears on it. */
const RULES = [
  dozeDisabled,
  noMotionSensor,
  forcedIdle,
  alwaysCharging,
  screenNeverOff,
  heldByAlarmClock,
  wokenByMotion,
  deepIdleOverdue,
  constantsIgnored,
  whitelistOutOfStep,
  compressedTimers,
  lightIdleSkipped,
];

export interface Diagnosis {
  agreement: number | null;
  comparedMs: number | null;
  /** Null when the device made no report. */
  recorded: Span[] | null;
  /** Null when its inputs are not known. */
  predicted: Span[] | null;
  learned: LearnedTiming[];
  findings: Finding[];
}

/** A setup keeps only the constants that count, so a string that was thrown away shows in its event alone. */
function discardsConstants(intervals: readonly Interval[]): boolean {
  const constantsIn = (interval?: Interval) =>
    interval?.event?.body.type === 'profile' ? interval.event.body.constants : undefined;
  const written = constantsIn(intervals.findLast((interval) => constantsIn(interval) !== undefined));
  return typeof written === 'string' && splitConstants(written) === null;
}

function evidenceOf(replayed: Replay, clues: Clues): Evidence {
  const { end: state, intervals } = replayed;
  return {
    state,
    device: deviceOf(state.setup),
    discardsConstants: discardsConstants(intervals),
    usage: usageOf(replayed),
    learning: learn(intervals, state.setup),
    clues,
  };
}

function applyRules(evidence: Evidence): Finding[] {
  const findings = RULES.flatMap((rule) => rule(evidence) ?? []);
  return findings.toSorted((a, b) => Number(a.severity === 'notice') - Number(b.severity === 'notice'));
}

/** Why a device does or does not doze, the weightiest reason first. */
export function findingsOf(excerpt: Excerpt, clues: Clues = {}): Finding[] {
  return applyRules(evidenceOf(replay(excerpt), clues));
}

/** All that rests on the intervals. They are the bulk of a long record, and are let go before it is predicted. */
function examine(excerpt: Excerpt, clues: Clues) {
  const replayed = replay(excerpt);
  const { intervals } = replayed;
  const evidence = evidenceOf(replayed, clues);
  // After the last thing that the device sent there is only forecast, which is not its word.
  const lastSent = intervals.findLastIndex(({ event }) => event !== null && isDeviceEvent(event));
  const told = intervals.slice(0, Math.max(lastSent, 0));
  return {
    isEmpty: intervals.length === 0,
    recorded: intervals.some(({ reported }) => reported !== null) ? recordedSpans(told) : null,
    compared: comparedSpans(told),
    learned: evidence.learning.timings,
    findings: applyRules(evidence),
  };
}

/** A device's record beside the model, and why they are as they are. Files and live devices both come here. */
export function diagnose(excerpt: Excerpt, clues: Clues = {}): Diagnosis {
  const { isEmpty, recorded, compared, learned, findings } = examine(excerpt, clues);
  const predicted = clues.knowsInputs === false || isEmpty ? null : blindSpans(excerpt);
  return {
    agreement: predicted && agreementOf(compared, predicted),
    comparedMs: predicted && compared.length > 0 ? lengthOf(compared) : null,
    recorded,
    predicted,
    learned,
    findings,
  };
}
