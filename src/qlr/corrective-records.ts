import { type Day, toYddd } from '../records/dates.ts';
import { type FieldOf, writeRecord } from '../records/layouts.ts';
import type { Dzh, Item } from '../records/model.ts';
import type { Outbound } from '../records/result.ts';
import { inventoryCutoff, SPECIAL } from './inventories.ts';
import type { Terms } from './terms.ts';

/** 207302g(8): the MOWASP Data Bank. */
const DATA_BANK_RIC = 'SAB';

type Correspondents = Pick<Terms, 'owner' | 'activity'>;

export const toDepot = (terms: Correspondents): { ricTo: string; ricFrom: string } => ({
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
  '': 'INVENTORY REQUESTED',
  A: 'TYPE I - INVENTORY REQUESTED',
  B: 'TYPE II - INVENTORY REQUESTED',
  K: 'CONDITION CODE - INVENTORY REQUESTED',
  N: 'INVENTORY CANCELLED',
} as const;

export type RequestCode = keyof typeof REQUEST_REMARKS;

/** What a DJA or a ZJA asks for. */
export interface Requested extends Pick<Item, 'nsn' | 'unit'> {
  /** Null for all conditions. */
  condition: string | null;
  type: string;
  cutoff: Day;
}

/** 207302h, 207402a: a DJA goes to the depot, a ZJA to the owner's Inventory Accounting Branch. Code N cancels. */
export function requestRecord(
  parties: Correspondents,
  { nsn, unit, condition, type, cutoff }: Requested,
  dic: 'DJA' | 'ZJA',
  code: RequestCode,
  day: Day,
): Outbound {
  const { owner, activity } = parties;
  const direct = dic === 'DJA';
  const addresses = direct ? toDepot(parties) : { ricTo: owner, ricFrom: activity.ric };
  // A DDS depot sets the cutoff of an inventory in one condition itself.
  const dates = { cutoff: activity.dds && condition ? '' : toYddd(cutoff), date: toYddd(day) };
  // The condition comes first, so that a field which the activity has moved to its position is written over it.
  const values = {
    condition: condition ?? '',
    dic,
    ...addresses,
    inventoryType: type,
    nsn,
    unit,
    managementCode: code,
  };
  const image = writeRecord('dja', { ...values, ...dates }, (direct && activity.layouts) || undefined);
  const to = direct ? 'depot' : 'owner';
  return {
    dic,
    nsn,
    ...(condition && { condition }),
    ...(code && { code }),
    to,
    remarks: REQUEST_REMARKS[code],
    image,
  };
}

/** A run's request. */
export function inventoryRequest(terms: Terms, { nsn, unit }: Item, dic: 'DJA' | 'ZJA', code: RequestCode): Outbound {
  const requested = { nsn, unit, condition: null, type: SPECIAL, cutoff: inventoryCutoff(terms) };
  return requestRecord(terms, requested, dic, code, terms.postingDate);
}
