import type { TransactionSet } from '../../x12/envelope.ts';
import { excerpt } from '../../x12/envelope.ts';
import { codeKey, EMPTY } from '../../x12/segments.ts';

/** How a transaction set is built. Elements are given by their place in the segment, and 0 is none. */
export interface SetRules {
  code: 846 | 947 | 867 | 527 | 940 | 945;
  name: string;
  /** The tag of its first segment, and the elements there. */
  beginning: string;
  beginningKey: number;
  purpose: number;
  type: number;
  action: number;
  date: number;
  /** The types that are read. */
  types: number[];
  /** The tag that starts each record, and that of the loop around it. */
  record: string;
  outer: string | null;
  /** How its DICs start. */
  series: string[];
}

const keys = (codes: string): number[] => codes.split(' ').map(codeKey);

// biome-ignore format: one set to a row
const SETS: Omit<SetRules, 'beginningKey'>[] = [
  { code: 846, name: '846R', beginning: 'BIA', purpose: 1, type: 2, action: 6, date: 0, types: keys('LC X4 ZZ LN AD'), record: 'QTY', outer: 'LIN', series: [] },
  { code: 947, name: '947I', beginning: 'W15', purpose: 4, type: 5, action: 6, date: 1, types: keys('NU'), record: 'W19', outer: null, series: ['D8', 'D9', 'DA'] },
  { code: 867, name: '867I', beginning: 'BPT', purpose: 1, type: 4, action: 7, date: 3, types: keys('01'), record: 'QTY', outer: 'PTD', series: ['D7'] },
  { code: 527, name: '527R', beginning: 'BR', purpose: 1, type: 2, action: 6, date: 3, types: keys('D4'), record: 'RCD', outer: 'LIN', series: ['D4', 'D6'] },
  { code: 940, name: '940R', beginning: 'W05', purpose: 0, type: 6, action: 7, date: 0, types: keys('NA NE'), record: 'W01', outer: 'LX', series: ['A5'] },
  // Where its type and action are is an activity's to say.
  { code: 945, name: '945A', beginning: 'W06', purpose: 0, type: 0, action: 0, date: 0, types: keys('NJ NK'), record: 'W12', outer: 'LX', series: ['A6', 'AR', 'AG'] },
];

const BY_CODE = new Map(
  SETS.map((rules): [number, SetRules] => [
    codeKey(String(rules.code)),
    { ...rules, beginningKey: codeKey(rules.beginning) },
  ]),
);

/** Undefined for a set that qlr does not read, whether by its code or by its type. */
export function rulesOf({ segments, end }: TransactionSet): SetRules | undefined {
  const rules = BY_CODE.get(segments.key(0, 1));
  const type = rules?.type && end > 1 ? segments.key(1, rules.type) : EMPTY;
  // A set that has lost its type is read, so that its records are rejected and hold their stock.
  if (!rules || type === EMPTY || rules.types.includes(type)) return rules;
  return segments.tags[1] === rules.beginningKey ? undefined : rules;
}

/** What some other sets are, in a depot's traffic or a warehouse's. */
const OTHER_SETS: Record<string, string> = {
  210: 'a freight invoice',
  214: 'a shipment status',
  511: 'a requisition',
  517: 'an obligation validation',
  810: 'an invoice',
  824: 'a reject advice, which stands for a DZG',
  842: 'a discrepancy report',
  850: 'a purchase order',
  856: 'a shipment notice',
  861: 'an acceptance report',
  869: 'a requisition follow-up',
  870: 'a supply status',
  888: 'an item data change, which stands for a DZB',
  943: 'a warehouse transfer shipment advice',
  944: 'a warehouse transfer receipt advice',
  997: 'an acknowledgement',
};

/** For a set that is not read, such as "856 (a shipment notice)". */
export function describeOther({ segments }: TransactionSet): string {
  const code = excerpt(segments.text(0, 1));
  const like = BY_CODE.get(segments.key(0, 1));
  if (like) return `${code} of type ${excerpt(segments.text(1, like.type))} (which is no ${like.name})`;
  return `${code} (${Object.hasOwn(OTHER_SETS, code) ? OTHER_SETS[code] : 'a set that qlr does not know'})`;
}
