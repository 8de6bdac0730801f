// A quotation mark that nobody meant opens a cell, which then takes in the rows below it, up to the next such mark.

import { UnreadableFile } from '#android/input';
import { someOf } from '#android/text';
import { cleaned } from './cells.js';
import type { Row } from './table.js';

const LINE_BREAK = /[\r\n]+/;
const MAX_NAMED_ROWS = 5;
const MAX_QUOTED_LENGTH = 30;

const linesOf = (text: string): string[] => text.split(LINE_BREAK);
const goesOnBelow = (cell: string): boolean => LINE_BREAK.test(cell) && linesOf(cell).slice(1).some(cleaned);

/** Looks at the cells that run over a line break. It refuses a stray mark, and notes a possible one. */
export class QuoteWatch {
  private readonly longRows: number[] = [];

  constructor(
    private readonly separator: string,
    private readonly header: Row | undefined,
  ) {}

  /** `written` gives the row as the file has it. */
  check({ number, cells }: Row, written: () => string): void {
    const long = cells.find(goesOnBelow);
    if (long === undefined) return;
    if (this.readsAsRows(written(), number)) throw strayMark(number, long);
    if (number !== this.header?.number) this.longRows.push(number);
  }

  get warnings(): string[] {
    const { longRows } = this;
    if (longRows.length === 0) return [];
    const rows = `${longRows.length > 1 ? 'rows' : 'row'} ${someOf(longRows, MAX_NAMED_ROWS)}`;
    return [
      `A quoted cell runs over several lines in ${rows}. If those lines are other devices, take out the quotation marks.`,
    ];
  }

  /** Whether the first line and a later one would each fill a row. A comma in a sentence has a space after it. */
  private readsAsRows(text: string, number: number): boolean {
    const { header, separator } = this;
    // With one column every line fills a row, but a header that is still known as one has taken in none.
    if (!header || (header.cells.length === 1 && number <= header.number)) return false;
    const fills = (line: string): boolean =>
      line.split(separator).filter((piece, index) => index === 0 || !piece.startsWith(' ')).length >=
      header.cells.length;
    const [first = '', ...later] = linesOf(text).filter(Boolean);
    return fills(first) && later.some(fills);
  }
}

function strayMark(number: number, cell: string): UnreadableFile {
  const start = cleaned(linesOf(cell)[0] ?? '').slice(0, MAX_QUOTED_LENGTH);
  const place = start ? `before ${start}` : 'at the end of its line';
  return new UnreadableFile(
    `Row ${number} has a quotation mark ${place}, which takes in the rows below. Close it in its own line, or take it out.`,
  );
}
