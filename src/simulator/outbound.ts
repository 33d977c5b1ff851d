import { type Day, parseIso, resolveShortDate } from '../records/dates.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH, readField } from '../records/layouts.ts';
import { readQuantity } from '../records/quantity.ts';
import { refusal } from '../records/refusal.ts';
import type { Side } from '../records/sides.ts';
import { isReconciliationAdjustment } from './adjustments.ts';
import { conditionsMoved, type Entry, effectOn, type Movement, type SimulatedStock } from './books.ts';
import { postLostRecord } from './faults.ts';

/** Item corrections, inventory requests and disposal requests: none of them is a posting. */
export const MOVES_NO_BALANCE = /^(DZB|DZG|CK6|DJA|ZJA|ZLC)/;

/** How far past the last posting date a record's own DDD may lie. */
const MONTHS_AHEAD = 183;

/** A record as the owner would post it, never before `earliest`: books are not back-dated. */
export function readEntry(record: string, earliest: Day): Entry {
  const image = record.slice(0, RECORD_LENGTH).padEnd(RECORD_LENGTH);
  const layout = LAYOUTS.transaction;
  const field = (positions: Positions): string => readField(image, positions);
  const dic = field(image.startsWith('DZK') ? LAYOUTS.dzk.originalDic : layout.dic);
  const quantity = readQuantity(field(layout.quantity));
  if (quantity === null) throw refusal('bad-quantity', `Positions 25-29 hold no quantity: ${record}`);
  const day =
    parseIso(record.slice(RECORD_LENGTH).trim()) ?? resolveShortDate(field(layout.date), earliest + MONTHS_AHEAD);
  return {
    side: 'owner',
    dic,
    quantity,
    documentNumber: field(layout.documentNumber),
    suffix: field(layout.suffix),
    lineItem: field(layout.lineItem),
    newCondition: dic === 'DAC' ? field(layout.newCondition) : '',
    purpose: field(layout.purpose),
    condition: field(layout.condition),
    managementCode: field(layout.managementCode),
    day: Math.max(earliest, day ?? earliest),
    image,
  };
}

/** The movements in which `side` once lost this transaction, those that it has still not posted first. */
export function lossesOf(stock: SimulatedStock, side: Side, like: Entry): Movement[] {
  const movements = stock.movements.filter(({ loss }) => {
    if (loss?.entry.side !== side) return false;
    const { entry } = loss;
    return (
      entry.documentNumber === like.documentNumber &&
      (entry.suffix ?? '') === like.suffix &&
      (entry.lineItem ?? '') === like.lineItem &&
      effectOn(entry, like.condition) === effectOn(like, like.condition)
    );
  });
  return movements.sort((a, b) => Number(b.fate === 'lost') - Number(a.fate === 'lost'));
}

/** Posts a record to the owner's books, and notes which fault it puts right. */
export function postToOwner(stock: SimulatedStock, entry: Entry, postingDate: Day, accountable: boolean): void {
  if (!accountable || /^D[89]B$/.test(entry.dic)) {
    stock.ownerOnly.push(entry);
    if (!isReconciliationAdjustment(entry) || (entry.quantity >= 0 && entry.day === postingDate)) return;
    // All that an already-posted transaction still lacked was this correction of the adjustment.
    for (const movement of stock.movements) {
      const onLine = movement.owner.some((each) => conditionsMoved(each).includes(entry.condition));
      if (movement.fate === 'late' && onLine) movement.fate = 'corrected';
    }
    return;
  }
  const [lacking] = lossesOf(stock, 'owner', entry);
  if (lacking?.fate === 'lost') {
    postLostRecord(lacking, entry, 'corrected');
    return;
  }
  const [withdrawn] = lossesOf(stock, 'depot', { ...entry, quantity: -entry.quantity });
  if (withdrawn?.fate === 'lost') withdrawn.fate = 'corrected';
  stock.movements.push({ fate: 'corrected', owner: [entry], depot: [] });
}
