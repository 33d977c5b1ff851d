import { and, eq } from 'drizzle-orm';
import { DatabaseSource } from '../../db/chunks.ts';
import type { Db } from '../../db/client.ts';
import { corrections } from '../../db/schema/index.ts';
import { type Bucket, emptyBucket } from '../blocks/bucket.ts';
import { bucketOf } from '../blocks/hash.ts';
import { readItems } from '../blocks/text.ts';
import { TransactionTable } from '../infloat/legs.ts';
import { type DrillDown, drillDown } from '../qlr/drill-down.ts';
import { StockHistory } from '../qlr/stock-history.ts';
import type { Item } from '../records/model.ts';
import type { Line } from '../records/result.ts';
import type { Pins } from '../runs/pins.ts';
import { historiesOf } from '../runs/source.ts';
import { currentPins, spanOf } from './inputs.ts';
import { readPast } from './past.ts';
import type { CompleteRun } from './runs.ts';

export type StoredCorrection = typeof corrections.$inferSelect;

const HISTORIES = ['depot-history', 'owner-history', 'violations'] as const;

/** One stock number's whole ledger at an activity. */
export function readLedger(db: Db, ric: string, nsn: string): Promise<StoredCorrection[]> {
  const where = and(eq(corrections.ric, ric), eq(corrections.bucket, bucketOf(nsn)), eq(corrections.nsn, nsn));
  return db.select().from(corrections).where(where).orderBy(corrections.id);
}

/** A line's drill-down. With `refresh`, it also reads what has arrived since the run. */
export async function researchLine(
  db: Db,
  run: CompleteRun,
  line: Line,
  refresh: boolean,
): Promise<DrillDown & { item: Item | undefined }> {
  const { terms } = run;
  const span = spanOf(terms);
  const number = bucketOf(line.nsn);
  const read = async (pins: Pins, streams: Parameters<DatabaseSource['read']>[0]): Promise<Bucket> =>
    (await new DatabaseSource(db, pins, span).read(streams, number, number + 1))[0] ?? emptyBucket();
  const readCurrent = async (): Promise<Bucket | undefined> => {
    const pins = await currentPins(db, span);
    const batchesOf = (of: Pins): string => HISTORIES.map((stream) => of[stream].map((pin) => pin.batch)).join(';');
    return batchesOf(pins) === batchesOf(run.pins) ? undefined : read(pins, HISTORIES);
  };
  const [pinned, past, current, ledger] = await Promise.all([
    read(run.pins, ['items', ...HISTORIES]),
    readPast(db, terms, run.past, line.nsn),
    refresh ? readCurrent() : undefined,
    refresh ? readLedger(db, run.ric, line.nsn) : [],
  ]);
  const table = new TransactionTable(terms.policy.transactions);
  const historyIn = (bucket: Bucket): StockHistory =>
    new StockHistory(line.nsn, historiesOf(bucket, past), terms, table);
  const item = readItems(pinned.items, line.nsn).at(-1);
  return { item, ...drillDown(terms, table, line, historyIn(pinned), current && historyIn(current), ledger) };
}
