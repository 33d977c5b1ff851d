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
    for (let at = 0, { length } = text; at <= length; at++) {
      // One past the end stands for the end of the cell.
      const code = at < length ? text.charCodeAt(at) : 0x10000;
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

/** Remembers a number for each of millions of rows, in 20 to 40 bytes a row and with no work for the collector. */
export class RowsSeen {
  /** For each row, in order of arrival: the hash's two halves, and the number. */
  private rows = new Int32Array(FIELDS * 512);
  /**
   * Half empty at least, and small, since every row looks at a random place in it. An entry's low bits count a row from 1.
   * Its other bits are those of the hash, so that few searches need look at `rows`.
   */
  private index = new Int32Array(1024);
  private count = 0;

  /** The number that was first given with this hash, or undefined if this is the first. */
  firstOf({ high, low }: RowHash, number: number): number | undefined {
    const { rows, index } = this;
    const mask = index.length - 1;
    let place = high & mask;
    for (; index[place] !== 0; place = (place + 1) & mask) {
      const entry = index[place] as number;
      const at = FIELDS * ((entry & mask) - 1);
      if (((entry ^ low) & ~mask) === 0 && rows[at] === high && rows[at + 1] === low) return rows[at + 2];
    }
    const at = FIELDS * this.count++;
    rows[at] = high;
    rows[at + 1] = low;
    rows[at + 2] = number;
    index[place] = (low & ~mask) | this.count;
    if (2 * this.count === index.length) this.grow();
    return undefined;
  }

  private grow(): void {
    const rows = new Int32Array(2 * this.rows.length);
    rows.set(this.rows);
    const index = new Int32Array(2 * this.index.length);
    const mask = index.length - 1;
    for (let row = 0; row < this.count; row++) {
      let place = (rows[FIELDS * row] as number) & mask;
      while (index[place] !== 0) place = (place + 1) & mask;
      index[place] = ((rows[FIELDS * row + 1] as number) & ~mask) | (row + 1);
    }
    this.rows = rows;
    this.index = index;
  }
}
