import { CutOff, limited, type Bytes } from './bytes.js';
import { MAX_XML_BYTES, UnreadableFile } from './limits.js';

export const BINARY_XML_MAGIC = Buffer.from('ABX\0');

const EVENT = { startTag: 2, endTag: 3, attribute: 15 };
const TYPE = { string: 2, interned: 3, hex: 4, base64: 5 };
/** Bytes taken by the value types that have a fixed size: none, integers, floats and the two booleans. */
const FIXED_SIZES: Record<number, number> = { 1: 0, 6: 4, 7: 4, 8: 8, 9: 8, 10: 4, 11: 8, 12: 0, 13: 0 };
const NEW_STRING = 0xffff;

class Cursor {
  private at = BINARY_XML_MAGIC.length;
  private readonly pool: string[] = [];

  constructor(private readonly bytes: Buffer) {}

  get ended(): boolean {
    return this.at >= this.bytes.length;
  }

  take(length: number): Buffer {
    if (this.at + length > this.bytes.length) throw new CutOff();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** Text that is no name of a tag, an attribute or a package reads as empty, so that none needs escaping. */
  value(type: number): string {
    if (type === TYPE.interned) {
      const index = this.take(2).readUInt16BE();
      if (index !== NEW_STRING) return this.pool[index] ?? '';
      const text = this.value(TYPE.string);
      this.pool.push(text);
      return text;
    }
    const isCounted = type === TYPE.string || type === TYPE.hex || type === TYPE.base64;
    const size = isCounted ? this.take(2).readUInt16BE() : FIXED_SIZES[type];
    if (size === undefined) throw new UnreadableFile('The binary XML is damaged.');
    const text = this.take(size).toString();
    return type === TYPE.string && /^[\w.-]{1,255}$/.test(text) ? text : '';
  }
}

/** Rewrites Android's binary XML, which Android 12 brought in for system files, as text. */
export async function* binaryXmlAsText(source: Bytes): Bytes {
  const chunks: Buffer[] = [];
  for await (const chunk of limited(source, MAX_XML_BYTES, 'The XML')) chunks.push(chunk);
  const cursor = new Cursor(Buffer.concat(chunks));
  let openTag = '';
  while (!cursor.ended) {
    const token = cursor.take(1).readUInt8();
    const [event, type] = [token & 0x0f, token >> 4];
    if (event === EVENT.attribute) {
      openTag += ` ${cursor.value(TYPE.interned)}="${cursor.value(type)}"`;
      continue;
    }
    if (openTag) yield Buffer.from(`${openTag}>\n`);
    const name = cursor.value(type);
    openTag = event === EVENT.startTag ? `<${name}` : '';
    if (event === EVENT.endTag) yield Buffer.from(`</${name}>\n`);
  }
}
