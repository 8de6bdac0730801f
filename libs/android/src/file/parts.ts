import { BugreportReader, type Properties } from '../bugreport/index.js';
import { ConstantsReader } from '../constants/index.js';
import {
  DumpSeriesReader,
  ListingReader,
  WhitelistEdits,
  type Answer,
  type RefusedForce,
} from '../deviceidle/index.js';
import { CheckinHistoryReader, TextHistoryReader, type History } from '../history/index.js';
import { LogReader } from '../logcat/index.js';
import { FAILURE_WARNING, FailureWatch, TIERS, type PackageLists } from '../text/index.js';
import { ConfigXmlReader } from '../xml/index.js';
import { worthOf, type Contents } from './contents.js';

const READERS = {
  bugreport: BugreportReader,
  batterystats: TextHistoryReader,
  'batterystats-checkin': CheckinHistoryReader,
  logcat: LogReader,
  'dumpsys-deviceidle': DumpSeriesReader,
  whitelist: ListingReader,
  constants: ConstantsReader,
  'config-xml': ConfigXmlReader,
};
type ReadKind = keyof typeof READERS;
type Readers = { [Kind in ReadKind]: InstanceType<(typeof READERS)[Kind]> };

/** The output of `dumpsys`, which goes on with an error where the service has failed. */
const DUMPED: readonly ReadKind[] = ['batterystats', 'batterystats-checkin', 'dumpsys-deviceidle', 'whitelist'];

const FILTERED_WARNING = 'The output was filtered, so the result covers only the lines that were kept.';
const EXCERPT_WARNING = 'The whitelist is only an excerpt, so nothing is assumed of the packages that it leaves out.';

function joined(one: PackageLists | null, other: PackageLists | null): PackageLists | null {
  if (!one || !other) return one ?? other;
  const entries = TIERS.map((tier) => [
    tier,
    (one[tier] ?? other[tier]) && [...new Set([one[tier], other[tier]].flatMap((names) => names ?? []))],
  ]);
  return Object.fromEntries(entries) as PackageLists;
}

/** A whole history leaves out the inputs that are off, but a filtered one may leave out any. */
function asFiltered(history: History): History {
  if (history.entries.some((entry) => entry.type === 'screen' && entry.on)) return history;
  const isAssumed = (entry: History['entries'][number]): boolean =>
    entry.type === 'screen' || (entry.type === 'charge' && !entry.plugged);
  return { ...history, entries: history.entries.filter((entry) => !isAssumed(entry)) };
}

/** A history that has no clock, and no record but Doze's own, came through grep. */
function isOnlyIdle({ records, entries }: History): boolean {
  const isOther = (entry: History['entries'][number]): boolean =>
    entry.type === 'clock' || entry.type === 'active' || (entry.type === 'screen' && entry.on);
  return records >= 3 && entries.filter(({ type }) => type === 'idle').length >= records && !entries.some(isOther);
}

/** The readers of one text, each begun when its kind shows, and what they give together. */
export class Parts {
  readonly readers: Partial<Readers> = {};
  readonly properties: Properties = {};
  /** The kinds of which only some lines were kept. */
  readonly filtered = new Set<ReadKind>();
  private edits: WhitelistEdits | undefined;
  private readonly failure = new FailureWatch();
  private refusedForce: RefusedForce | null = null;
  private hasAnswers = false;

  get isEmpty(): boolean {
    return Object.keys(this.readers).length === 0 && !this.edits;
  }

  /** False when the reader skips the line. */
  read(kind: ReadKind, line: string, whole: boolean): boolean {
    const reader = this.readerOf(kind);
    if (DUMPED.includes(kind) && this.failure.takes(line)) return true;
    const before = reader.skippedLines;
    reader.read(line, whole);
    return reader.skippedLines === before;
  }

  edit(line: string): boolean {
    return (this.edits ??= new WhitelistEdits()).read(line);
  }

  answer({ fields, refusedForce }: Answer): void {
    this.readerOf('dumpsys-deviceidle').amend(fields);
    this.hasAnswers = true;
    if (refusedForce ?? fields.forced) this.refusedForce = refusedForce ?? null;
  }

