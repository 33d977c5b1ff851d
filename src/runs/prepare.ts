import { stocksIn } from '../chunks/bucket.ts';
import { bucketOf } from '../chunks/hash.ts';
import { TransactionTable } from '../infloat/legs.ts';
import { Arrivals } from '../qlr/completeness.ts';
import { couldBelong, planHolds, type UnmendedReject } from '../qlr/holds.ts';
import type { Plan } from '../qlr/plan.ts';
import { dateWarnings } from '../qlr/proof-warnings.ts';
import type { RunRequest } from '../qlr/request.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy, plural } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import type { SupplyClass } from '../records/model.ts';
import { refusal } from '../records/refusal.ts';
import type { Warning } from '../records/result.ts';
import { CAUSE_RULES } from '../research/findings.ts';
import { assumptionsOf } from './assumptions.ts';
import { repeatedBalanceHolds, reusedNumberHolds } from './overlaps.ts';
import { type Pin, type Pins, STRAY_CUTOFF } from './pins.ts';
import type { Received } from './receipts.ts';
import { findReplacements } from './replacements.ts';
import { everyBucket, type Source } from './source.ts';
import { type FailedBatch, type LocatedReject, lacking } from './stopped.ts';
import { today } from './today.ts';

export interface Inputs {
  pins: Pins;
  announced: number | undefined;
  /** The rejects that could belong to the run; see `rejectsOf`. */
  rejects: readonly LocatedReject[];
  /** The files that failed whole, and may be what the run lacks. */
  failed: readonly FailedBatch[];
  /** Earliest first. */
  supplyClasses: readonly SupplyClass[];
  /** Stock numbers that some pinned catalog batch gives key code DR. */
  replaced: readonly string[];
  underInventory: string[];
  /** At least the pinned batches, earliest first. */
  received: readonly Received[];
  warnings: Warning[];
}

/** The rejects that could belong to a run. Those of owner balances from before `firstBalancePlace` cannot. */
export function rejectsOf<T extends UnmendedReject & { place: number }>(
  rejects: readonly T[],
  terms: Terms,
  firstBalancePlace: number,
): T[] {
  return rejects.filter(
    (r) => couldBelong(r, terms) && (r.stream !== 'owner-balances' || r.place >= firstBalancePlace),
  );
}

export async function countArrivals(
  source: Source,
  rejects: readonly UnmendedReject[],
  expected?: number,
  withStockNumbers = false,
): Promise<Arrivals> {
  const arrivals = new Arrivals();
  const rejected = rejects.filter((reject) => reject.stream === 'dzh');
  const byBucket = groupBy(rejected, ({ nsn }) => (nsn === null ? 0 : bucketOf(nsn)));
  let number = 0;
  for await (const bucket of everyBucket(source, ['dzh'])) {
    arrivals.addBucket(bucket, byBucket.get(number++) ?? []);
    if (withStockNumbers) arrivals.stockNumbers += stocksIn(bucket).length;
  }
  for (const reject of rejected) if (reject.ric === null) arrivals.addStray(reject, expected);
  return arrivals;
}

const lastSent = (pins: readonly Pin[]): number => pins.reduce((last, { asOf = 0 }) => Math.max(last, asOf), 0);
const areSeveralBatches = (pins: readonly Pin[]): boolean => pins[0]?.family !== pins.at(-1)?.family;

/** Checks that a run has what it needs, and gathers what its shards cannot work out from their own buckets. */
export async function preparePlan(terms: Terms, request: RunRequest, inputs: Inputs, source: Source): Promise<Plan> {
  const { pins, rejects } = inputs;
  const where = `${terms.activity.ric} at the cutoff of ${toIso(terms.cutoff)}`;
  if (pins['owner-balances'].length === 0) {
    const none = refusal('no-owner-balances', `There are no owner balances for ${where}.`);
    throw lacking(none, 'Send them with that cutoff.', 'owner-balances', inputs);
  }
  if (pins.dzh.length === 0 && terms.scope === 'full') {
    const none = refusal('no-dzh', `No DZH has arrived from ${where}.`);
    throw lacking(none, "Check the cutoff date in the depot's records.", 'dzh', inputs);
  }
  if (pins.items.length === 0) throw refusal('no-catalog', 'There is no catalog. Send an items batch first.');

  const expected = request.expectedCount ?? inputs.announced;
  const arrivals = await countArrivals(source, rejects, expected);
  const shortfalls = arrivals.shortfalls(expected);
  const [first] = shortfalls;
  if (first && !request.allowIncomplete) {
    const advice = 'Send the rest, or run with allowIncomplete to leave lines with no DZH uncompared.';
    throw lacking(refusal(first.code, shortfalls.map(({ message }) => message).join(' ')), advice, 'dzh', inputs);
  }

  const warnings = [...inputs.warnings, ...shortfalls, ...(await assumptionsOf(inputs.received, terms, pins, source))];
  const open = rejects.filter((reject) => !reject.dismissed && reject.stream !== 'items').length;
  if (open > 0) {
    const message = `${plural(open, 'rejected record')} that could belong to this run ${open === 1 ? 'is' : 'are'} still open.`;
    warnings.push({ code: 'rejected-records', message });
  }
  const reused = arrivals.numbersRepeat && areSeveralBatches(pins.dzh) ? await reusedNumberHolds(source, pins) : [];
  const repeated = areSeveralBatches(pins['owner-balances']) ? await repeatedBalanceHolds(source) : [];
  const table = new TransactionTable(terms.policy.transactions);
  const histories = [...pins['owner-history'], ...pins['depot-history']];
  return {
    ...terms,
    supplyClasses: Object.fromEntries(inputs.supplyClasses.map(({ fsc, managerRic }) => [fsc, managerRic])),
    incomplete: shortfalls.length > 0 || warnings.some(({ code }) => code === STRAY_CUTOFF),
    ...(await findReplacements(source, terms, inputs.replaced)),
    unknownDics: histories.some(({ dics }) => dics.some((dic) => !table.alwaysKnows(dic))),
    ...planHolds([...rejects, ...reused, ...repeated]),
    underInventory: inputs.underInventory,
    historyAsOf: { owner: lastSent(pins['owner-history']), depot: lastSent(pins['depot-history']) },
    warnings: [...warnings, ...dateWarnings(terms, today())],
    causeRules: CAUSE_RULES,
  };
}
