import type { Day } from '../records/dates.ts';
import type { Line, SideRollForward } from '../records/result.ts';
import type { Side } from '../records/sides.ts';

/** A posted run, as far as a later one needs to know it. */
export interface EarlierRun {
  id: number;
  cutoff: Day;
  /** Whether a stock number with no line in it had no balance: its scope was full, and no DZH was missing. */
  covered: boolean;
  /** The last feed entry that it knew of. Absent on a run from before the ledger. */
  sentThrough?: number;
}

export type EarlierLine = Pick<
  Line,
  'condition' | 'outcome' | 'ownerQuantity' | 'depotQuantity' | 'carried' | 'rollForward'
>;

/** One stock number's lines in one earlier run. */
export interface EarlierStock {
  run: EarlierRun;
  lines: readonly EarlierLine[];
}

export interface OpeningBalance {
  day: Day;
  quantity: number;
  /** The receipts with no posting date that the run of that day found to have been posted after it. */
  postedLater?: number;
}

/** A side that is absent cannot be proven. */
export interface Opening extends Partial<Record<Side, OpeningBalance>> {
  /** The run that the owner's balance was taken from. */
  run?: EarlierRun;
}

const wasCompared = ({ outcome }: EarlierLine): boolean => outcome !== 'not-compared';

/** Whether a run settles the openings of all of a stock number's lines, so that no earlier run need be read. */
export const settlesAll = ({ run, lines }: EarlierStock): boolean =>
  lines.length > 0 ? lines.every(wasCompared) : run.covered;

function balancesIn(stock: EarlierStock, condition: string): Opening | undefined {
  const line = stock.lines.find((each) => each.condition === condition);
  if (line ? !wasCompared(line) : !settlesAll(stock)) return undefined;
  const { run } = stock;
  const owner = (line?.ownerQuantity ?? 0) - (line?.carried ?? 0);
  return {
    run,
    owner: { day: run.cutoff, quantity: owner, postedLater: Math.max(0, 0 - (line?.rollForward?.owner?.redated ?? 0)) },
    depot: { day: run.cutoff, quantity: line?.depotQuantity ?? 0 },
  };
}

/** What a held line's balances should have been. Opening from those keeps it held, however long ago it broke. */
function expectedIn({ run, lines }: EarlierStock, condition: string): Opening | undefined {
  const held = lines.find((line) => line.condition === condition)?.rollForward;
  const expected = (side: SideRollForward | null): OpeningBalance | undefined =>
    side ? { day: run.cutoff, quantity: side.closing - side.break } : undefined;
  return held && { run, owner: expected(held.owner), depot: expected(held.depot) };
}

function firstOf(
  stocks: readonly EarlierStock[],
  find: (stock: EarlierStock) => Opening | undefined,
): Opening | undefined {
  for (const stock of stocks) {
    const opening = find(stock);
    if (opening) return opening;
  }
  return undefined;
}

/**
 * A line's balances at the last cutoff inside the look-back at which a posted run compared it. `earlier` runs from the
 * latest run back. `loaded` gives the balances that were sent for the previous cutoff.
 */
export function openingOf(
  condition: string,
  earlier: readonly EarlierStock[],
  { lookbackStart, previousCutoff }: { lookbackStart: Day; previousCutoff: Day },
  loaded: () => Opening,
): Opening {
  const recent = earlier.filter(({ run }) => run.cutoff >= lookbackStart);
  const opening =
    firstOf(recent, (stock) => balancesIn(stock, condition)) ??
    firstOf(recent.toReversed(), (stock) => expectedIn(stock, condition));
  if (opening) return opening;
  // A run that left the line uncompared doubted the balances that were loaded for it.
  if (recent.some(({ lines }) => lines.length > 0)) return {};

  // In active scope a depot reports only what moved, so its last DZH stands however old it is.
  const last = earlier.find((stock) => stock.lines.length > 0 || stock.run.covered);
  const stands = recent.length > 0 ? last && balancesIn(last, condition)?.depot : undefined;
  const { owner, depot = stands && { ...stands, day: previousCutoff } } = loaded();
  return { owner, depot };
}
