import { type Bucket, stocksIn } from '../chunks/bucket.ts';
import type { Rows } from '../chunks/chunk.ts';
import { plural } from '../records/collections.ts';
import { LAYOUTS, RECORD_LENGTH, readField } from '../records/layouts.ts';
import type { RefusalCode } from '../records/refusal-codes.ts';
import type { Warning } from '../records/result.ts';
import { isSameDzh } from '../records/sameness.ts';
import type { UnmendedReject } from './holds.ts';

/** A reason to think that DZH are missing. It refuses a run, or is a warning on one with `allowIncomplete`. */
type Shortfall = Warning & { code: RefusalCode };

const [FIRST, LAST] = LAYOUTS.dzh.consecutiveNumber;
const ZERO = 48;

/** A rejected DZH that has since come mended is counted already. */
function wasSentAgain(bucket: Bucket, { nsn, condition }: UnmendedReject): boolean {
  const [stock] = nsn === null ? [] : stocksIn(bucket, nsn);
  return stock?.dzh.some(({ record }) => condition === null || record.condition === condition) ?? false;
}

/** The distinct DZH with no number, less those that only repeat what another batch gives. */
function countUnnumbered(bucket: Bucket): number {
  let count = 0;
  for (const { dzh } of stocksIn(bucket)) {
    const counted = dzh.filter(({ record }) => Number(readField(record.image, LAYOUTS.dzh.consecutiveNumber)) > 0);
    const numbered = counted.length;
    for (const { batch, record } of dzh) {
      const isCounted = counted.some(
        (other) => other.record.image === record.image || (other.batch !== batch && isSameDzh(other.record, record)),
      );
      if (!isCounted) counted.push({ batch, record });
    }
    count += counted.length - numbered;
  }
  return count;
}

/** Counts the DZH that arrived, so that a part sent twice cannot stand in for one that is missing. */
export class Arrivals {
  /** Counted only for F-203A. */
  stockNumbers = 0;
  /** Some consecutive number came more than once. */
  numbersRepeat = false;
  private readonly seen = new Uint8Array(10 ** (LAST - FIRST + 1));
  private highest = 0;
  private numbered = 0;
  private unnumbered = 0;
  private nameless = 0;

  get count(): number {
    return this.numbered + this.unnumbered;
  }

  /** `rejects` are the rejected DZH of the stock numbers in this bucket. */
  addBucket(bucket: Bucket, rejects: readonly UnmendedReject[]): void {
    const images = new Set<string>();
    for (const { rows } of bucket.dzh) this.markRows(rows, images);
    const hasSeveralBatches = bucket.dzh[0]?.batch !== bucket.dzh.at(-1)?.batch;
    this.unnumbered += images.size > 0 && hasSeveralBatches ? countUnnumbered(bucket) : images.size;
    const counted = new Set<string>();
    for (const reject of rejects) {
      const { nsn, ric, condition, consecutiveNumber, dismissed } = reject;
      if (nsn === null && !dismissed) this.nameless++;
      if (ric === null) continue;
      if (consecutiveNumber) this.mark(consecutiveNumber);
      else if (!wasSentAgain(bucket, reject)) counted.add(`${nsn} ${condition}`);
    }
    this.unnumbered += counted.size;
  }

  /** A DZH whose activity is unreadable may fill a place in this one's numbering, but cannot extend it. */
  addStray({ consecutiveNumber }: UnmendedReject, expected: number | undefined): void {
    if (consecutiveNumber && consecutiveNumber <= Math.max(this.highest, expected ?? 0)) this.mark(consecutiveNumber);
  }

  /** The reasons to think that some DZH are missing. */
  shortfalls(expected: number | undefined): Shortfall[] {
    const found: Shortfall[] = [];
    if (expected !== undefined && this.count < expected) {
      found.push({
        code: 'dzh-short',
        message: `${plural(expected, 'DZH was', 'DZH were')} announced, and ${this.count} arrived.`,
      });
    }
    if (this.numbered < this.highest) {
      const missing = plural(this.highest - this.numbered, 'number is', 'numbers are');
      const message = `The DZH consecutive numbers have a gap: ${missing} missing, the first being ${this.seen.indexOf(0, 1)}.`;
      found.push({ code: 'dzh-gap', message });
    }
    if (this.nameless > 0) {
      const message = `${plural(this.nameless, 'rejected DZH shows', 'rejected DZH show')} no stock number.`;
      found.push({ code: 'dzh-without-stock-number', message });
    }
    return found;
  }

  /** Those with no consecutive number go into `unnumbered`. */
  private markRows(rows: Rows, unnumbered: Set<string>): void {
    for (let i = 0; i < rows.slots.length; i++) {
      let number = 0;
      for (let column = FIRST - 1; column < LAST; column++) {
        const digit = rows.byte(i, column) - ZERO;
        if (digit >= 0 && digit <= 9) number = number * 10 + digit;
      }
      if (number > 0) this.mark(number);
      else unnumbered.add(rows.text(i, i + 1).slice(0, RECORD_LENGTH));
    }
  }

  private mark(number: number): void {
    if (this.seen[number] !== 0) {
      this.numbersRepeat = true;
      return;
    }
    this.seen[number] = 1;
    this.numbered++;
    this.highest = Math.max(this.highest, number);
  }
}
