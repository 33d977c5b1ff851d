import type { Cell } from './header.ts';

/** A hash of 64 bits, built up cell by cell. */
export class RowHash {
  high = 0;
  low = 0;

  reset(): this {
    this.high = 0x2545f491;
    this.low = 0x811c9dc5 | 0;
    return this;
  }

  add(cell: Cell): this {
    const text = typeof cell === 'string' ? cell : String(cell);
    let { high, low } = this;
    for (let at = 0; at <= text.length; at++) {
      // One past the end stands for the end of the cell.
      const code = at < text.length ? text.charCodeAt(at) : 0x10000;
      low = Math.imul(low ^ code, 0x01000193);
      high = Math.imul(high + code, 0x5bd1e995);
      high ^= high >>> 15;
    }
    this.high = high;
    this.low = low;
    return this;
  }
}

const FIELDS = 3;

/** Remembers a number for each of millions of rows, in 24 to 48 bytes a row and with no work for the collector. */
export class RowsSeen {
  /** For each place: the hash's two halves, and the number. A low half of 0 marks an empty place. */
  private table = new Int32Array(FIELDS * 1024);
  private count = 0;

  /** The number that was first given with this hash, or undefined if this is the first. */
  firstOf(hash: RowHash, number: number): number | undefined {
    const low = hash.low || 1;
    const at = this.placeOf(hash.high, low);
    if (this.table[at] !== 0) return this.table[at + 2];
    this.put(at, hash.high, low, number);
    if (2 * FIELDS * ++this.count > this.table.length) this.grow();
    return undefined;
  }

  private placeOf(high: number, low: number): number {
    const { table } = this;
    const mask = table.length / FIELDS - 1;
    for (let place = high & mask; ; place = (place + 1) & mask) {
      const at = FIELDS * place;
      if (table[at] === 0 || (table[at] === low && table[at + 1] === high)) return at;
    }
  }

  private put(at: number, high: number, low: number, number: number): void {
    this.table[at] = low;
    this.table[at + 1] = high;
    this.table[at + 2] = number;
  }

  private grow(): void {
    const old = this.table;
    this.table = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += FIELDS) {
      const [low, high] = [old[at] as number, old[at + 1] as number];
      if (low !== 0) this.put(this.placeOf(high, low), high, low, old[at + 2] as number);
    }
  }
}
