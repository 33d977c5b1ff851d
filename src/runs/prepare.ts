import { stocksIn } from '../blocks/bucket.ts';
import { BUCKETS, bucketOf } from '../blocks/hash.ts';
import { TransactionTable } from '../infloat/legs.ts';
import { Arrivals } from '../qlr/completeness.ts';
import { couldBelong, type Hold, type LooseReject } from '../qlr/holds.ts';
import type { Plan } from '../qlr/plan.ts';
import type { RunRequest } from '../qlr/request.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy, plural } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import type { SupplyClass } from '../records/model.ts';
import { Refusal } from '../records/refusal.ts';
import type { Warning } from '../records/result.ts';
import { CAUSE_RULES } from '../research/findings.ts';
import { type Pins, STRAY_CUTOFF } from './pins.ts';
import type { Source } from './source.ts';

export interface Inputs {
  pins: Pins;
  announced: number | undefined;
  /** Those that could belong to the run; see `rejectsOf`. */
  rejects: readonly LooseReject[];
  /** Earliest first. */
  supplyClasses: readonly SupplyClass[];
  /** Stock numbers that some pinned catalog batch gives key code DR. */
  replaced: readonly string[];
  underInventory: string[];
  warnings: Warning[];
}

const BUCKETS_AT_ONCE = 16;

/** The rejects that could belong to a run. Those of owner balances that have since been replaced cannot. */
export function rejectsOf<T extends LooseReject & { family: number }>(
  rejects: readonly T[],
  terms: Terms,
  pins: Pins,
): T[] {
  const balances = pins['owner-balances'][0]?.family;
  return rejects.filter((r) => couldBelong(r, terms) && (r.stream !== 'owner-balances' || r.family === balances));
}

export async function countArrivals(
  source: Source,
  rejects: readonly LooseReject[],
  expected?: number,
  withStockNumbers = false,
): Promise<Arrivals> {
  const arrivals = new Arrivals();
  const rejected = rejects.filter((reject) => reject.stream === 'dzh');
  const byBucket = groupBy(rejected, ({ nsn }) => (nsn === null ? 0 : bucketOf(nsn)));
  for (let first = 0; first < BUCKETS; first += BUCKETS_AT_ONCE) {
    const buckets = await source.read(['dzh'], first, first + BUCKETS_AT_ONCE);
    for (const [index, bucket] of buckets.entries()) {
      arrivals.addBucket(bucket, byBucket.get(first + index) ?? []);
      if (withStockNumbers) arrivals.stockNumbers += stocksIn(bucket).length;
    }
  }
  for (const reject of rejected) if (reject.ric === null) arrivals.addStray(reject, expected);
  return arrivals;
}

/** The only place where one stock number's records bear on another's. */
async function findReplacements(source: Source, replaced: readonly string[]): Promise<string[]> {
  const replacements = new Set<string>();
  for (const [number, candidates] of groupBy(new Set(replaced), bucketOf)) {
    const [balances] = await source.read(['dzh'], number, number + 1);
    const reported = candidates.filter((nsn) => balances && stocksIn(balances, nsn).length > 0);
    const [bucket] = reported.length > 0 ? await source.read(['dzh', 'items'], number, number + 1) : [];
    for (const { item } of bucket ? reported.flatMap((nsn) => stocksIn(bucket, nsn)) : []) {
      if (item?.keyCode === 'DR' && item.replacedBy) replacements.add(item.replacedBy);
    }
  }
  return [...replacements].sort();
}

function holdsOf(rejects: readonly LooseReject[]): Record<string, Hold[]> {
  const holds: Record<string, Hold[]> = {};
  for (const { nsn, stream, condition, dismissed } of rejects) {
    if (nsn === null) continue;
    holds[nsn] ??= [];
    const known = holds[nsn].some((h) => h.stream === stream && h.condition === condition && h.dismissed === dismissed);
    if (!known) holds[nsn].push({ stream, condition, dismissed });
  }
  return holds;
}

/** Checks that a run has what it needs, and gathers what its shards cannot work out from their own buckets. */
export async function preparePlan(terms: Terms, request: RunRequest, inputs: Inputs, source: Source): Promise<Plan> {
  const { pins, rejects } = inputs;
  const where = `${terms.activity.ric} at the cutoff of ${toIso(terms.cutoff)}`;
  if (pins['owner-balances'].length === 0) {
    throw new Refusal('no-owner-balances', `There are no owner balances for ${where}. Send them with that cutoff.`);
  }
  if (pins.dzh.length === 0 && terms.scope === 'full') {
    throw new Refusal('no-dzh', `No DZH has arrived from ${where}. Check the cutoff date in the depot's records.`);
  }
  if (pins.items.length === 0) throw new Refusal('no-catalog', 'There is no catalog. Send an items batch first.');

  const expected = request.expectedCount ?? inputs.announced;
  const shortfalls = (await countArrivals(source, rejects, expected)).shortfalls(expected);
  const [first] = shortfalls;
  if (first && !request.allowIncomplete) {
    const advice = 'Send the rest, or run with allowIncomplete to leave lines with no DZH uncompared.';
    throw new Refusal(first.code, `${shortfalls.map(({ message }) => message).join(' ')} ${advice}`);
  }

  const warnings = [...inputs.warnings, ...shortfalls];
  const open = rejects.filter((reject) => !reject.dismissed && reject.stream !== 'items').length;
  if (open > 0) {
    const message = `${plural(open, 'rejected record')} that could belong to this run ${open === 1 ? 'is' : 'are'} still open.`;
    warnings.push({ code: 'rejected-records', message });
  }
  const table = new TransactionTable(terms.policy.transactions);
  const histories = [...pins['owner-history'], ...pins['depot-history']];
  return {
    ...terms,
    supplyClasses: Object.fromEntries(inputs.supplyClasses.map(({ fsc, managerRic }) => [fsc, managerRic])),
    incomplete: shortfalls.length > 0 || warnings.some(({ code }) => code === STRAY_CUTOFF),
    replacements: await findReplacements(source, inputs.replaced),
    unknownDics: histories.some(({ dics }) => dics.some((dic) => !table.alwaysKnows(dic))),
    holds: holdsOf(rejects),
    underInventory: inputs.underInventory,
    warnings,
    causeRules: CAUSE_RULES,
  };
}
