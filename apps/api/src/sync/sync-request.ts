import { parseDump } from '#android';
import {
  applyReportInput,
  clockFault,
  readLeniently,
  syncBodyOf,
  syncedAcknowledgement,
  syncedDump,
  type SyncAnswer,
} from '#contract';
import { invalid } from '#platform/http';
import { z } from 'zod';
import { checkEvents, type Fault } from '../../../ingest/src/index.js';
import type { ParsedDump } from './dumps.service.js';

const unchecked = z.unknown();
const syncBody = syncBodyOf({ event: unchecked, dump: unchecked, ack: unchecked, report: unchecked });

type Rejected = SyncAnswer['rejected'];

function parsedDump(index: number, { at, text }: z.output<typeof syncedDump>, now: number): ParsedDump | string {
  const fault = clockFault(at, now);
  if (fault) return fault;
  const dump = parseDump(text);
  // Lists that are cut off would look as if entries had been removed.
  return dump.partial ? 'text: has no mState, so it is cut off, or not from "dumpsys deviceidle"' : { index, at, dump };
}

/** The parts of a sync's body, with their items unchecked. It throws if the body as a whole is wrong. */
export function readSync(body: unknown): z.output<typeof syncBody> {
  const parts = readLeniently(syncBody, body ?? {});
  if (typeof parts === 'string') throw invalid(`Invalid body: ${parts}`);
  return parts;
}

/** Sorts a sync's items into what is good and what is `rejected`. */
export function checkSync(deviceId: string, parts: ReturnType<typeof readSync>, now: number) {
  const { source, events = [], dumps = [], acks = [], report, desiredTag } = parts;

  const checked = checkEvents(events, now, deviceId, { deviceId, source });
  const rejected: Rejected = checked.rejected.map((rejection) => ({ part: 'events', ...rejection }));

  /** `read` gives a good item's meaning, or else why it is bad after all. */
  function keepGood<Item extends object, Good extends object>(
    part: Rejected[number]['part'],
    values: unknown[],
    schema: z.ZodType<Item>,
    read: (index: number, item: Item) => Good | string,
  ): Good[] {
    return values.flatMap((value, index) => {
      const item = readLeniently(schema, value);
      const outcome = typeof item === 'string' ? item : read(index, item);
      if (typeof outcome !== 'string') return [outcome];
      rejected.push({ part, index, reason: outcome });
      return [];
    });
  }

  const goodDumps = keepGood('dumps', dumps, syncedDump, (index, dump) => parsedDump(index, dump, now));
  const dumpFaults = rejected
    .filter(({ part }) => part === 'dumps')
    .map(({ index, reason }): Fault => {
      const at = syncedDump.safeParse(dumps[index]).data?.at ?? now;
      return { kind: clockFault(at, now) ? 'clock' : 'invalid', reason, deviceId };
    });
  return {
    source,
    desiredTag,
    events: checked.events,
    /** Of the events and the dumps. */
    faults: [...checked.faults, ...dumpFaults],
    dumps: goodDumps.sort((one, other) => one.at - other.at),
    acks: keepGood('acks', acks, syncedAcknowledgement, (index, ack) => ({ index, ...ack })),
    report: keepGood('report', report == null ? [] : [report], applyReportInput, (_, { items }) => items).at(0),
    rejected,
  };
}

export type CheckedSync = ReturnType<typeof checkSync>;
