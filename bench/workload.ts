/**
 * The benchmark's made-up data: one accountable depot, reconciled in full each month of a year.
 *
 *     npx tsx bench/workload.ts FOLDER [STOCK_NUMBERS] [MONTH]
 *
 * Each stock number is played from January with a seed of its own, so any month can be written without the others, and
 * nothing is held but the record in hand.
 */
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toIso } from '../src/records/dates.ts';
import type { Item } from '../src/records/model.ts';
import type { Side } from '../src/records/sides.ts';
import { madeUpItem } from '../src/simulator/catalog.ts';
import { activitiesFile, dzhRecord, itemsFile } from '../src/simulator/files.ts';
import { Random } from '../src/simulator/random.ts';
import { DEPOT, type Emit, historyLine, isAdjusted, MONTHS, OWNER, playStockNumber } from './workload-books.ts';
import { Deck, LineFile } from './workload-files.ts';

export const USUAL_SIZE = 200_000;
export const LARGE_SIZE = 2_000_000;

export interface WorkloadOptions {
  stockNumbers?: number;
  /** 1 to 12. The files hold that month's new records, and balances that follow from the earlier months as adjusted. */
  month?: number;
  seed?: number;
}

export interface Workload {
  /** The content of run.json. */
  run: {
    owner: string;
    ric: string;
    cutoff: string;
    previousCutoff: string;
    postingDate: string;
    scope: 'full';
    expectedCount: number;
  };
  records: Record<Side, number>;
  /** The adjustments that the planted faults call for. */
  planted: { gains: number; losses: number; gainUnits: number; lossUnits: number };
}

const STOCK_NUMBERS_PER_PILE = 20_000;

export function writeWorkload(folder: string, options: WorkloadOptions = {}): Workload {
  const { stockNumbers = USUAL_SIZE, month = 1, seed = 1 } = options;
  const dates = MONTHS[month - 1];
  if (!dates) throw new RangeError(`The month must be 1 to 12, not ${month}`);
  if (!Number.isInteger(stockNumbers) || stockNumbers < 1 || stockNumbers > 10_000_000) {
    throw new RangeError(`The stock numbers must be 1 to 10,000,000, not ${stockNumbers}`);
  }
  mkdirSync(folder, { recursive: true });
  const path = (name: string): string => join(folder, name);
  const dealer = new Random(-seed);
  const piles = Math.ceil(stockNumbers / STOCK_NUMBERS_PER_PILE);
  const decks = {
    owner: new Deck(path('owner-history.txt'), piles, dealer),
    depot: new Deck(path('depot.txt'), piles, dealer),
  };
  const dzh = new LineFile(path('depot.txt'));
  const balances = new LineFile(path('owner-balances.csv'));
  balances.add('ric,nsn,purpose,condition,quantity,under_inventory');
  writeFileSync(path('items.csv'), itemsFile([]).source);
  writeFileSync(path('owner-history.txt'), '');
  writeFileSync(path('activities.csv'), activitiesFile([DEPOT]).source);

  const planted = { gains: 0, losses: 0, gainUnits: 0, lossUnits: 0 };
  const items: Item[] = [];
  let expectedCount = 0;
  for (let serial = 0; serial < stockNumbers; serial++) {
    const random = new Random(seed * 10_000_019 + serial);
    const item = madeUpItem(serial, random);
    const emit: Emit = (event, side, posted) => decks[side].add(historyLine(item, event, side, posted));
    for (const line of playStockNumber(random, item, month, emit)) {
      const { condition, held, apart } = line;
      const report = { item, condition, quantity: held.depot };
      dzh.add(dzhRecord(report, ++expectedCount, { owner: OWNER, ric: DEPOT.ric }, dates.cutoff));
      const reserved = serial % 9 === 0 ? Math.floor(held.owner / 4) : 0;
      balances.add(`${DEPOT.ric},${item.nsn},A,${condition},${held.owner - reserved},N`);
      if (reserved > 0) balances.add(`${DEPOT.ric},${item.nsn},${serial % 2 ? 'B' : 'F'},${condition},${reserved},N`);
      if (!isAdjusted(line)) continue;
      planted[apart > 0 ? 'gains' : 'losses']++;
      planted[apart > 0 ? 'gainUnits' : 'lossUnits'] += Math.abs(apart);
    }
    if (serial % 50 === 0) balances.add(`${DEPOT.ric},${item.nsn},L,A,${1 + (serial % 7)},N`);
    if (items.push(item) < 1000 && serial < stockNumbers - 1) continue;
    appendFileSync(path('items.csv'), itemsFile(items.splice(0)).source.replace(/^.*\n/, ''));
  }
  dzh.close();
  balances.close();
  decks.owner.appendToFile();
  decks.depot.appendToFile();

  const run = {
    owner: OWNER,
    ric: DEPOT.ric,
    cutoff: toIso(dates.cutoff),
    previousCutoff: toIso(dates.previousCutoff),
    postingDate: toIso(dates.postingDate),
    scope: 'full',
    expectedCount,
  } as const;
  writeFileSync(path('run.json'), `${JSON.stringify(run, null, 2)}\n`);
  return { run, records: { owner: decks.owner.size, depot: decks.depot.size }, planted };
}

if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) {
  const [folder, stockNumbers = USUAL_SIZE, month = 1] = process.argv.slice(2);
  if (!folder) {
    console.error('Usage: tsx bench/workload.ts FOLDER [STOCK_NUMBERS] [MONTH]');
    process.exit(2);
  }
  console.log(JSON.stringify(writeWorkload(folder, { stockNumbers: Number(stockNumbers), month: Number(month) })));
}
