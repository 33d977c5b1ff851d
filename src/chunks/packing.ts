import { ROW_WIDTH } from '../records/rows.ts';
import { type ColumnWeights, gather, type Rows, type UnpackedRows, wordsOf } from './chunk.ts';

/*
 * The stored form of rows. Each of a row's byte columns lists the values that occur in it and then gives each row the
 * fewest bits that tell them apart. Unlike a general compressor this lets a run read a few rows and skip the rest.
 *
 *   uint32 format, uint32 count, uint16 slots[count], uint16 days[count],
 *   for each column: uint8 (values - 1), the values, the rows' codes from the low bit up; one byte of padding.
 */
const FORMAT = 1;
const HEADER = 8;
const WORDS = ROW_WIDTH / 4;

const bitsFor = (values: number): number => 32 - Math.clz32(values - 1);

/** Whether each value occurs, and then its code: 256 places for each of the four columns in a word. */
const codeOf = new Uint8Array(4 * 256);

/** Copies four columns, which make one word of every row, to where the processor's nearest cache holds them. */
function takeWord(words: Int32Array, word: number, taken: Int32Array): void {
  const found = codeOf.fill(0);
  let last = ~(words[word] as number);
  for (let i = 0, from = word; i < taken.length; i++, from += WORDS) {
    const four = words[from] as number;
    taken[i] = four;
    if (four === last) continue;
    last = four;
    found[four & 255] = 1;
    found[256 + ((four >>> 8) & 255)] = 1;
    found[512 + ((four >>> 16) & 255)] = 1;
    found[768 + (four >>> 24)] = 1;
  }
}

/** Writes a column's list of values at `at`, and gives each its code. Returns the list's length. */
function listValues(codes: Uint8Array, out: Buffer, at: number): number {
  let values = 0;
  for (let value = 0; value < 256; value++) {
    if (codes[value] === 0) continue;
    out[at + values] = value;
    codes[value] = values++;
  }
  return values;
}

/** Two rows at a time. The column is the byte at `shift` of each word. */
function writeCodes(
  taken: Int32Array,
  shift: number,
  codes: Uint8Array,
  bits: number,
  out: DataView,
  start: number,
): void {
  let at = start;
  let pending = 0;
  let pendingBits = 0;
  let i = 0;
  for (const last = taken.length - 1; i < last; i += 2) {
    const first = codes[((taken[i] as number) >>> shift) & 255] as number;
    const second = codes[((taken[i + 1] as number) >>> shift) & 255] as number;
    pending |= (first | (second << bits)) << pendingBits;
    pendingBits += 2 * bits;
    if (pendingBits < 16) continue;
    out.setUint16(at, pending, true);
    at += 2;
    pending >>>= 16;
    pendingBits -= 16;
  }
  if (i < taken.length) pending |= (codes[((taken[i] as number) >>> shift) & 255] as number) << pendingBits;
  out.setInt32(at, pending, true);
}

const CODES_BY_BYTE = [0, 1, 2, 3].map((byte) => codeOf.subarray(256 * byte, 256 * (byte + 1)));
/** `writeCodes` may write this far beyond a column's end. */
const OVERRUN = 4;
let workspace = Buffer.alloc(0);

export function packRows(rows: UnpackedRows): Buffer {
  const count = rows.slots.length;
  const largest = HEADER + 4 * count + ROW_WIDTH * (257 + count) + OVERRUN;
  if (workspace.length < largest) workspace = Buffer.allocUnsafeSlow(2 * largest);
  const out = workspace;
  const view = new DataView(out.buffer);
  out.writeUInt32LE(FORMAT, 0);
  out.writeUInt32LE(count, 4);
  new Uint16Array(out.buffer, HEADER, count).set(rows.slots);
  new Uint16Array(out.buffer, HEADER + 2 * count, count).set(rows.days);
  const words = new Int32Array(gather(wordsOf(rows.bytes), rows.places, 0, count).buffer);
  const taken = new Int32Array(count);
  let at = HEADER + 4 * count;
  for (let word = 0; word < WORDS; word++) {
    takeWord(words, word, taken);
    for (const [byte, codes] of CODES_BY_BYTE.entries()) {
      const values = listValues(codes, out, at + 1);
      out[at] = values - 1;
      at += 1 + values;
      if (values > 1) writeCodes(taken, 8 * byte, codes, bitsFor(values), view, at);
      at += Math.ceil((count * bitsFor(values)) / 8);
    }
  }
  out[at++] = 0;
  return Buffer.from(out.subarray(0, at));
}

