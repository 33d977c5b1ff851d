import { readFailedBatches, readReceivedBatches, unmendedRejects } from '../../../db/batches.ts';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import type { Bucket } from '../../chunks/bucket.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import type { CountDoubt } from '../../inventory/doubts.ts';
import type { InventoryTerms } from '../../inventory/model.ts';
import { couldBeOf, Holds, holdOn, type NamedHold, planHolds } from '../../qlr/holds.ts';
import { settleTerms, type Terms } from '../../qlr/terms.ts';
import { type Day, LAST_DAY, toDay, toIso } from '../../records/dates.ts';
import { repeatedBalancesIn } from '../../runs/overlaps.ts';
import { firstBalancePlace, type KnownBatch, pinBatches } from '../../runs/pins.ts';
import { rejectsOf } from '../../runs/prepare.ts';
import type { ReadablePast } from '../../runs/readable-past.ts';
import { couldBearOn, stillShort } from '../../runs/short-batches.ts';
import type { Source } from '../../runs/source.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import { type PinnedPast, pinPast } from '../runs/past-pins.ts';
import { readPast } from '../runs/read-past.ts';

const OWNERS_KINDS = ['owner-balances', 'owner-history', 'violations'] as const;

/** The day of an activity's latest owner balances that is no later than `day`. */
export function balancesDayFor(batches: readonly KnownBatch[]): (day: Day) => Day | undefined {
  const days = batches.flatMap(({ parts }) =>
    parts.flatMap(({ stream, cutoff }) => (stream === 'owner-balances' ? cutoff : [])),
  );
  const latestFirst = [...new Set(days)].sort((a, b) => b - a);
  return (day) => latestFirst.find((each) => each <= day);
}

/**
 * The owner's books from one day's balances on. They are opened as a run for that day would open them, so that the ledger
 * and the roll-forward judge by the same evidence.
 */
export class BooksFrom {
  readonly table: TransactionTable;

  private constructor(
    private readonly db: Db,
    readonly terms: Terms,
    readonly source: Source,
    private readonly past: PinnedPast['pins'],
    private readonly rejects: readonly NamedHold[],
    private readonly isIncomplete: boolean,
  ) {
    this.table = new TransactionTable(terms.policy.transactions);
  }

  /** History is read from `historyFrom` at the latest. */
  static async open(
    db: Db,
    known: InventoryTerms,
    batches: readonly KnownBatch[],
    day: Day,
    historyFrom: Day,
  ): Promise<BooksFrom> {
    const { activity, policy } = known;
    const { ric } = activity;
    const posted = await lastPostedRun(db, ric, toIso(day));
    const owner = { ric: known.owner, addressCode: known.addressCode };
    const asRun = settleTerms(
      { ric, cutoff: toIso(day), postingDate: toIso(LAST_DAY) },
      { owner, activity, policy, lastPostedCutoff: posted && toDay(posted.cutoff) },
    );
    // No causes are looked for, so one period is far enough back.
    const terms = { ...asRun, lookbackStart: Math.max(0, Math.min(asRun.periodStart, historyFrom)) };
    const extent = { ric, cutoff: day, lookbackStart: terms.lookbackStart };
    const pins = pinBatches(batches, extent);
    const { pins: past } = await pinPast(db, terms, batches);
    // What runs of this day and later have sent is in none of these balances, so it must be carried too.
    if (past.books) past.books.later = [];

    // What was posted by this day is in the balances, whatever became of its record.
    const since = { ...terms, periodStart: day + 1 };
    const place = firstBalancePlace(batches, extent);
    const unmended = await unmendedRejects(db, ric, day, OWNERS_KINDS);
    // A rejected violation is still a violation, of whatever day.
    const violations = unmended.filter(
      (reject) => reject.stream === 'violations' && couldBeOf(reject, ric) && reject.batchAsOf >= terms.lookbackStart,
    );
    const received = await readReceivedBatches(
      db,
      since,
      pins['owner-balances'].map(({ batch }) => batch),
      OWNERS_KINDS,
    );
    const isShort = stillShort(received.filter(({ isReentry }) => !isReentry)).some((batch) =>
      couldBearOn(batch, since, place),
    );
    const hasFailed = (await readFailedBatches(db, since, OWNERS_KINDS.slice(0, 2))).length > 0;
    const rejects = [...rejectsOf(unmended, since, place), ...violations];
    return new BooksFrom(db, terms, new DatabaseSource(db, pins, extent), past, rejects, isShort || hasFailed);
  }

  readPast(range: [first: number, end: number]): Promise<ReadablePast> {
    return readPast(this.db, this.terms, this.past, range);
  }

  /** What rejected, repeated, failed and short files leave in doubt about the balances in one bucket. */
  faultsIn(bucket: Bucket): (nsn: string, condition: string, hasOwnerBalance: boolean) => CountDoubt[] {
    const inParts = bucket.balanceBatches[0] !== bucket.balanceBatches.at(-1);
    const holds = new Holds(planHolds([...this.rejects, ...(inParts ? repeatedBalancesIn(bucket) : [])]));
    return (nsn, condition, hasOwnerBalance) => {
      const own = holds.of(nsn);
      const hold = own.length > 0 ? holdOn({ condition, hasDzh: true, hasOwnerBalance }, own) : undefined;
      const doubts: CountDoubt[] = this.isIncomplete ? ['books-incomplete'] : [];
      if (hold) doubts.push(hold.code === 'held-by-reject' ? hold.code : 'balance-in-doubt');
      return doubts;
    };
  }
}
