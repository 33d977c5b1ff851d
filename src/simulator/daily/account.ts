import { type Day, toIso } from '../../records/dates.ts';
import { balance, type Entry, effectOn, SIDES, type SimulatedStock } from '../books.ts';
import type { OwnerSystem } from './owner-system.ts';

/** One line's true books, for whoever has to find out why a run went wrong. */
export function accountOf(
  stock: SimulatedStock,
  condition: string,
  cutoffs: readonly Day[],
  owner: OwnerSystem,
): string[] {
  const moves = (entry: Entry): boolean => effectOn(entry, condition) !== 0;
  const name = (entry: Entry): string => {
    const key = [entry.documentNumber, entry.suffix, entry.lineItem].filter(Boolean).join('/');
    const offloaded = entry.offloaded === undefined ? '' : ` off-loaded ${toIso(entry.offloaded)}`;
    return `${entry.dic} ${effectOn(entry, condition)} ${key}${offloaded}`;
  };
  const rows: [Day, string][] = [];
  for (const { fate, ...movement } of stock.movements) {
    const entries = [...movement.owner, ...movement.depot].filter(moves);
    const [first] = entries;
    if (!first) continue;
    const days = entries.map(({ side, day }) => `${side} ${toIso(day)}`).join(', ');
    rows.push([Math.max(...entries.map(({ day }) => day)), `${name(first)}: ${days} (${fate})`]);
  }
  for (const entry of stock.ownerOnly.filter(moves)) rows.push([entry.day, `${name(entry)}: owner alone`]);
  for (const { side, quantity, day, ...change } of stock.unrecorded)
    if (change.condition === condition) rows.push([day, `${side} moves by ${quantity} with no record`]);
  for (const { entry, source, receivedOn, appliedOn, ...record } of owner.received) {
    if (record.stock !== stock || !moves(entry)) continue;
    const fate = appliedOn === null ? `dropped${record.settled ? ', settled' : ''}` : `applied ${toIso(appliedOn)}`;
    rows.push([receivedOn, `FEED ${source} ${name(entry)} dated ${entry.image?.slice(72, 75)}: ${fate}`]);
  }
  for (const cutoff of cutoffs)
    rows.push([
      cutoff,
      `CUTOFF ${SIDES.map((side) => `${side} ${balance(stock, side, condition, cutoff)}`).join(', ')}`,
    ]);
  return rows.sort((a, b) => a[0] - b[0]).map(([day, text]) => `${toIso(day)} ${text}`);
}
