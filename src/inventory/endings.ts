import type { Day } from '../records/dates.ts';
import type { Item, Transaction } from '../records/model.ts';
import { type Canceller, coversCondition, type Inventory } from './model.ts';

// What ends an inventory or a freeze with nobody posting or cancelling it here.

/** Inventories leave condition H out (207402e), so a run's own D8A, which records it for disposal, is none. */
const adjustsInventory = ({ dic, quantity, condition }: Transaction): boolean =>
  (dic === 'D8A' || dic === 'D9A') && quantity >= 0 && condition !== 'H';

/** 207601b: the D8A and D9A that may answer a request. Where nothing differs, that is a D8A of 0 with no condition. */
export function answersTo(
  { openedOn, condition }: Pick<Inventory, 'openedOn' | 'condition'>,
  history: readonly Transaction[],
): Transaction[] {
  const isOfIt = (answer: Transaction): boolean => condition === null || [condition, ' '].includes(answer.condition);
  return history.filter((each) => each.day >= openedOn && adjustsInventory(each) && isOfIt(each));
}

/** The earliest day's answers, but for those that qlr sent for an earlier inventory. */
export function closingAmong(answers: readonly Transaction[], ownDocuments: ReadonlySet<string>): Transaction[] {
  const others = answers.filter(({ nsn, documentNumber }) => !ownDocuments.has(`${nsn} ${documentNumber}`));
  const first = others.reduce((day, each) => Math.min(day, each.day), Number.POSITIVE_INFINITY);
  return others.filter(({ day }) => day === first);
}

/** Every key code that starts with D: a deletion, or with DZ a loss to another manager. */
export const isDeleted = ({ keyCode }: Item): boolean => keyCode.startsWith('D');

export interface Cancellation {
  by: Canceller;
  day: Day;
  reason: string;
}

/** 207302f(2)(b): a ZLC, or the issue or the release order that it turns into. */
const DISPOSALS = ['ZLC', 'D7J', 'A5J'];

/** 207701b(2), (3). `catalogDay` is that of the catalog's latest file. */
export function cancellationOf(
  inventory: Inventory,
  { item, catalogDay, history }: { item: Item | undefined; catalogDay: Day; history: readonly Transaction[] },
): Cancellation | undefined {
  const { openedOn, unit } = inventory;
  const [disposal] = history
    .filter(({ dic, day, quantity }) => DISPOSALS.includes(dic) && day >= openedOn && quantity >= 0)
    .filter(({ condition }) => condition === ' ' || coversCondition(inventory, condition))
    .sort((a, b) => a.day - b.day);
  if (disposal) return { by: 'disposal', day: disposal.day, reason: `The owner ordered disposal, by ${disposal.dic}.` };
  const day = Math.max(openedOn, catalogDay);
  if (item && isDeleted(item)) return { by: 'deletion', day, reason: `The item has key code ${item.keyCode}.` };
  if (item && unit !== null && item.unit !== unit)
    return { by: 'unit-change', day, reason: `The unit of issue changed from ${unit} to ${item.unit}.` };
  return undefined;
}
