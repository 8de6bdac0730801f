import { printable } from '#contract';
import { AppsReader } from '../apps/index.js';
import {
  CutOff,
  decodeLines,
  unpack,
  UnreadableFile,
  type OnLine,
  type Source,
  type Unpacked,
} from '../input/index.js';
import { fingerprintIn, isFingerprintLine, someOf } from '../text/index.js';
import { withApps, worthOf, type Contents } from './contents.js';
import { isBugreport, kindOf, MAX_SAMPLE_LENGTH } from './recognise.js';
import { refusalOf, WHAT_TO_RUN } from './refusal.js';
import { Sorter } from './sorter.js';
import { Unwrapper } from './unwrap.js';

/** A bugreport is told from this many lines at a time. */
const SAMPLE_LINES = 500;
const MAX_SAMPLE_BYTES = 1024 * 1024;
/** A file that has shown no kind after this many samples is refused without reading on. */
const MAX_SAMPLES = 10;
const MAX_NAMED_FILES = 5;

/** Holds the first lines back until it is known whether they are a bugreport's, and then hands all lines on. */
class Recogniser {
  private onLine: OnLine | undefined;
  private held: Parameters<OnLine>[] = [];
  private heldBytes = 0;
  private samples = 0;
  /** A refusal is explained by how the file begins, since its last sample may be a few lines or none. */
  private firstSample: string[] | undefined;
  private fingerprint: string | undefined;
  private readonly apps = new AppsReader((line) => kindOf(line) !== null);

  constructor(private readonly sorter: Sorter) {}

  read(line: string, whole: boolean, number: number): void {
    this.fingerprint ??= fingerprintIn(line) ?? undefined;
    if (this.fingerprint && isFingerprintLine(line)) return;
    if (this.apps.takes(line)) return;
    if (this.onLine) return this.onLine(line, whole, number);
    this.held.push([line, whole, number]);
    this.heldBytes += line.length;
    if (this.held.length < SAMPLE_LINES && this.heldBytes < MAX_SAMPLE_BYTES) return;
    this.release();
    if (this.sorter.isEmpty && !this.apps.hasFacts && ++this.samples >= MAX_SAMPLES)
      throw refusalOf(this.firstSample ?? []);
  }

  finish(): Contents {
    this.release();
    const [sorted, apps] = [this.sorter.finish(), this.apps.finish()];
    const contents = apps ? withApps(sorted ?? this.sorter.skipped, apps) : sorted;
    if (!contents) throw refusalOf(this.firstSample ?? []);
    const properties = { ...contents.properties, ...(this.fingerprint && { fingerprint: this.fingerprint }) };
    return { ...contents, properties };
  }

  private release(): void {
    const { sorter } = this;
    const sample = this.held.map(([line]) => line.slice(0, MAX_SAMPLE_LENGTH));
    const onLine = isBugreport(sample) ? sorter.readBugreport.bind(sorter) : sorter.read.bind(sorter);
    this.firstSample ??= sample;
    for (const held of this.held.splice(0)) onLine(...held);
    this.heldBytes = 0;
    if (!sorter.isEmpty) this.onLine = onLine;
  }
}

async function readOne(file: Unpacked): Promise<Contents> {
  const unwrapper: Unwrapper = new Unwrapper((line, whole, number) => recogniser.read(line, whole, number));
  const recogniser = new Recogniser(new Sorter(() => unwrapper.isSearch));
  const { cut } = await decodeLines(file, (line, whole, number) => unwrapper.read(line, whole, number));
  try {
    unwrapper.finish();
    const contents = recogniser.finish();
    return { ...contents, partial: contents.partial || cut };
  } catch (error) {
    throw cut && error instanceof UnreadableFile ? cutRefusal() : error;
  }
}

function cutRefusal(): UnreadableFile {
  return new UnreadableFile(
    `The packed file is cut off or damaged before anything in it can be recognised. ${WHAT_TO_RUN}`,
  );
}

/** Of two files of one kind, the one with more records says more. */
function saysMore(one: Contents, other: Contents): boolean {
  const recordsOf = ({ history, log, dump }: Contents): number =>
    history?.records ?? log?.records ?? dump?.idlingHistory.length ?? 0;
  return (worthOf(one.kind, one.log) - worthOf(other.kind, other.log) || recordsOf(one) - recordsOf(other)) > 0;
}

function choiceWarning(chosen: string, names: string[]): string {
  const shown = (name: string): string => (printable(200).safeParse(name).success ? name : 'a file');
  const others = names.toSpliced(names.indexOf(chosen), 1);
  const left = someOf(others.map(shown), MAX_NAMED_FILES);
  return `Of the archive's device files, only ${shown(chosen)} is used. Unpack it to give another: ${left}.`;
}

/**
 * Reads any file that a device gives, whatever it is called and however it was saved or pasted. Of an archive it gives
 * the file that says most, since the others may be of other devices. Memory grows only with the Doze facts. Throws
 * `UnreadableFile` when there is nothing to give.
 */
export async function readDeviceFile(source: Source): Promise<Contents> {
  let best: { name: string; contents: Contents } | undefined;
  const names: string[] = [];
  const refusals: UnreadableFile[] = [];
  let isCut = false;
  try {
    for await (const file of unpack(source)) {
      try {
        const contents = await readOne(file);
        names.push(file.name);
        if (!best || saysMore(contents, best.contents)) best = { name: file.name, contents };
      } catch (error) {
        if (!(error instanceof UnreadableFile)) throw error;
        if (refusals.length < 2) refusals.push(error);
      }
    }
  } catch (error) {
    if (!(error instanceof CutOff)) throw error;
    isCut = true;
  }
  if (best) {
    const { name, contents } = best;
    const warnings = [...contents.warnings, ...(names.length > 1 ? [choiceWarning(name, names)] : [])];
    return { ...contents, warnings, partial: contents.partial || isCut };
  }
  if (isCut) throw cutRefusal();
  const [first, second] = refusals;
  if (first && (!second || first.message.includes('encrypted'))) throw first;
  throw new UnreadableFile(`The archive holds no bugreport, and no other file that can be read. ${WHAT_TO_RUN}`);
}
