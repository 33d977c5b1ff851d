import type { Stock } from '../blocks/bucket.ts';
import type { Leg } from '../infloat/legs.ts';
import type { Dzh } from '../records/model.ts';
import type { ErrorKind, Line, Notice, Outbound, Warning } from '../records/result.ts';

import { meaningOfDzh } from '../records/rows.ts';

/** A line while it is being worked on. */
export interface OpenLine {
  line: Line;
  dzh: Dzh | undefined;
  /** A later batch gave another quantity. */
  conflicting: boolean;
  /** The balance under `line.purpose`. */
  largestBalance: number;
}

export type Listed = Outbound | Notice;

export const REASONS = {
  unreadable: {
    code: 'unreadable-quantity',
    message: 'The DZH quantity is blank or not a number. Have the depot send it again.',
  },
  conflicting: {
    code: 'conflicting-dzh',
    message: 'Two batches give different DZH quantities. Withdraw the wrong batch, and run again.',
  },
  silent: {
    code: 'active-without-dzh',
    message: 'The owner posted a transaction in this cycle, but the depot sent no DZH. Ask the depot for its balance.',
  },
  uncatalogued: {
    code: 'not-in-catalog',
    message: 'The owner has a balance for a stock number that its catalog lacks. Send the item, and run again.',
  },
  incomplete: { code: 'dzh-missing', message: 'Some DZH are missing, and this line may be one of them.' },
  replaced: {
    code: 'replaced-stock-number',
    message: 'The depot still reports the stock number that this one replaces, so its stock may be under that number.',
  },
  identity: { code: 'stock-number-error', message: 'The stock number is unknown, deleted or managed elsewhere.' },
  unit: { code: 'unit-of-issue-differs', message: 'The two sides count this item in different units of issue.' },
} as const satisfies Record<string, Warning>;

export function notice({ nsn, condition, image }: Dzh, remarks: string): Notice {
  return { dic: 'DZH', nsn, condition, to: 'none', remarks, image };
}

export const DUPLICATE_DZH = 'DUPLICATE DZH DROPPED';

/** 207302a and c: a line for every DZH and for every owner balance above 0, in order of condition. */
export function openLines(stock: Stock, carried: readonly Leg[], listed: Listed[]): OpenLine[] {
  const lines: OpenLine[] = [];
  const lineFor = (condition: string): OpenLine => {
    for (const open of lines) if (open.line.condition === condition) return open;
    const line: Line = {
      nsn: stock.nsn,
      condition,
      unitOfIssue: stock.item?.unit ?? stock.dzh[0]?.record.unit ?? '',
      purpose: 'A',
      ownerQuantity: 0,
      depotQuantity: 0,
      outcome: 'not-compared',
      adjustment: 0,
      value: '0.00',
      errors: [],
      reports: [],
      unmatched: [],
      findings: [],
    };
    const open = { line, dzh: undefined, conflicting: false, largestBalance: 0 };
    lines.push(open);
    return open;
  };

  for (const { purpose, condition, quantity } of stock.balances) {
    if (purpose === 'L' || quantity === 0) continue;
    const open = lineFor(condition);
    open.line.ownerQuantity += quantity;
    if (quantity > open.largestBalance || (quantity === open.largestBalance && purpose < open.line.purpose)) {
      open.largestBalance = quantity;
      open.line.purpose = purpose;
    }
  }
  for (const { condition, effect } of carried) {
    const { line } = lineFor(condition);
    line.carried = (line.carried ?? 0) + effect;
  }
  for (const [index, { record }] of stock.dzh.entries()) {
    const open = lineFor(record.condition);
    if (record.purpose === 'L' && hasOtherPurpose(stock, record.condition)) {
      listed.push(notice(record, 'PURPOSE CODE L LEFT OUT'));
    } else if (open.dzh) {
      dropDuplicate(open, stock.dzh, index, listed);
    } else {
      open.dzh = record;
      open.line.depotQuantity = record.quantity;
    }
  }
  if (carried.length === 0 && lines.length === 1) return lines;
  for (const { line } of lines) line.ownerQuantity += line.carried ?? 0;
  return lines
    .filter(({ dzh, line }) => dzh || line.ownerQuantity > 0)
    .sort((a, b) => (a.line.condition < b.line.condition ? -1 : 1));
}

/** The owner's purpose L is left out, so a DZH for it must not displace the line's own. */
function hasOtherPurpose({ dzh }: Stock, condition: string): boolean {
  return dzh.some(({ record }) => record.condition === condition && record.purpose !== 'L');
}

/** The first DZH stands. A later batch that only repeats what an earlier one said is a resend, and changes nothing. */
function dropDuplicate(open: OpenLine, all: Stock['dzh'], index: number, listed: Listed[]): void {
  const { batch, record } = all[index] as Stock['dzh'][number];
  const firstBatch = all.find((other) => other.record === open.dzh)?.batch;
  if (batch !== firstBatch) {
    if (all.some((other) => other.batch === firstBatch && meaningOfDzh(other.record) === meaningOfDzh(record))) return;
    if (record.quantity !== open.dzh?.quantity) open.conflicting = true;
  }
  listed.push(notice(record, DUPLICATE_DZH));
}

/** 207302d(2): which error an unequal line is. */
export function classify({ line, dzh }: OpenLine, lines: readonly OpenLine[]): ErrorKind {
  if (!dzh) return lines.some((other) => other.dzh) ? 'III-condition' : 'I';
  if (line.ownerQuantity > 0 || line.depotQuantity === 0) return 'IV';
  return lines.some((other) => other.line.ownerQuantity > 0) ? 'III-condition' : 'II';
}
