// The stored form of a ledger: JSON arrays, a quarter the size of objects, since it is rewritten with every event.
// Positions are part of the format. A change needs a new version, and a reader for the old one.

import { ASSUMED_SETUP, emptyLedger, STATUSES, type Checkpoint, type Ledger, type Setup, type Stay } from '#timeline';
import { LRUCache } from 'lru-cache';
import { packMachine, unpackMachine } from './machine-format.js';
import { checkVersion, decodeWord, packRow, unpackRow, type Packed } from './packing.js';

const FORMAT_VERSION = 1;
const MAX_CACHED_SETUPS = 2000;

function packStay({ mode, since, lengthMs, rung, observed, afterWindowAt }: Stay) {
  return [Number(mode === 'deep'), since, lengthMs, rung, Number(observed), afterWindowAt] as const;
}

function unpackStay([deep, since, lengthMs, rung, observed, afterWindowAt]: Packed<typeof packStay>): Stay {
  return { mode: deep ? 'deep' : 'light', since, lengthMs, rung, observed: observed === 1, afterWindowAt };
}

function packCheckpoint(checkpoint: Checkpoint) {
  const { reporting, row, stay } = checkpoint;
  return [
    FORMAT_VERSION,
    STATUSES.indexOf(checkpoint.status),
    packMachine(checkpoint.machine),
    checkpoint.newestAt,
    checkpoint.newestSeq,
    checkpoint.lastEventAt,
    checkpoint.firstProfileAt,
    checkpoint.timerSteps,
    reporting && ([reporting.source, reporting.mode, reporting.nextSeq] as const),
    checkpoint.unconfirmed.map(({ at, seq, source, tie, body }) => ({ at, seq, source, tie, body })),
    checkpoint.pendingCommands,
    checkpoint.learnedIdleMs,
    row && packRow(row),
    checkpoint.modeSince,
    stay && packStay(stay),
    checkpoint.darkSince,
    Number(checkpoint.reachedLight),
    Number(checkpoint.reachedDeep),
  ] as const;
}

function unpackCheckpoint(packed: Packed<typeof packCheckpoint>, setup: string | null): Checkpoint {
  checkVersion('Stored device state', packed[0], FORMAT_VERSION);
  return {
    status: decodeWord(STATUSES, packed[1]),
    setup: decodeSetup(setup),
    machine: unpackMachine(packed[2]),
    newestAt: packed[3],
    newestSeq: packed[4],
    lastEventAt: packed[5],
    firstProfileAt: packed[6],
    timerSteps: packed[7],
    reporting: packed[8] && { source: packed[8][0], mode: packed[8][1], nextSeq: packed[8][2] },
    unconfirmed: packed[9],
    pendingCommands: packed[10],
    learnedIdleMs: packed[11],
    row: packed[12] && unpackRow(packed[12]),
    modeSince: packed[13],
    stay: packed[14] && unpackStay(packed[14]),
    darkSince: packed[15],
    reachedLight: packed[16] === 1,
    reachedDeep: packed[17] === 1,
  };
}

function packLedger({ checkpoint, recordedThrough, forecastRows, eventCount, eventsSinceSnapshot, horizonAt }: Ledger) {
  return [
    packCheckpoint(checkpoint),
    recordedThrough,
    forecastRows,
    eventCount,
    eventsSinceSnapshot,
    horizonAt,
  ] as const;
}

export function encodeCheckpoint(checkpoint: Checkpoint): string {
  return JSON.stringify(packCheckpoint(checkpoint));
}

export function decodeCheckpoint(text: string, setup: string | null): Checkpoint {
  return unpackCheckpoint(JSON.parse(text) as Packed<typeof packCheckpoint>, setup);
}

/** Leaves out the setup, and what has a column of its own. */
export function encodeLedger(ledger: Ledger): string {
  return JSON.stringify(packLedger(ledger));
}

/** The columns of `device_states` that hold a ledger. */
export interface StoredLedger extends Pick<Ledger, 'since' | 'presence' | 'windowAt' | 'nextDueAt'> {
  ledger: string | null;
  setup: string | null;
}

export function decodeLedger({ ledger, setup, since, presence, windowAt, nextDueAt }: StoredLedger): Ledger {
  if (ledger === null) return emptyLedger();
  const packed = JSON.parse(ledger) as Packed<typeof packLedger>;
  return {
    checkpoint: unpackCheckpoint(packed[0], setup),
    recordedThrough: packed[1],
    forecastRows: packed[2],
    since,
    presence,
    windowAt,
    nextDueAt,
    eventCount: packed[3],
    eventsSinceSnapshot: packed[4],
    horizonAt: packed[5],
  };
}

// Devices with equal setups share one object, so its constants are resolved once and not once a batch.
const setups = new LRUCache<string, Setup>({ max: MAX_CACHED_SETUPS });
const setupTexts = new WeakMap<Setup, string>();

export function encodeSetup(setup: Setup): string | null {
  return setup === ASSUMED_SETUP ? null : (setupTexts.get(setup) ?? JSON.stringify(setup));
}

function decodeSetup(text: string | null): Setup {
  if (text === null) return ASSUMED_SETUP;
  let setup = setups.get(text);
  if (!setup) {
    setup = JSON.parse(text) as Setup;
    setups.set(text, setup);
    setupTexts.set(setup, text);
  }
  return setup;
}
