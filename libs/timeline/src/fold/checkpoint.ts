import {
  copyState,
  initialState,
  type DeepState,
  type DozeMode,
  type LightState,
  type MachineState,
  type Mode,
} from '#doze';
import type { ClockWatch } from '../basis/clock.js';
import type { AdminEventBody, TimelineEvent } from '../events/event.js';
import type { Departure } from '../learning/departures.js';
import { ASSUMED_SETUP, deviceOf, type Setup } from './setup.js';

/** One transition. `at` and `ordinal` identify it within its timeline. */
export interface Transition {
  readonly at: number;
  /** How many transitions before it have the same time. */
  readonly ordinal: number;
  readonly deep: DeepState | null;
  readonly light: LightState | null;
  readonly mode: Mode;
  readonly reason: string;
  /** The device told of this mode itself. */
  readonly observed: boolean;
  /** On the first entry into light idle, and into deep idle, since the device turned dark and unplugged: how long. */
  readonly descentMs: number | null;
  /** What spoke against the state when it began, as bits. Absent when nothing did. */
  readonly doubts?: number;
}

/** `unstarted` until the device has sent an event. Only a `running` device has live machines. */
export const STATUSES = ['unstarted', 'running', 'off', 'silent', 'signedOff'] as const;
export type Status = (typeof STATUSES)[number];

export interface Reporting {
  readonly source: string | null;
  /** The last report. */
  readonly mode: DozeMode;
  /** The `seq` that must come next for the count to be unbroken since that report, or null if it is broken. */
  readonly nextSeq: number | null;
}

/** The current or latest period of light or deep idle. */
export interface Sleep {
  readonly mode: 'light' | 'deep';
  readonly since: number;
  /** Null when no timer ends it. */
  readonly lengthMs: number | null;
  /** How many windows the device has had since this kind of idle began. */
  readonly rung: number;
  readonly observed: boolean;
  /** When the window before it opened. */
  readonly afterWindowAt: number | null;
  /** The device reported this period, and the mode before it: so it is a first one, and is known from its start. */
  readonly seenWhole: boolean;
  /** When the device itself has said that it will end. */
  readonly endsAt?: number;
}

/** A command that has acted on the model, and that the device has not acknowledged. */
interface Guess {
  readonly id: string;
  readonly name: string;
  readonly at: number;
  /** The device was forced before it, and so may sleep even with its screen on. */
  readonly wasForced?: true;
}

/** How a reporting device departs from its constants. */
export interface Shown {
  readonly timings?: readonly Departure[];
  /** It went to deep idle without the light idle that was due first. */
  readonly skipsLight?: true;
  /** How many rests in a row were long enough for light idle, and had none. */
  readonly missedLight?: number;
  readonly noDoze?: true;
}

/** All that is needed to carry a timeline on from its newest event. Plain data; its parts are replaced, not changed. */
export interface Checkpoint {
  status: Status;
  setup: Setup;
  machine: MachineState;

  /** The time of the newest event, the admin's included. */
  newestAt: number | null;
  /** An event of that same instant comes last only with a `seq` above this. Null when none can. */
  newestSeq: number | null;
  /** The time of the newest event that the device sent. */
  lastEventAt: number | null;
  firstProfileAt: number | null;
  /** Timer steps since the device's newest event, and in `stepsDay`, which is the UTC day of the latest. */
  timerSteps: number;
  stepsDay: number;
  stepsInDay: number;

  reporting: Reporting | null;
  /** Another source that has reported since the device booted. Its events end nobody's reporting. */
  formerReporter?: Pick<Reporting, 'source'>;
  /** Admin events after a reporting device's newest record. They belong to the forecast until it speaks again. */
  unconfirmed: readonly TimelineEvent<AdminEventBody>[];
  /**
   * The newest commands that act when they are acknowledged. A device may run them after a boot, so they outlast one.
   * Release 0.1.0 stored nothing else, and its acknowledgements have only an id.
   */
  pendingCommands: readonly string[];
  /** The times at which commands began to wait, and to act at once again, in turn. It covers any number of them. */
  commandTurns?: readonly number[];
  guesses?: readonly Guess[];
  /** An agent or a bridge has spoken for the device, and will acknowledge its commands. */
  hasAgent?: true;
  /** When that last spoke, if other sources have spoken since. */
  agentSpokeAt?: number;
  clock?: ClockWatch;

  /** The length of a first deep idle period, once the device has shown it. */
  learnedIdleMs: number | null;
  shown?: Shown;
  /** A bit for each measure whose latest sample was as the constants say. */
  keptTo?: number;
  /** A reporting device's undisturbed rest, and the idle that it is being timed to. One that began unseen is `untimed`. */
  restSince?: number;
  restStage?: 'toLight' | 'toDeep' | 'untimed';

  /** The newest transition. */
  transition: Transition | null;
  modeSince: number;
  sleep: Sleep | null;
  /** When the device turned dark and unplugged, and which kinds of idle it has reached since. */
  darkSince: number | null;
  reachedLight: boolean;
  reachedDeep: boolean;
}

export function emptyCheckpoint(): Checkpoint {
  return {
    status: 'unstarted',
    setup: ASSUMED_SETUP,
    machine: initialState(deviceOf(ASSUMED_SETUP)),
    newestAt: null,
    newestSeq: null,
    lastEventAt: null,
    firstProfileAt: null,
    timerSteps: 0,
    stepsDay: 0,
    stepsInDay: 0,
    reporting: null,
    formerReporter: undefined,
    unconfirmed: [],
    pendingCommands: [],
    commandTurns: undefined,
    guesses: undefined,
    hasAgent: undefined,
    agentSpokeAt: undefined,
    clock: undefined,
    learnedIdleMs: null,
    shown: undefined,
    keptTo: undefined,
    restSince: undefined,
    restStage: undefined,
    transition: null,
    modeSince: 0,
    sleep: null,
    darkSince: null,
    reachedLight: false,
    reachedDeep: false,
  };
}

/** Written out for speed, as `copyState` is. */
export function copyCheckpoint(checkpoint: Checkpoint): Checkpoint {
  return {
    status: checkpoint.status,
    setup: checkpoint.setup,
    machine: copyState(checkpoint.machine),
    newestAt: checkpoint.newestAt,
    newestSeq: checkpoint.newestSeq,
    lastEventAt: checkpoint.lastEventAt,
    firstProfileAt: checkpoint.firstProfileAt,
    timerSteps: checkpoint.timerSteps,
    stepsDay: checkpoint.stepsDay,
    stepsInDay: checkpoint.stepsInDay,
    reporting: checkpoint.reporting,
    formerReporter: checkpoint.formerReporter,
    unconfirmed: checkpoint.unconfirmed,
    pendingCommands: checkpoint.pendingCommands,
    commandTurns: checkpoint.commandTurns,
    guesses: checkpoint.guesses,
    hasAgent: checkpoint.hasAgent,
    agentSpokeAt: checkpoint.agentSpokeAt,
    clock: checkpoint.clock,
    learnedIdleMs: checkpoint.learnedIdleMs,
    shown: checkpoint.shown,
    keptTo: checkpoint.keptTo,
    restSince: checkpoint.restSince,
    restStage: checkpoint.restStage,
    transition: checkpoint.transition,
    modeSince: checkpoint.modeSince,
    sleep: checkpoint.sleep,
    darkSince: checkpoint.darkSince,
    reachedLight: checkpoint.reachedLight,
    reachedDeep: checkpoint.reachedDeep,
  };
}
