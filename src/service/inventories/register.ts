import { lastDayOfMonth } from 'date-fns/lastDayOfMonth';
import type { Db } from '../../../db/client.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { stillOpen } from '../../inventory/violations.ts';
import { compareText, groupBy } from '../../records/collections.ts';
import { type Day, dateOf, dayOf, toDay, toIso } from '../../records/dates.ts';
import type { Transaction } from '../../records/model.ts';
import { toDecimal } from '../../records/money.ts';
import { fieldsOf } from '../../records/owner-record.ts';
import { refusal } from '../../records/refusal.ts';
import type { RegisterRow } from '../../reports/inventories.ts';
import { readBucket } from '../../runs/source.ts';
import { termsAt } from './inventories.ts';
import { ANY_DIC, type BucketOnHand, StockOnHand } from './stock-on-hand.ts';
import { OWNERS_STREAMS, VIOLATION_DAYS } from './stock-reader.ts';

// Chapter 7 section VIII: what the owner gives a depot each month, for it to check against its own records.

/** `month` is as in 2026-03. */
export function daysOfMonth(month: string): [first: Day, last: Day] {
  const first = toDay(`${month}-01`);
  return [first, dayOf(lastDayOfMonth(dateOf(first)))];
}

function rowOf(part: RegisterRow['part'], transaction: Transaction): RegisterRow {
  const { nsn, purpose, condition, quantity, day, dic, documentNumber, image } = transaction;
  const { unit } = fieldsOf(transaction);
  return {
    part,
    nsn,
    unit,
    purpose,
    condition,
    quantity,
    acquisitionCost: null,
    date: toIso(day),
    dic,
    documentNumber,
    image,
  };
}

const NO_RECORD = { date: null, dic: null, documentNumber: null, image: null };

function rowsIn({ items, assets, history, violations }: BucketOnHand, [first, last]: [Day, Day]): RegisterRow[] {
  const inOrder = (some: Transaction[]): Transaction[] =>
    some.sort((a, b) => a.day - b.day || compareText(a.image, b.image));
  const from = Math.max(0, last - VIOLATION_DAYS);
  const open = [...groupBy(violations.withDic(from, last, ANY_DIC), ({ nsn }) => nsn)].flatMap(([nsn, own]) =>
    stillOpen(own, history.of(nsn, from, last)),
  );
  const held = [...assets].flatMap(([nsn, own]) => {
    const item = items.get(nsn);
    const priced = { unit: item?.unit ?? '', acquisitionCost: item ? toDecimal(item.acquisitionCostCents) : null };
    return own.map(
      ({ purpose, condition, quantity }): RegisterRow => ({
        part: 'asset',
        nsn,
        purpose,
        condition,
        quantity,
        ...priced,
        ...NO_RECORD,
      }),
    );
  });
  return [
    ...held,
    ...inOrder(history.withDic(first, last, ANY_DIC)).map((each) => rowOf('transaction', each)),
    ...inOrder(open).map((each) => rowOf('violation', each)),
  ].sort((a, b) => compareText(a.nsn, b.nsn));
}

export type RegisterPosition = [bucket: number, row: number];

export interface Register {
  /** The day of the balances that its assets are rolled forward from. */
  balancesOf: string;
  /** A stock number's rows stand together. The stock numbers come a bucket at a time, and so are not in order. */
  rows(after?: RegisterPosition): AsyncGenerator<RegisterRow & { position: RegisterPosition }>;
}

/** `onlyRic` is that of a depot's key. 207801a gives the register only to DLA's own depots outside the DDS. */
export async function openRegister(db: Db, ric: string, month: string, onlyRic: string | null): Promise<Register> {
  if ((onlyRic ?? ric) !== ric) throw refusal('forbidden', `This key may only read the register of ${onlyRic}.`);
  const terms = await termsAt(db, ric);
  if (onlyRic && (terms.activity.operator !== 'dla' || terms.activity.dds))
    throw refusal(
      'forbidden',
      "Only a DLA depot outside the DDS reads its own register. Ask the owner's monitor for it.",
    );
  const days = daysOfMonth(month);
  const stock = await StockOnHand.open(db, terms, days[1], days[1] - VIOLATION_DAYS);
  return {
    balancesOf: toIso(stock.balancesDay),
    async *rows([start, last] = [0, -1]) {
      for (let bucket = start; bucket < BUCKETS; bucket++) {
        const rows = rowsIn(stock.of(await readBucket(stock.source, OWNERS_STREAMS, bucket)), days);
        for (const [at, row] of rows.entries())
          if (bucket > start || at > last) yield { ...row, position: [bucket, at] };
      }
    },
  };
}
