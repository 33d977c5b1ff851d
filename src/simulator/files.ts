import { stringify } from 'csv-stringify/sync';
import { type Day, toDdd, toIso, toYddd } from '../records/dates.ts';
import type { BatchKind } from '../records/kinds.ts';
import { LAYOUTS, withField, writeRecord } from '../records/layouts.ts';
import type { Activity, Item, SupplyClass } from '../records/model.ts';
import { toDecimal } from '../records/money.ts';
import { writeQuantity } from '../records/quantity.ts';
import { balance, conditionsOf, type Entry, effectOn, entriesOf, type SimulatedStock, sum } from './books.ts';
import type { DepotReport } from './item-errors.ts';

/** A file, with the parameters to send it with. */
export interface SimulatedBatch {
  kind: BatchKind;
  /** Its name in a folder for `qlr reconcile`. */
  name: string;
  /** The content. */
  source: string;
  asOf?: string;
  cutoff?: string;
}

export interface Parties {
  owner: string;
  ric: string;
}

/** DDD alone cannot name a day more than a year back. */
const OLDEST_SHORT_DATE = 360;

const yesNo = (flag: boolean): string => (flag ? 'Y' : 'N');

export function table(kind: BatchKind, header: string, rows: (string | number)[][]): SimulatedBatch {
  return { kind, name: `${kind}.csv`, source: `${header}\n${stringify(rows)}` };
}

export function recordFile(kind: BatchKind, records: readonly string[], asOf: Day): SimulatedBatch {
  return { kind, name: `${kind}.txt`, source: records.map((record) => `${record}\n`).join(''), asOf: toIso(asOf) };
}

export function activitiesFile(activities: readonly Activity[]): SimulatedBatch {
  const rows = activities.map((a) => [a.ric, a.name, yesNo(a.accountable), a.operator, yesNo(a.dds)]);
  return table('activities', 'ric,name,accountable,operator,dds', rows);
}

export function supplyClassesFile(classes: readonly SupplyClass[]): SimulatedBatch {
  const rows = classes.map(({ fsc, managerRic }) => [fsc, managerRic]);
  return table('supply-classes', 'fsc,manager_ric', rows);
}

export function itemsFile(items: readonly Item[]): SimulatedBatch {
  const header =
    'nsn,name,unit_of_issue,standard_price,acquisition_cost,security_code,shelf_life_code,inventory_category,' +
    'key_code,replaced_by,manager_ric,backordered';
  const rows = items.map((item) => [
    item.nsn,
    item.name,
    item.unit,
    toDecimal(item.standardPriceCents),
    toDecimal(item.acquisitionCostCents),
    item.securityCode,
    item.shelfLifeCode ?? '',
    item.inventoryCategory,
    item.keyCode,
    item.replacedBy,
    item.managerRic,
    yesNo(item.backordered),
  ]);
  return table('items', header, rows);
}

/** Purpose A takes up whatever the other purposes do not hold. */
function balancesByPurpose(stock: SimulatedStock, condition: string, cutoff: Day): [string, number][] {
  const posted = entriesOf(stock, 'owner').filter(({ day }) => day <= cutoff);
  let left = balance(stock, 'owner', condition, cutoff);
  const others = [...new Set(posted.map(({ purpose }) => purpose))].filter((purpose) => purpose !== 'A').sort();
  const held = others.map((purpose): [string, number] => {
    const moved = sum(posted.filter((entry) => entry.purpose === purpose).map((entry) => effectOn(entry, condition)));
    const quantity = Math.max(0, Math.min(left, moved));
    left -= quantity;
    return [purpose, quantity];
  });
  return [['A', left], ...held];
}

export function balancesFile(stocks: readonly SimulatedStock[], ric: string, cutoff: Day): SimulatedBatch {
  const rows = stocks.flatMap((stock) => {
    const held = conditionsOf(stock).flatMap((condition) =>
      balancesByPurpose(stock, condition, cutoff)
        .filter(([, quantity]) => quantity !== 0)
        .map(([purpose, quantity]) => [ric, stock.item.nsn, purpose, condition, quantity, 'N']),
    );
    return stock.onLoan ? [...held, [ric, stock.item.nsn, 'L', 'A', stock.onLoan, 'N']] : held;
  });
  const file = table('owner-balances', 'ric,nsn,purpose,condition,quantity,under_inventory', rows);
  return { ...file, cutoff: toIso(cutoff) };
}

export function dzhRecord(
  { item, condition, quantity }: DepotReport,
  number: number,
  parties: Parties,
  cutoff: Day,
): string {
  return writeRecord('dzh', {
    dic: 'DZH',
    ricTo: parties.owner,
    requestType: '2',
    nsn: item.nsn,
    unit: item.unit,
    quantity: String(quantity).padStart(10, '0'),
    managerOwner: '1',
    shelfLife: item.shelfLifeCode ?? '',
    securityCode: item.securityCode,
    consecutiveNumber: String(number).padStart(7, '0'),
    ricFrom: parties.ric,
    purpose: 'A',
    condition,
    inventoryCategory: item.inventoryCategory,
    cutoff: toYddd(cutoff),
  });
}

function imageOf(entry: Entry, item: Item, parties: Parties): string {
  const shown = entry.offloaded ?? entry.day;
  const fields = {
    ricTo: parties.owner,
    nsn: item.nsn,
    unit: item.unit,
    quantity: writeQuantity(entry.quantity),
    documentNumber: entry.documentNumber,
    suffix: entry.suffix,
    lineItem: entry.lineItem,
    advice: entry.advice,
    newCondition: entry.newCondition,
    ricFrom: parties.ric,
    purpose: entry.purpose,
    condition: entry.condition,
    managementCode: entry.managementCode,
  };
  return entry.side === 'depot'
    ? writeRecord('dzk', { ...fields, dic: 'DZK', historyCode: 'W', originalDic: entry.dic, date: toYddd(shown) })
    : writeRecord('transaction', { ...fields, dic: entry.dic, date: toDdd(shown) });
}

/** The posting date follows the 80 columns wherever they do not tell it. */
export function historyRecord(entry: Entry, item: Item, parties: Parties, asOf: Day): string {
  const image = entry.image ?? imageOf(entry, item, parties);
  const needsDate =
    entry.offloaded !== undefined ||
    (entry.side === 'owner' && (asOf - entry.day > OLDEST_SHORT_DATE || image.slice(72, 75) !== toDdd(entry.day)));
  return needsDate ? `${image} ${toIso(entry.day)}` : image;
}

/** The letter O for the quantity's second digit. */
export function garble(record: string): string {
  const position = LAYOUTS.transaction.quantity[0] + 1;
  return withField(record, [position, position], 'O');
}
