// PostgreSQL's binary form of a one-dimensional array: a header, then each element's length and bytes. As a parameter
// it spares us printing numbers and escaping text, and the server parsing them.

export type Cell = string | number | boolean | Uint8Array | null;

/** The object ids of the built-in types, which are the same in every database. */
const TYPE_IDS = { boolean: 16, bytea: 17, bigint: 20, smallint: 21, int: 23, text: 25, json: 114, float8: 701 };
export type ElementType = keyof typeof TYPE_IDS;

const HEADER_BYTES = 20;
const LENGTH_BYTES = 4;
const NULL_LENGTH = -1;
const MAX_NUMBER_BYTES = 8;
const MAX_BYTES_PER_CHARACTER = 3;
const FIRST_CAPACITY_BYTES = 1024;
/** Up to this length a loop copies text faster than a call into Node does. */
const SHORT_TEXT = 24;

export function isElementType(type: string): type is ElementType {
  return type in TYPE_IDS;
}

export class BinaryArray {
  private bytes = Buffer.allocUnsafe(FIRST_CAPACITY_BYTES);
  private view = viewOf(this.bytes);
  private end = HEADER_BYTES;
  private count = 0;
  private hasNull = false;

  constructor(private readonly type: ElementType) {}

  /** Throws a `RangeError` for a number that the type cannot hold. */
  push(cell: Cell): void {
    this.reserve(LENGTH_BYTES + maxBytesOf(cell));
    const length = cell === null ? NULL_LENGTH : this.write(cell, this.end + LENGTH_BYTES);
    this.view.setInt32(this.end, length);
    this.end += LENGTH_BYTES + Math.max(length, 0);
    this.hasNull ||= cell === null;
    this.count++;
  }

  toBuffer(): Buffer {
    const [dimensions, lowerBound] = [1, 1];
    const header = [dimensions, Number(this.hasNull), TYPE_IDS[this.type], this.count, lowerBound];
    for (const [index, field] of header.entries()) this.view.setInt32(index * 4, field);
    return this.bytes.subarray(0, this.end);
  }

  /** Gives how many bytes it wrote. */
  private write(cell: NonNullable<Cell>, offset: number): number {
    const { type, view } = this;
    if (typeof cell === 'string' && (type === 'text' || type === 'json')) return this.writeText(cell, offset);
    if (typeof cell === 'number' && type === 'bigint' && fits(cell, 2 ** 63)) {
      // In halves, which spares making a BigInt. The second call keeps only the low 32 bits.
      view.setInt32(offset, Math.floor(cell / 2 ** 32));
      view.setUint32(offset + 4, cell);
      return 8;
    }
    if (typeof cell === 'number' && type === 'int' && fits(cell, 2 ** 31)) {
      view.setInt32(offset, cell);
      return 4;
    }
    if (typeof cell === 'number' && type === 'smallint' && fits(cell, 2 ** 15)) {
      view.setInt16(offset, cell);
      return 2;
    }
    if (typeof cell === 'number' && type === 'float8') {
      view.setFloat64(offset, cell);
      return 8;
    }
    if (typeof cell === 'boolean' && type === 'boolean') {
      view.setUint8(offset, Number(cell));
      return 1;
    }
    if (cell instanceof Uint8Array && type === 'bytea') {
      this.bytes.set(cell, offset);
      return cell.length;
    }
    throw new RangeError(`A column of type ${type} cannot hold ${String(cell)}.`);
  }

  private writeText(text: string, offset: number): number {
    if (text.length > SHORT_TEXT) return this.bytes.write(text, offset);
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return this.bytes.write(text, offset);
      this.bytes[offset + index] = code;
    }
    return text.length;
  }

  private reserve(size: number): void {
    if (this.end + size <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.bytes.length * 4, this.end + size));
    this.bytes.copy(larger, 0, 0, this.end);
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}

function maxBytesOf(cell: Cell): number {
  if (typeof cell === 'string') return cell.length * MAX_BYTES_PER_CHARACTER;
  return cell instanceof Uint8Array ? cell.length : MAX_NUMBER_BYTES;
}

function viewOf({ buffer, byteOffset, length }: Buffer): DataView {
  return new DataView(buffer, byteOffset, length);
}

function fits(value: number, limit: number): boolean {
  return Number.isInteger(value) && value >= -limit && value < limit;
}
