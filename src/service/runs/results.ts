import { awaitedLater, type Db } from '../../../db/client.ts';
import { type LineFilter, positionOf, readLines, readLinesOf, readMarkedLines } from '../../../db/run-lines.ts';
import { type RecordFilter, readRecords, withoutSeq } from '../../../db/run-records.ts';
import { zeroMark } from '../../adjustments/records.ts';
import type { Listed } from '../../qlr/open-lines.ts';
import type { Terms } from '../../qlr/terms.ts';
import { notFound } from '../../records/refusal.ts';
import type { Line, Outbound } from '../../records/result.ts';

const PAGE = 1000;

/** Every page of a list, so that an export holds neither the list nor a connection. The next is read meanwhile. */
export async function* everyPage<Item, Position>(
  read: (limit: number, after?: Position) => Promise<Item[]>,
  positionAt: (item: Item) => Position,
): AsyncGenerator<Item[]> {
  for (let next: Promise<Item[]> | undefined = read(PAGE); next; ) {
    const items: Item[] = await next;
    next = items.length < PAGE ? undefined : awaitedLater(read(PAGE, positionAt(items.at(-1) as Item)));
    yield items;
  }
}

export async function* everyItem<Item, Position>(
  read: (limit: number, after?: Position) => Promise<Item[]>,
  positionAt: (item: Item) => Position,
): AsyncGenerator<Item> {
  for await (const items of everyPage(read, positionAt)) yield* items;
}

export async function getLine(db: Db, runId: number, nsn: string, condition: string): Promise<Line> {
  const line = (await readLinesOf(db, runId, [nsn])).find((candidate) => candidate.condition === condition);
  if (!line) throw notFound(`Line ${nsn} in condition ${condition} of run ${runId}`);
  return line;
}

export function everyLine(db: Db, runId: number, filter: LineFilter): AsyncGenerator<Line> {
  return everyItem((limit, after) => readLines(db, runId, filter, limit, after), positionOf);
}

export async function* everyListed(db: Db, runId: number, filter: RecordFilter): AsyncGenerator<Listed> {
  const read = (limit: number, after?: [string, number]): ReturnType<typeof readRecords> =>
    readRecords(db, runId, filter, limit, after);
  for await (const record of everyItem(read, ({ nsn, seq }): [string, number] => [nsn, seq])) yield withoutSeq(record);
}

/** A corrective record is placed by its number within the stock number, a zero mark by its condition. */
export type OutboundPosition = [nsn: string, place: number | string];

export interface PlacedOutbound {
  record: Outbound;
  position: OutboundPosition;
}

/** What a run sends: its corrective records, then its zero marks. */
export async function readOutbound(
  db: Db,
  run: { id: number; terms: Terms },
  to: 'anyone' | 'depot',
  limit: number,
  after?: OutboundPosition,
): Promise<PlacedOutbound[]> {
  const inMarks = typeof after?.[1] === 'string';
  const records = inMarks ? [] : await readRecords(db, run.id, { to }, limit, after as [string, number] | undefined);
  const placed = records.map((r): PlacedOutbound => ({ record: withoutSeq(r) as Outbound, position: [r.nsn, r.seq] }));
  if (placed.length === limit || to === 'depot' || !run.terms.activity.accountable) return placed;
  const marked = await readMarkedLines(
    db,
    run.id,
    limit - placed.length,
    inMarks ? (after as [string, string]) : undefined,
  );
  return [
    ...placed,
    ...marked.map(
      (line): PlacedOutbound => ({ record: zeroMark(run.terms, line), position: [line.nsn, line.condition] }),
    ),
  ];
}
