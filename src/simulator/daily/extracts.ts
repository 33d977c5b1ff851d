import { type Day, toIso } from '../../records/dates.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { RECORD_LENGTH } from '../../records/layouts.ts';
import { balance, conditionsOf, type Entry, entriesOf, SIDES, type SimulatedStock } from '../books.ts';
import { balancesFile, dzhRecord, historyRecord, type Parties } from '../files.ts';
import type { Dates } from '../schedule.ts';
import type { Business } from './business.ts';

export const FILES = ['balances', 'dzh', 'owner-history', 'depot-history', 'violations'] as const;
export type FileName = (typeof FILES)[number];

export interface ExtractRow {
  text: string;
  /** In a history, the day it was posted. */
  day?: Day;
}

/** One file, as rows that a mishap can work on. */
export interface Extract {
  file: FileName;
  kind: BatchKind;
  header?: string;
  rows: ExtractRow[];
  cutoff?: string;
  append?: boolean;
}

export function textOf({ header, rows }: Extract): string {
  return [...(header ? [header] : []), ...rows.map(({ text }) => text)].join('\n');
}

/** Writes the true files of one depot and its owner. */
export class Extracts {
  readonly #stocks: SimulatedStock[];

  constructor(
    private readonly business: Business,
    private readonly parties: Parties,
  ) {
    this.#stocks = [...business.stocks.values()];
  }

  /** `takenOn` is the cutoff, unless the balances were taken on the wrong day. */
  balances({ cutoff }: Pick<Dates, 'cutoff'>, takenOn = cutoff): Extract {
    const [header = '', ...lines] = balancesFile(this.#stocks, this.parties.ric, takenOn).source.trimEnd().split('\n');
    const rows = lines.filter((text) => !text.includes(',-')).map((text) => ({ text }));
    return { file: 'balances', kind: 'owner-balances', header, rows, cutoff: toIso(cutoff) };
  }

  /** In active scope, of the stock numbers that the depot has moved or has an order for. */
  dzh(
    { previousCutoff, cutoff }: Pick<Dates, 'previousCutoff' | 'cutoff'>,
    fullScope: boolean,
    takenOn = cutoff,
  ): Extract {
    const thisCycle = ({ day }: { day: Day }): boolean => day > previousCutoff && day <= cutoff;
    const isActive = ({ movements, unrecorded }: SimulatedStock): boolean =>
      unrecorded.some(thisCycle) || movements.some((movement) => SIDES.some((side) => movement[side].some(thisCycle)));
    const reports = this.#stocks
      .filter((stock) => fullScope || isActive(stock))
      .flatMap((stock) =>
        conditionsOf(stock)
          .map((condition) => ({ item: stock.item, condition, quantity: balance(stock, 'depot', condition, takenOn) }))
          .filter(({ quantity }) => quantity > 0 || (quantity === 0 && !fullScope)),
      );
    const rows = reports.map((report, at) => ({ text: dzhRecord(report, at + 1, this.parties, cutoff) }));
    return { file: 'dzh', kind: 'depot', rows };
  }

  /** All that was posted through `today` and has not been in a file yet. */
  histories(today: Day): Extract[] {
    const rows = (entriesIn: (stock: SimulatedStock) => Entry[]): ExtractRow[] => this.#newRows(entriesIn, today);
    const owner = rows((stock) => entriesOf(stock, 'owner'));
    const depot = rows((stock) => (this.business.accountable ? entriesOf(stock, 'depot') : []));
    const violations = rows((stock) => stock.movements.flatMap(({ violation }) => violation ?? []));
    return [
      { file: 'owner-history', kind: 'owner-history', rows: owner },
      { file: 'depot-history', kind: 'depot', rows: depot },
      { file: 'violations', kind: 'violations', rows: violations },
    ];
  }

  #newRows(entriesIn: (stock: SimulatedStock) => Entry[], today: Day): ExtractRow[] {
    const rows: Required<ExtractRow>[] = [];
    for (const stock of this.#stocks) {
      for (const entry of entriesIn(stock)) {
        if (entry.sent || entry.day > today) continue;
        entry.sent = true;
        const record = historyRecord(entry, stock.item, this.parties, today);
        const undated = entry.offloaded !== undefined && !this.business.habits.datesReceipts;
        rows.push({ text: undated ? record.slice(0, RECORD_LENGTH) : record, day: entry.day });
      }
    }
    return rows.sort((a, b) => a.day - b.day);
  }
}
