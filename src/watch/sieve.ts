import type { Bucket } from '../chunks/bucket.ts';
import type { HeldRows } from '../chunks/history.ts';
import type { TransactionTable } from '../infloat/legs.ts';
import type { Terms } from '../qlr/terms.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import { FLAG, FLAGS_OFFSET } from '../records/rows.ts';
import type { Side } from '../records/sides.ts';
import { Fingerprints, type Interface } from './fingerprints.ts';
import { firstDayCounted, type InterfaceTally, LONGEST_COUNTED } from './interfaces.ts';

const LAST_OF_DATE: Record<Side, number> = { owner: LAYOUTS.transaction.date[1] - 1, depot: LAYOUTS.dzk.date[1] - 1 };

interface LegCounts {
  records: Int32Array;
  unmatched: Int32Array;
  delays: Int32Array;
}

/**
 * Finds the few stock numbers that the run's own matching must look at. It passes over only those whose old legs each
 * have one plain partner, close in time. On the way it counts each interface's records and delays.
 */
export class Sieve {
  private readonly legs: Fingerprints;
  private readonly from: number;
  private readonly counts: LegCounts[] = [];
  private suspects = new Set<string>();

  constructor(
    private readonly terms: Terms,
    table: TransactionTable,
  ) {
    this.from = firstDayCounted(terms);
    this.legs = new Fingerprints(table, this.from, terms.cutoff);
  }

  suspectsIn(bucket: Bucket): Set<string> {
    const { legs } = this;
    legs.read({ owner: bucket['owner-history'], depot: bucket['depot-history'] });
    const days = this.terms.cutoff - this.from + 1;
    while (this.counts.length < legs.interfaces.length) {
      const [records, unmatched] = [new Int32Array(days), new Int32Array(days)];
      this.counts.push({ records, unmatched, delays: new Int32Array(LONGEST_COUNTED + 1) });
    }
    this.suspects = new Set();
    const { firsts, next } = this.chainEquals();
    for (const first of firsts) {
      if (first < 0) continue;
      const second = next[first] as number;
      if (second < 0) this.alone(first);
      else if ((next[second] as number) < 0 && this.sideOf(first) !== this.sideOf(second)) this.pair(first, second);
      else {
        const equals: number[] = [];
        for (let leg = first; leg >= 0; leg = next[leg] as number) equals.push(leg);
        this.several(equals);
      }
    }
    return this.suspects;
  }

  tallies(): InterfaceTally[] {
    return this.counts.map(({ records, unmatched, delays }, place) => {
      const { side, dic } = this.legs.interfaces[place] as Interface;
      return { side, dic, records: [...records], unmatched: [...unmatched], delays: [...delays] };
    });
  }

  /** A hash table of the first leg with each fingerprint, and each leg's next with the same. -1 is none. */
  private chainEquals(): { firsts: Int32Array; next: Int32Array } {
    const { count, high, low } = this.legs;
    const firsts = new Int32Array(2 ** Math.ceil(Math.log2(1.5 * count + 1))).fill(-1);
    const next = new Int32Array(count);
    const mask = firsts.length - 1;
    for (let leg = 0; leg < count; leg++) {
      let slot = (low[leg] as number) & mask;
      let other = firsts[slot] as number;
      for (; other >= 0 && (high[other] !== high[leg] || low[other] !== low[leg]); other = firsts[slot] as number)
        slot = (slot + 1) & mask;
      next[leg] = other;
      firsts[slot] = leg;
    }
    return { firsts, next };
  }

  private alone(leg: number): void {
    const day = this.dayOf(leg);
    this.count(leg, 'records');
    if (day < this.terms.periodStart) return;
    this.count(leg, 'unmatched');
    if (day < this.terms.windowStart) this.suspect(leg);
  }

  private pair(a: number, b: number): void {
    const gap = this.dayOf(b) - this.dayOf(a);
    this.count(a, 'records');
    this.count(b, 'records');
    const showsDelay = this.isDated(a) && this.isDated(b);
    if (showsDelay && gap >= 0) this.countDelay(a, gap);
    if (showsDelay && gap <= 0) this.countDelay(b, -gap);
    // Either may have a better partner before the period.
    if (
      Math.abs(gap) > this.terms.policy.infloatDays ||
      (this.interfaceOf(a).isReceipt && this.dateIn(a) !== this.dateIn(b))
    )
      this.suspect(a);
  }

