import { type Counts, increment } from '../records/collections.ts';
import { extend } from '../records/money.ts';
import { type Cause, ERROR_KINDS, type ErrorKind, type Line, type Outcome } from '../records/result.ts';
import { type ProofTally, tallyProofs } from './proof-tally.ts';
import type { StockResult } from './stock-result.ts';

export interface Amount {
  lines: number;
  units: number;
  cents: bigint;
}

export type AdjustmentKind = 'applied' | 'litigation' | 'invalidCondition';

/** What a run adds up. The tallies of any split of its stock numbers add up to the same. */
export interface Tally {
  stockNumbers: number;
  notProcessed: number;
  outcomes: Counts<Outcome>;
  totalErrors: Counts<ErrorKind>;
  netErrors: Counts<ErrorKind>;
  reconciled: Amount;
  ownerCents: bigint;
  adjustments: Record<AdjustmentKind, { losses: Amount; gains: Amount }>;
  causes: Partial<Record<Cause, Amount>>;
  /** Lines that were not compared, by reason. */
  reasons: Counts;
  /** Outbound records by DIC, zero marks aside. */
  records: Counts;
  duplicateDzh: number;
  unknownDics: Counts;
  /** On a run from before proof: in how many buckets each side has a compared transaction in the period. */
  bucketsWithHistory: { owner: number; depot: number };
  /** Absent only on a run from before proof. */
  proof?: ProofTally;
}

const nothing = (): Amount => ({ lines: 0, units: 0, cents: 0n });

export function emptyTally(): Tally {
  const both = (): { losses: Amount; gains: Amount } => ({ losses: nothing(), gains: nothing() });
  return {
    stockNumbers: 0,
    notProcessed: 0,
    outcomes: {},
    totalErrors: {},
    netErrors: {},
    reconciled: nothing(),
    ownerCents: 0n,
    adjustments: { applied: both(), litigation: both(), invalidCondition: both() },
    causes: {},
    reasons: {},
    records: {},
    duplicateDzh: 0,
    unknownDics: {},
    bucketsWithHistory: { owner: 0, depot: 0 },
  };
}

function add(amount: Amount, units: number, priceCents: number): void {
  amount.lines++;
  amount.units += units;
  amount.cents += extend(units, priceCents);
}

const KINDS: Partial<Record<Outcome, AdjustmentKind>> = {
  adjusted: 'applied',
  litigation: 'litigation',
  'invalid-condition': 'invalidCondition',
};

function tallyLine(tally: Tally, line: Line, cost: number): void {
  increment(tally.outcomes, line.outcome);
  tally.ownerCents += extend(line.ownerQuantity, cost);
  if (line.outcome === 'not-compared') {
    if (line.reason) increment(tally.reasons, line.reason.code);
    return;
  }
  add(tally.reconciled, line.depotQuantity ?? 0, cost);
  const kind = KINDS[line.outcome];
  if (kind) add(tally.adjustments[kind][line.adjustment < 0 ? 'losses' : 'gains'], Math.abs(line.adjustment), cost);
  for (const { cause, quantity } of line.findings) {
    tally.causes[cause] ??= nothing();
    add(tally.causes[cause], Math.abs(quantity), cost);
  }
}

export function tallyStock(tally: Tally, result: StockResult): void {
  const { item, lines, notProcessed, listed } = result;
  if (tally.proof) tallyProofs(tally.proof, result);
  tally.notProcessed += notProcessed;
  tally.duplicateDzh += result.duplicateDzh;
  for (const { dic, to } of listed) if (to !== 'none') increment(tally.records, dic);
  if (lines.length === 0) return;
  tally.stockNumbers++;
  let flawed = false;
  for (const line of lines) {
    tallyLine(tally, line, item?.acquisitionCostCents ?? 0);
    flawed ||= line.errors.length > 0;
  }
  if (!flawed) return;
  const kinds = ERROR_KINDS.filter((kind) => lines.some((line) => line.errors.includes(kind)));
  for (const kind of kinds) increment(tally.totalErrors, kind);
  increment(tally.netErrors, kinds[0] as ErrorKind);
}

function addUp(a: unknown, b: unknown): unknown {
  if (a === undefined || b === undefined) return a ?? b;
  if (typeof a !== 'object') return (a as number) + (b as number);
  const [x, y] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  return Object.fromEntries(Object.keys({ ...x, ...y }).map((key) => [key, addUp(x[key], y[key])]));
}

export function addTallies(tallies: readonly Tally[]): Tally {
  return tallies.reduce((total, tally) => addUp(total, tally) as Tally, emptyTally());
}

/** JSON has no bigint; every string in a stored tally is one. */
export function tallyToJson(tally: Tally): string {
  return JSON.stringify(tally, (_, value) => (typeof value === 'bigint' ? String(value) : value));
}

export function tallyFromJson(json: string): Tally {
  return JSON.parse(json, (_, value) => (typeof value === 'string' ? BigInt(value) : value));
}
