import type { Db } from './client.ts';
import { copyRows, field } from './copy.ts';

const [TAB, NEWLINE, ZERO, BACKSLASH] = [9, 10, 48, 92];
/** How many characters of a stock number fit a rank of 32 bits. */
const RANKED_CHARACTERS = 9;

/** Rises with the stock number, near enough: all letters count as one more digit. */
function rankOf(nsn: string): number {
  let rank = 0;
  for (let i = 0; i < RANKED_CHARACTERS; i++) rank = rank * 11 + Math.min(10, (nsn.charCodeAt(i) || ZERO) - ZERO);
  return rank;
}

/**
 * Rows for one of a run's tables, written field by field as bytes, which the collector ignores. They go to PostgreSQL
 * in order of stock number, so that it fills its index, and later reads a page of them, with fewer jumps.
 */
export class KeyedRows {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private at = 0;
  private readonly starts: number[] = [];
  private readonly ranks: number[] = [];

  /** `columns` are those after `run_id` and `nsn`. */
  constructor(
    private readonly table: string,
    private readonly columns: string,
    private readonly runId: number,
  ) {}

  row(nsn: string): this {
    this.starts.push(this.at);
    this.ranks.push(rankOf(nsn));
    return this.number(this.runId).text(nsn);
  }

  text(value: string | null | undefined): this {
    if (typeof value !== 'string') return this.escaped(field(value));
    this.makeRoom(value.length + 1);
    const { bytes } = this;
    let { at } = this;
    for (let i = 0; i < value.length; i++) {
      const code = value.charCodeAt(i);
      if (code < 32 || code > 127 || code === BACKSLASH) return this.escaped(field(value));
      bytes[at++] = code;
    }
    bytes[at] = TAB;
    this.at = at + 1;
    return this;
  }

  /** JSON holds no tab or line end, so only its backslashes need escaping. */
  json(value: object | null): this {
    return this.escaped(value ? JSON.stringify(value).replaceAll('\\', '\\\\') : field(null));
  }

  number(value: number | null | undefined): this {
    return this.text(typeof value === 'number' ? String(value) : null);
  }

  async write(db: Db, partitionSuffix = ''): Promise<void> {
    await copyRows(db, `${this.table}${partitionSuffix} (run_id, nsn, ${this.columns})`, this.sorted());
  }

  sorted(): Buffer {
    const { starts, ranks } = this;
    const order = new BigUint64Array(ranks.length);
    for (let row = 0; row < order.length; row++)
      order[row] = BigInt.asUintN(64, (BigInt(ranks[row] as number) << 32n) + BigInt(row));
    order.sort();
    // The copies go behind the rows, since copying within one buffer makes no view for each row.
    this.makeRoom(this.at);
    let to = this.at;
    for (const ranked of order) {
      const row = Number(BigInt.asUintN(32, ranked));
      const [start, end] = [starts[row] as number, starts[row + 1] ?? this.at];
      this.bytes.copyWithin(to, start, end);
      to += end - start;
      this.bytes[to - 1] = NEWLINE;
    }
    return this.bytes.subarray(this.at, to);
  }

  private escaped(value: string): this {
    this.makeRoom(3 * value.length + 1);
    this.at += this.bytes.write(value, this.at);
    this.bytes[this.at++] = TAB;
    return this;
  }

  private makeRoom(length: number): void {
    if (this.at + length <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.at + length));
    this.bytes.copy(larger, 0, 0, this.at);
    this.bytes = larger;
  }
}