  /** Equal deliveries, or copies from files that overlap. */
  private several(equals: number[]): void {
    const distinct = this.withoutCopies(equals.sort((a, b) => this.dayOf(a) - this.dayOf(b)));
    const owners = distinct.filter((leg) => this.sideOf(leg) === 'owner');
    const depots = distinct.filter((leg) => this.sideOf(leg) === 'depot');
    if (owners.length > 1 || depots.length > 1) this.suspect(equals[0] as number);
    const mostDays = this.terms.policy.infloatDays;
    for (let [o, d] = [0, 0]; o < owners.length || d < depots.length; ) {
      const [owner, depot] = [owners[o], depots[d]];
      const gap =
        owner === undefined ? -Infinity : depot === undefined ? Infinity : this.dayOf(depot) - this.dayOf(owner);
      if (Math.abs(gap) <= mostDays) this.pair(owners[o++] as number, depots[d++] as number);
      else this.alone((gap > 0 ? owners[o++] : depots[d++]) as number);
    }
  }

  /** Leaves out a row that is just like the one before it, and that another batch has sent again. */
  private withoutCopies(sorted: readonly number[]): number[] {
    const kept: number[] = [];
    const last: Partial<Record<Side, { leg: number; batches: Set<number> }>> = {};
    for (const leg of sorted) {
      const { batch, append } = this.chunkOf(leg);
      const known = last[this.sideOf(leg)];
      const isCopy =
        known &&
        !append &&
        !known.batches.has(batch) &&
        !this.chunkOf(known.leg).append &&
        this.dayOf(known.leg) === this.dayOf(leg) &&
        this.textOf(known.leg) === this.textOf(leg);
      if (isCopy) known.batches.add(batch);
      else last[this.sideOf(leg)] = { leg: kept[kept.push(leg) - 1] as number, batches: new Set([batch]) };
    }
    return kept;
  }

  private suspect(leg: number): void {
    this.suspects.add(readField(this.textOf(leg), LAYOUTS.transaction.nsn));
  }

  private count(leg: number, what: 'records' | 'unmatched'): void {
    (this.countsOf(leg)[what][this.dayOf(leg) - this.from] as number)++;
  }

  private countDelay(leg: number, days: number): void {
    (this.countsOf(leg).delays[Math.min(days, LONGEST_COUNTED)] as number)++;
  }

  /** A receipt with no posting date bears its day of off-loading, however late it was posted. */
  private isDated(leg: number): boolean {
    if (!this.interfaceOf(leg).isReceipt) return true;
    return (this.chunkOf(leg).rows.byte(this.legs.rowOf[leg] as number, FLAGS_OFFSET) & FLAG.POSTING_DATE_GIVEN) !== 0;
  }

  /** The day of the year in its own date field, as a number that is only compared. */
  private dateIn(leg: number): number {
    const { rows } = this.chunkOf(leg);
    const row = this.legs.rowOf[leg] as number;
    const last = LAST_OF_DATE[this.sideOf(leg)];
    return (rows.byte(row, last - 2) << 16) | (rows.byte(row, last - 1) << 8) | rows.byte(row, last);
  }

  private textOf(leg: number): string {
    const row = this.legs.rowOf[leg] as number;
    return this.chunkOf(leg).rows.text(row, row + 1);
  }

  private dayOf(leg: number): number {
    return this.legs.days[leg] as number;
  }

  private sideOf(leg: number): Side {
    return this.interfaceOf(leg).side;
  }

  private interfaceOf(leg: number): Interface {
    return this.legs.interfaces[this.legs.places[leg] as number] as Interface;
  }

  private countsOf(leg: number): LegCounts {
    return this.counts[this.legs.places[leg] as number] as LegCounts;
  }

  private chunkOf(leg: number): HeldRows {
    return this.legs.chunks[this.legs.chunkOf[leg] as number] as HeldRows;
  }
}
