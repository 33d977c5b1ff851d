import { BLANK } from './ascii.ts';
import type { X12Overrides } from './x12.ts';

/** First and last position of a field, counted from 1. */
export type Positions = readonly [from: number, to: number];

export const RECORD_LENGTH = 80;
/** Of a national stock number. A local one may have up to 15 characters. */
export const NSN_LENGTH = 13;

const common = {
  dic: [1, 3],
  ricTo: [4, 6],
  nsn: [8, 22],
  unit: [23, 24],
  ricFrom: [67, 69],
} as const;

const movement = {
  ...common,
  quantity: [25, 29],
  documentNumber: [30, 43],
  suffix: [44, 44],
  lineItem: [45, 50],
  advice: [65, 66],
  /** On a DAC only; it shares its position with the advice code. */
  newCondition: [66, 66],
  purpose: [70, 70],
  condition: [71, 71],
  managementCode: [72, 72],
} as const;

const inventory = { ...common, inventoryType: [7, 7], cutoff: [61, 64], condition: [71, 71] } as const;

/** The one table that drives reading and writing. `ricFrom` is the depot, except on records addressed to one. */
export const LAYOUTS = {
  dzh: {
    ...common,
    requestType: [7, 7],
    quantity: [25, 34],
    managerOwner: [42, 42],
    shelfLife: [51, 51],
    securityCode: [52, 52],
    consecutiveNumber: [60, 66],
    purpose: [70, 70],
    condition: [71, 71],
    inventoryCategory: [72, 72],
    cutoff: [73, 76],
  },
  dzk: { ...movement, historyCode: [7, 7], originalDic: [54, 56], date: [73, 76] },
  /** An owner transaction, a violation, and our own D8A, D8B and D9B. */
  transaction: { ...movement, inventoryType: [7, 7], date: [73, 75] },
  dzb: {
    ...common,
    correctionCode: [7, 7],
    newNsn: [29, 43],
    newUnit: [44, 45],
    shelfLife: [51, 51],
    securityCode: [52, 52],
    managerRic: [56, 58],
    date: [73, 76],
  },
  dzg: { ...common, quantity: [25, 34], managerRic: [54, 56], condition: [71, 71], rejectAdvice: [79, 80] },
  /** DJA and ZJA. */
  dja: { ...inventory, managementCode: [72, 72], date: [73, 76] },
  /** A depot's count, its notice of an inventory, and its cancellation of one. */
  dka: { ...inventory, quantity: [25, 34], inventoryLot: [57, 59] },
  djb: inventory,
  ck4: inventory,
  /** The owner's cutoff balance, for the depot. */
  cke: { ...inventory, quantity: [25, 34] },
  ck6: { ...common, inventoryCategory: [72, 72] },
  zlc: { ...common, retentionQuantity: [25, 29], condition: [71, 71] },
} as const satisfies Record<string, Record<string, Positions>>;

export type LayoutName = keyof typeof LAYOUTS;
export type FieldOf<Name extends LayoutName> = keyof (typeof LAYOUTS)[Name] & string;

/** An activity's own positions for some fields; null says that its records do not carry the field. `x12` holds its qualifiers. */
export type LayoutOverrides = Partial<Record<LayoutName, Record<string, Positions | null>>> & { x12?: X12Overrides };

/**
 * A field's text without its blanks, of the record that starts at `at`. They are skipped before slicing, since a run reads
 * millions of fields.
 */
export function readField(text: string, positions: Positions, at = 0): string {
  let start = at + positions[0] - 1;
  let end = Math.min(at + positions[1], text.length);
  while (end > start && text.charCodeAt(end - 1) === BLANK) end--;
  if (end <= start) return '';
  while (text.charCodeAt(start) === BLANK) start++;
  return end - start === 1 ? text.charAt(start) : text.slice(start, end);
}

function widthFor(value: string, [from, to]: Positions): number {
  const width = to - from + 1;
  if (value.length > width) throw new RangeError(`"${value}" does not fit positions ${from}-${to}`);
  return width;
}

export function withField(image: string, positions: Positions, value: string): string {
  return image.slice(0, positions[0] - 1) + value.padEnd(widthFor(value, positions)) + image.slice(positions[1]);
}

export function writeRecord<Name extends LayoutName>(
  name: Name,
  values: Partial<Record<FieldOf<Name>, string>>,
  overrides?: LayoutOverrides,
): string {
  const standard: Record<string, Positions> = LAYOUTS[name];
  const own = overrides?.[name];
  // Character codes, since joining strings field by field takes most of the time of a large export.
  const codes: number[] = new Array(RECORD_LENGTH).fill(BLANK);
  for (const field in values) {
    const value = values[field as FieldOf<Name>];
    const positions = own?.[field] === undefined ? standard[field] : own[field];
    if (!positions || !value) continue;
    const width = widthFor(value, positions);
    for (let i = 0; i < width; i++) codes[positions[0] - 1 + i] = i < value.length ? value.charCodeAt(i) : BLANK;
  }
  return String.fromCharCode(...codes);
}