function readCode(view: DataView, codes: number, bit: number, bits: number): number {
  return (view.getUint16(codes + (bit >>> 3), true) >>> (bit & 7)) & ((1 << bits) - 1);
}

const byCode = new Float64Array(256);

/** Adds each row's weight in `byCode`. One read gives the codes of three rows. */
function addWeights(view: DataView, codes: number, bits: number, count: number, sums: Float64Array): void {
  const mask = (1 << bits) - 1;
  let [row, bit] = [0, 0];
  for (const last = count - 32; row < last; row += 3, bit += 3 * bits) {
    const three = view.getUint32(codes + (bit >>> 3), true) >>> (bit & 7);
    (sums[row] as number) += byCode[three & mask] as number;
    (sums[row + 1] as number) += byCode[(three >>> bits) & mask] as number;
    (sums[row + 2] as number) += byCode[(three >>> (2 * bits)) & mask] as number;
  }
  // The last few go one by one, so that nothing is read beyond the chunk's end.
  for (; row < count; row++, bit += bits) (sums[row] as number) += byCode[readCode(view, codes, bit, bits)] as number;
}

let decoded = Buffer.alloc(0);

export class PackedRows implements Rows {
  readonly slots: Uint16Array;
  readonly days: Uint16Array;
  /** Three numbers a column: where its values start, where its codes start, and its bits per row. */
  private readonly columns = new Int32Array(3 * ROW_WIDTH);
  /** Each column's first value, which in half of them is the only one. */
  private readonly firstValues = new Uint8Array(ROW_WIDTH);
  private readonly varying: number[] = [];
  private readonly view: DataView;

  constructor(data: Buffer) {
    this.view = new DataView(data.buffer, data.byteOffset, data.length);
    if (data.readUInt32LE(0) !== FORMAT) throw new Error('A stored chunk is in a format that this release cannot read');
    const count = data.readUInt32LE(4);
    // Copied, because the bytes may not be aligned for 16-bit reads.
    const index = new Uint16Array(2 * count);
    new Uint8Array(index.buffer).set(data.subarray(HEADER, HEADER + 4 * count));
    this.slots = index.subarray(0, count);
    this.days = index.subarray(count);
    let at = HEADER + 4 * count;
    for (let column = 0; column < ROW_WIDTH; column++) {
      const values = (data[at] ?? 0) + 1;
      this.columns[3 * column] = at + 1;
      this.columns[3 * column + 1] = at + 1 + values;
      this.columns[3 * column + 2] = bitsFor(values);
      this.firstValues[column] = data[at + 1] ?? 0;
      if (values > 1) this.varying.push(column);
      at += 1 + values + Math.ceil((count * bitsFor(values)) / 8);
    }
    if (at + 1 !== data.length) throw new Error('A stored chunk is damaged: its length does not fit its contents');
  }

  byte(index: number, column: number): number {
    const { view, columns } = this;
    const values = columns[3 * column] as number;
    const bits = columns[3 * column + 2] as number;
    if (bits === 0) return view.getUint8(values);
    return view.getUint8(values + readCode(view, columns[3 * column + 1] as number, index * bits, bits));
  }

  weigh(weights: ColumnWeights, sums: Float64Array): void {
    const { view, columns, firstValues } = this;
    const count = this.slots.length;
    let constant = 0;
    for (const [column, byByte] of weights)
      if (columns[3 * column + 2] === 0) constant += byByte[firstValues[column] as number] as number;
    sums.fill(constant, 0, count);
    for (const [column, byByte] of weights) {
      const values = columns[3 * column] as number;
      const codes = columns[3 * column + 1] as number;
      const bits = columns[3 * column + 2] as number;
      if (bits === 0) continue;
      for (let at = values; at < codes; at++) byCode[at - values] = byByte[view.getUint8(at)] as number;
      addWeights(view, codes, bits, count, sums);
    }
  }

  text(first: number, end: number): string {
    const { view, columns, varying } = this;
    const length = (end - first) * ROW_WIDTH;
    if (decoded.length < length) decoded = Buffer.allocUnsafeSlow(2 * length);
    const out = decoded;
    for (let at = 0; at < length; at += ROW_WIDTH) out.set(this.firstValues, at);
    for (let i = 0; i < varying.length; i++) {
      const column = varying[i] as number;
      const values = columns[3 * column] as number;
      const codes = columns[3 * column + 1] as number;
      const bits = columns[3 * column + 2] as number;
      for (let at = column, bit = first * bits; at < length; at += ROW_WIDTH, bit += bits)
        out[at] = view.getUint8(values + readCode(view, codes, bit, bits));
    }
    return out.toString('latin1', 0, length);
  }
}
