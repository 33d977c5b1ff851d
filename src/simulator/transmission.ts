import type { BatchKind } from '../records/kinds.ts';
import type { Item } from '../records/model.ts';
import { balance, conditionsMoved, conditionsOf, type Entry, entriesOf, type SimulatedStock } from './books.ts';
import { garble, historyRecord, type Parties, recordFile, type SimulatedBatch } from './files.ts';
import type { DepotReport } from './item-errors.ts';
import type { Random } from './random.ts';
import type { Dates } from './schedule.ts';
import type { Truth } from './truth.ts';

/** What the two sides send for one cycle. */
export interface Transmission {
  stocks: readonly SimulatedStock[];
  parties: Parties;
  dates: Dates;
  dzh: readonly string[];
  balances: SimulatedBatch;
  /** Only an accountable depot sends its history. */
  withDzk: boolean;
}

/** A depot reports each condition that it holds or has moved; in active scope, only of stock numbers it has moved. */
export function reportsOf(
  stock: SimulatedStock,
  dates: Dates,
  fullScope: boolean,
  item: Item = stock.item,
): DepotReport[] {
  const thisCycle = ({ day }: { day: number }): boolean => day > dates.previousCutoff && day <= dates.cutoff;
  const moved = new Set([
    ...entriesOf(stock, 'depot').filter(thisCycle).flatMap(conditionsMoved),
    ...stock.unrecorded.filter((change) => change.side === 'depot' && thisCycle(change)).map((u) => u.condition),
  ]);
  if (!fullScope && moved.size === 0) return [];
  return conditionsOf(stock)
    .map((condition) => ({ item, condition, quantity: balance(stock, 'depot', condition, dates.cutoff) }))
    .filter(({ condition, quantity }) => quantity !== 0 || moved.has(condition));
}

/** Damages records whose movement lies wholly in this period, so that no other run is touched. */
export function damageRecords(
  count: number,
  candidates: readonly SimulatedStock[],
  { dates, parties, withDzk }: Transmission,
  random: Random,
): Truth['badRecords'] {
  const damaged: Truth['badRecords'] = [];
  const inside = ({ day }: Entry): boolean => day >= dates.firstNewDay && day < dates.windowStart;
  for (const { item, movements } of candidates) {
    if (damaged.length >= count) break;
    const movement = movements.find((m) => m.fate === 'ordinary' && m.owner.every(inside) && m.depot.every(inside));
    const entry = movement?.[withDzk && random.chance(0.7) ? 'depot' : 'owner'][0];
    if (!entry) continue;
    entry.garbled = true;
    const mended = historyRecord(entry, item, parties, dates.postingDate);
    damaged.push({ nsn: item.nsn, record: garble(mended), mended });
  }
  return damaged;
}

/** `new` sends what has been posted and not yet sent. `sent` repeats all that has been, with older damage mended. */
export function historyFiles(transmission: Transmission, which: 'new' | 'sent'): SimulatedBatch[] {
  const { stocks, parties, dates, dzh, withDzk } = transmission;
  const records = (entriesIn: (stock: SimulatedStock) => Entry[]): string[] => {
    const due = stocks.flatMap((stock) =>
      entriesIn(stock)
        .filter(({ sent, day }) => (which === 'sent' ? sent : !sent && day <= dates.postingDate))
        .map((entry) => ({ entry, item: stock.item })),
    );
    for (const { entry } of due) entry.sent = true;
    return due
      .sort((a, b) => a.entry.day - b.entry.day)
      .map(({ entry, item }) => {
        const record = historyRecord(entry, item, parties, dates.postingDate);
        return entry.garbled && entry.day >= dates.firstNewDay ? garble(record) : record;
      });
  };
  const files: [BatchKind, string[]][] = [
    ['owner-history', records((stock) => entriesOf(stock, 'owner'))],
    ['violations', records((stock) => stock.movements.flatMap(({ violation }) => violation ?? []))],
    ['depot', [...dzh, ...records((stock) => (withDzk ? entriesOf(stock, 'depot') : []))]],
  ];
  return files
    .filter(([, lines]) => lines.length > 0)
    .map(([kind, lines]) => recordFile(kind, lines, dates.postingDate));
}