  /** A whole listing replaces what earlier listings and commands said. */
  restartListing(): void {
    delete this.readers.whitelist;
    this.filtered.delete('whitelist');
    this.edits?.clear();
  }

  finish(): Omit<Contents, 'skippedLines' | 'firstSkipped'> {
    const { readers, filtered, edits, failure, refusedForce } = this;
    const report = readers.bugreport?.finish();
    const [listing, xml] = [readers.whitelist?.finish(), readers['config-xml']?.finish()];
    const { warnings: dumpWarnings = [], ...pastedDump } = readers['dumpsys-deviceidle']?.finish() ?? {};
    const text = report?.textHistory ?? readers.batterystats?.finish();
    const checkin = report?.checkinHistory ?? readers['batterystats-checkin']?.finish();
    const log = report?.log ?? readers.logcat?.finish() ?? null;
    const dump = report?.dump ?? ('deep' in pastedDump ? pastedDump : null);
    const written = readers.constants?.finish();
    // Both tell the same story, and the checkin's clock is exact. Either may be missing or cut off.
    const history = (checkin && checkin.records >= (text?.records ?? 0) ? checkin : text) ?? null;
    const historyIsFiltered =
      history !== null &&
      !report &&
      (filtered.has(history === text ? 'batterystats' : 'batterystats-checkin') || isOnlyIdle(history));

    const dumpIsFiltered = !report && filtered.has('dumpsys-deviceidle');
    const dumpIsExcerpt =
      !report && (dumpIsFiltered || this.hasAnswers || (readers['dumpsys-deviceidle']?.isRetyped ?? false));
    const shown = [
      { lists: dump?.whitelist, isExcerpt: dumpIsFiltered },
      { lists: listing?.whitelist, isExcerpt: filtered.has('whitelist') || listing?.isExcerpt },
      { lists: xml?.whitelist, isExcerpt: filtered.has('config-xml') || xml?.isExcerpt },
    ].filter(({ lists }) => lists);
    const seen = shown.reduce<PackageLists | null>((all, { lists = null }) => joined(all, lists), null);
    const lists = edits ? edits.applyTo(seen) : seen;
    const listsAreExcerpt = lists !== null && shown.every(({ isExcerpt }) => isExcerpt);
    const kinds = [...(Object.keys(readers) as ReadKind[]), ...(edits ? (['whitelist'] as const) : [])];
    const parts = report ? [report] : [history, log, dumpIsExcerpt ? null : dump, listing, xml, written];
    return {
      kind: kinds.reduce((best, kind) => (worthOf(kind, log) > worthOf(best, log) ? kind : best)),
      properties: { ...this.properties, ...report?.properties },
      history: history && historyIsFiltered ? asFiltered(history) : history,
      log,
      dump,
      dumpIsExcerpt,
      refusedForce,
      settings: written ?? (report?.settings.pairs.size ? report.settings : null),
      // That an excerpt names no package of a tier does not show the tier to be empty.
      whitelist: lists && listsAreExcerpt ? withoutEmptyTiers(lists) : lists,
      listsAreExcerpt,
      requested: joined(xml?.whitelist ?? null, edits?.added ?? null),
      partial: failure.hasFailed || parts.some((part) => part?.partial),
      warnings: [
        ...(report?.warnings ?? []),
        ...dumpWarnings,
        ...(xml?.warnings ?? []),
        ...(edits?.warnings ?? []),
        ...(failure.hasFailed ? [FAILURE_WARNING] : []),
        ...(historyIsFiltered || dumpIsFiltered ? [FILTERED_WARNING] : []),
        ...(listsAreExcerpt && shown.length > 0 ? [EXCERPT_WARNING] : []),
      ],
    };
  }

  private readerOf<Kind extends ReadKind>(kind: Kind): Readers[Kind] {
    return (this.readers[kind] ??= new READERS[kind]() as Readers[Kind]);
  }
}

function withoutEmptyTiers(lists: PackageLists): PackageLists {
  return Object.fromEntries(TIERS.map((tier) => [tier, lists[tier]?.length ? lists[tier] : null])) as PackageLists;
}
