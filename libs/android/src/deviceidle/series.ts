import { isConstantKey } from '#doze';
import type { LineReader } from '../text/index.js';
import { DumpReader, IDLING_LABEL, modeOfDump, type Dump } from './dump.js';
import type { DumpFields } from './fields.js';

/** What a dump has only once. */
const ONCE =
  /^\s*(?:(Flags:|Settings:|Idling history:|Whitelist [^:]{1,40}:)\s*$|(m(?:State|LightEnabled|Enabled))=|(\w+) ?[=:] ?\+)/;

const shownBy = (dump: Partial<Dump>) => Object.fromEntries(Object.entries(dump).filter(([, value]) => value !== null));

/** A later dump replaces an earlier one, but an excerpt or an answer only adds to it. */
function updated(earlier: Dump, later: Dump): Dump {
  if (!later.partial && later.constants) return later;
  const merged = { ...earlier, ...shownBy(later) };
  const hasHistory = later.idlingHistory.length >= earlier.idlingHistory.length;
  const hasMoved = later.deep !== null || later.light !== null;
  // Light Doze follows deep, so what it was before deep moved is not known to hold.
  if (later.deep !== null && later.deep !== earlier.deep) merged.light = later.light;
  return {
    ...merged,
    constants: later.constants ? { ...earlier.constants, ...later.constants } : earlier.constants,
    whitelist: later.partial ? (earlier.whitelist ?? later.whitelist) : merged.whitelist,
    temporary: later.temporary.length > 0 ? later.temporary : earlier.temporary,
    idlingHistory: hasHistory ? later.idlingHistory : earlier.idlingHistory,
    nextWindowInMs:
      hasMoved && modeOfDump(merged) !== modeOfDump(earlier) ? later.nextWindowInMs : merged.nextWindowInMs,
    partial: merged.deep === null,
  };
}

/** Reads any number of dumps and answers of one device as its latest state, so that nothing counts twice. */
export class DumpSeriesReader implements LineReader<Dump & { warnings: string[] }> {
  private reader: DumpReader | null = null;
  private readonly seen = new Set<string>();
  private firstIdlingRow: string | undefined;
  private latest: Dump | null = null;
  private skippedBefore = 0;
  private differ = false;
  /** Whether somebody wrote the values out, as no device prints them. */
  isRetyped = false;

  get skippedLines(): number {
    return this.skippedBefore + (this.reader?.skippedLines ?? 0);
  }

  read(line: string, whole = true): void {
    const [, heading, field, key = ''] = ONCE.exec(line) ?? [];
    const mark = heading ?? field ?? (isConstantKey(key) ? key : undefined);
    if (mark ? this.seen.has(mark) : line.trim() === this.firstIdlingRow) this.close();
    if (mark && this.seen.size < 200) this.seen.add(mark);
    if (IDLING_LABEL.test(line)) this.firstIdlingRow ??= line.trim();
    this.reader ??= new DumpReader();
    if (!isConstantKey(key)) return this.reader.read(line, whole);
    this.isRetyped ||= !/^\s*\w+=\S+ms\s*$/.test(line) && (whole || /[,\s]/.test(line.trim()));
    // Retyped values may share a line.
    for (const pair of line.trim().split(/[,;] ?| (?=[a-z_]+ ?=)/)) if (pair) this.reader.read(pair, whole);
  }

  amend(fields: Partial<DumpFields>): void {
    this.close();
    const answer = { ...new DumpReader().finish(), ...fields };
    this.latest = updated(this.latest ?? answer, answer);
  }

  finish(): Dump & { warnings: string[] } {
    this.close();
    const warnings = this.differ ? ['The file holds several dumps that differ. The last one is used.'] : [];
    return { ...(this.latest ?? new DumpReader().finish()), skippedLines: this.skippedLines, warnings };
  }

  private close(): void {
    const { latest } = this;
    const dump = this.reader?.finish();
    if (!dump) return;
    const factsOf = (one: Dump): string => JSON.stringify({ ...one, skippedLines: 0 });
    this.differ ||= Boolean(latest?.constants && dump.constants) && factsOf(latest ?? dump) !== factsOf(dump);
    this.latest = latest ? updated(latest, dump) : dump;
    this.skippedBefore += dump.skippedLines;
    this.reader = null;
    this.seen.clear();
    this.firstIdlingRow = undefined;
  }
}
