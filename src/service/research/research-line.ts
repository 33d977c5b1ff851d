import { and, eq } from 'drizzle-orm';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { corrections } from '../../../db/schema/index.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { readItems } from '../../chunks/text.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import { type Current, type DrillDown, drillDown } from '../../qlr/drill-down.ts';
import { StockBooks } from '../../qlr/stock-books.ts';
import { StockHistory } from '../../qlr/stock-history.ts';
import { predatesProof } from '../../qlr/terms.ts';
import type { Item } from '../../records/model.ts';
import type { Line } from '../../records/result.ts';
import type { Pins } from '../../runs/pins.ts';
import { historiesOf, readBucket } from '../../runs/source.ts';
import { extentOf } from '../runs/inputs.ts';
import { readPast } from '../runs/read-past.ts';
import type { CompleteRun } from '../runs/runs.ts';
import { CurrentBooks, HISTORIES } from './current-books.ts';

export type StoredCorrection = typeof corrections.$inferSelect;

/** All of one stock number's corrections at an activity. */
export function readLedger(db: Db, ric: string, nsn: string): Promise<StoredCorrection[]> {
  const where = and(eq(corrections.ric, ric), eq(corrections.bucket, bucketOf(nsn)), eq(corrections.nsn, nsn));
  return db.select().from(corrections).where(where).orderBy(corrections.id);
}

/** Undefined where no history has arrived since the run, and today's rules would find what it found. */
async function readCurrent(db: Db, { terms, pins }: CompleteRun, nsn: string): Promise<Current | undefined> {
  const current = await CurrentBooks.open(db, terms);
  const batchesOf = (of: Pins): string => HISTORIES.map((stream) => of[stream].map((pin) => pin.batch)).join(';');
  if (batchesOf(current.pins) === batchesOf(pins) && !predatesProof(terms)) return undefined;
  return (await current.read(nsn, HISTORIES)).of(nsn);
}

/** A line's drill-down. With `refresh`, it also reads what has arrived since the run. */
export async function researchLine(
  db: Db,
  run: CompleteRun,
  line: Line,
  refresh: boolean,
): Promise<DrillDown & { item: Item | undefined }> {
  const { terms } = run;
  const { nsn } = line;
  const [pinned, past, current] = await Promise.all([
    readBucket(new DatabaseSource(db, run.pins, extentOf(terms)), ['items', ...HISTORIES], bucketOf(nsn)),
    readPast(db, terms, run.past, nsn),
    refresh ? readCurrent(db, run, nsn) : undefined,
  ]);
  const history = new StockHistory(
    nsn,
    historiesOf(pinned, terms),
    terms,
    new TransactionTable(terms.policy.transactions),
  );
  await past.openings.read([nsn]);
  const worked = drillDown(new StockBooks(terms, history, past, []), line, current);
  return { item: readItems(pinned.items, nsn).at(-1), ...worked };
}
