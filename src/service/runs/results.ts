import { awaitedLater, type Db } from '../../../db/client.ts';
import {
  type LineFilter,
  type LinePosition,
  positionOf,
  readLines,
  readLinesOf,
  readMarkedLines,
  tagOf,
} from '../../../db/run-lines.ts';
import { type RecordFilter, readRecords, withoutSeq } from '../../../db/run-records.ts';
import { zeroMark } from '../../adjustments/records.ts';
import type { Listed } from '../../qlr/open-lines.ts';
import type { Terms } from '../../qlr/terms.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import type { Line, Outbound } from '../../records/result.ts';
import { type RUN_REPORTS, runReport } from '../../reports/run-reports.ts';
import type { Report } from '../../reports/table.ts';
import type { CompleteRun } from './runs.ts';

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

export function listLines(
  db: Db,
  runId: number,
  filter: LineFilter,
  limit: number,
  after?: LinePosition,
): Promise<Line[]> {
  // Only tagged lines are indexed by value.
  if (filter.sort?.endsWith('value') && !tagOf(filter)) {
    throw refusal(
      'invalid-request',
      'To sort by value, name a report, an error, or an outcome other than balanced and infloat.',
    );
  }
  return readLines(db, runId, filter, limit, after);
}

export function everyLine(db: Db, runId: number, filter: LineFilter): AsyncGenerator<Line> {
  return everyItem((limit, after) => readLines(db, runId, filter, limit, after), positionOf);
}

export async function* everyListed(db: Db, runId: number, filter: RecordFilter): AsyncGenerator<Listed> {
  const read = (limit: number, after?: [string, number]): ReturnType<typeof readRecords> =>
    readRecords(db, runId, filter, limit, after);
  for await (const record of everyItem(read, ({ nsn, seq }): [string, number] => [nsn, seq])) yield withoutSeq(record);
}

type ReportFilter = LineFilter & Pick<RecordFilter, 'dic'>;

export function rowsOfF024A({ nsn, search, dic, sort }: ReportFilter): RecordFilter {
  return { to: 'listing', nsn, search, dic, descending: sort === '-nsn' };
}

/** An F-024 report, which reads its rows as it is rendered. It says so if the run is not in the books. */
export function storedReport(
  db: Db,
  run: CompleteRun,
  name: (typeof RUN_REPORTS)[number],
  filter: ReportFilter,
): Report {
  const stored = runReport(name, {
    ...run,
    lines: (report) => everyLine(db, run.id, { ...filter, report }),
    listed: () => everyListed(db, run.id, rowsOfF024A(filter)),
  });
  if (run.status === 'voided') stored.captions.push('THIS RUN IS VOIDED');
  else if (run.status !== 'posted') stored.captions.push('PREVIEW: THIS RUN IS NOT POSTED');
  return stored;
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
