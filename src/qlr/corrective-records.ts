import { toYddd } from '../records/dates.ts';
import { type FieldOf, writeRecord } from '../records/layouts.ts';
import type { Dzh, Item } from '../records/model.ts';
import type { Outbound } from '../records/result.ts';
import { inventoryCutoff } from './inventories.ts';
import type { Terms } from './terms.ts';

/** 207302g(8): the MOWASP Data Bank. */
const DATA_BANK_RIC = 'SAB';

const toDepot = (terms: Terms): { ricTo: string; ricFrom: string } => ({
  ricTo: terms.activity.ric,
  ricFrom: terms.owner,
});

export interface ItemCorrection {
  code: string;
  remarks: string;
  fields: Partial<Record<FieldOf<'dzb'>, string>>;
}

/** 207302i: one DZB for a stock number; several different corrections make it code 6. */
export function dzb(terms: Terms, { nsn, unit }: Dzh, corrections: readonly ItemCorrection[]): Outbound {
  const code = corrections.length === 1 ? (corrections[0] as ItemCorrection).code : '6';
  const fields = Object.assign({}, ...corrections.map((correction) => correction.fields));
  const values = { dic: 'DZB', ...toDepot(terms), correctionCode: code, nsn, unit, date: toYddd(terms.postingDate) };
  const image = writeRecord('dzb', { ...values, ...fields }, terms.activity.layouts ?? undefined);
  return { dic: 'DZB', nsn, code, to: 'depot', remarks: corrections.map((c) => c.remarks).join(', '), image };
}

/** 207302g(1): rejects a DZH for a stock number that the owner does not manage. */
export function dzg(terms: Terms, dzh: Dzh, code: string, managerRic: string, remarks: string): Outbound {
  const { nsn, unit, condition } = dzh;
  const quantity = dzh.quantity === null ? '' : String(dzh.quantity).padStart(10, '0');
  const values = { dic: 'DZG', ...toDepot(terms), nsn, unit, quantity, managerRic, condition, rejectAdvice: code };
  const image = writeRecord('dzg', values, terms.activity.layouts ?? undefined);
  return { dic: 'DZG', nsn, condition, code, to: 'depot', remarks, image };
}

export function ck6(terms: Terms, { nsn, unit, inventoryCategory }: Item): Outbound {
  const image = writeRecord('ck6', {
    dic: 'CK6',
    ricTo: DATA_BANK_RIC,
    ricFrom: terms.owner,
    nsn,
    unit,
    inventoryCategory,
  });
  return { dic: 'CK6', nsn, to: 'owner', remarks: 'INVENTORY CATEGORY CODE', image };
}

/** 207302f(2)(b): orders condition H disposed of, keeping none. */
export function zlc(terms: Terms, { nsn, unit }: Item): Outbound {
  const addresses = { ricTo: terms.owner, ricFrom: terms.activity.ric };
  const image = writeRecord('zlc', { dic: 'ZLC', ...addresses, nsn, unit, retentionQuantity: '00000', condition: 'H' });
  return { dic: 'ZLC', nsn, condition: 'H', to: 'owner', remarks: 'DISPOSAL OF CONDITION H', image };
}

const REQUEST_REMARKS = {
  A: 'TYPE I - INVENTORY REQUESTED',
  B: 'TYPE II - INVENTORY REQUESTED',
  K: 'CONDITION CODE - INVENTORY REQUESTED',
  N: 'INVENTORY CANCELLED',
} as const;

export type RequestCode = keyof typeof REQUEST_REMARKS;

/** 207302h: a DJA goes to the depot, a ZJA to the owner's Inventory Accounting Branch. Code N cancels. */
export function inventoryRequest(
  terms: Terms,
  { nsn, unit }: Pick<Item, 'nsn' | 'unit'>,
  dic: 'DJA' | 'ZJA',
  code: RequestCode,
  day = terms.postingDate,
): Outbound {
  const direct = dic === 'DJA';
  const addresses = direct ? toDepot(terms) : { ricTo: terms.owner, ricFrom: terms.activity.ric };
  const dates = { cutoff: toYddd(inventoryCutoff(terms)), date: toYddd(day) };
  const values = { dic, ...addresses, inventoryType: 'C', nsn, unit, managementCode: code, ...dates };
  const image = writeRecord('dja', values, (direct && terms.activity.layouts) || undefined);
  return { dic, nsn, code, to: direct ? 'depot' : 'owner', remarks: REQUEST_REMARKS[code], image };
}
