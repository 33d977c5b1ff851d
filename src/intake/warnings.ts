import type { Day } from '../records/dates.ts';
import type { ReceiptWarning } from './contract.ts';

/** Where a doubtful row belongs, so that only the runs that it bears on need warn of it. */
export type Whereabouts = { ric: string; day: Day } | { nsn: string };

const MOST_STOCK_NUMBERS = 1000;

/** One warning of a receipt, however many lines earn it. */
export class GatheredWarning {
  private count = 0;
  private readonly days = new Map<string, [first: Day, last: Day]>();
  private readonly stockNumbers = new Set<string>();

  constructor(
    private readonly code: string,
    private readonly firstLine: number,
    private readonly text: string,
    private readonly unit: 'line' | 'segment',
  ) {}

  add(where?: Whereabouts): void {
    this.count++;
    if (!where) return;
    if ('ric' in where) {
      const [first, last] = this.days.get(where.ric) ?? [where.day, where.day];
      this.days.set(where.ric, [Math.min(first, where.day), Math.max(last, where.day)]);
    } else if (this.stockNumbers.size <= MOST_STOCK_NUMBERS) this.stockNumbers.add(where.nsn);
  }

  get warning(): ReceiptWarning {
    const { code, text, count, firstLine, unit, days, stockNumbers } = this;
    return {
      code,
      message: `${text} (${count === 1 ? `${unit} ${firstLine}` : `${count} times, first on ${unit} ${firstLine}`}).`,
      ...(days.size > 0 && { days: Object.fromEntries(days) }),
      ...(stockNumbers.size > 0 && stockNumbers.size <= MOST_STOCK_NUMBERS && { stockNumbers: [...stockNumbers] }),
    };
  }
}
