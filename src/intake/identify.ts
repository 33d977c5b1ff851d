import type { BatchKind } from '../records/kinds.ts';
import { KIND_RULES } from '../records/kinds.ts';
import { type Mapping, sourcesOf } from '../records/mapping.ts';
import { refusal } from '../records/refusal.ts';
import { type BatchReader, wrongSide } from './batch-reader.ts';
import type { Receipt } from './contract.ts';
import { emptyFile, quote, wrongKind } from './fault.ts';
import { lineTooLong } from './file/line-ends.ts';
import { foreignFormat } from './file/looks-like.ts';
import type { OpenFile, TextFile } from './file/open.ts';
import { misfitOf } from './misfits.ts';
import { readRecords } from './records/read-records.ts';
import { type RecordShape, recordShape } from './records/shape.ts';
import { unbrokenAsLines } from './records/unbroken.ts';
import { readDelimited, topsOf } from './tables/delimited.ts';
import { findHeader, headerRefusal, kindsOfTables, NAME_THE_COLUMNS } from './tables/find-header.ts';
import { checkMapping, fits, readHeader } from './tables/header.ts';
import { jsonForm, parseObject, readJson, readJsonLines } from './tables/json.ts';
import { firstElement } from './tables/json-elements.ts';
import { firstSets, isX12 } from './x12/first-sets.ts';
import { readX12 } from './x12/read-x12.ts';

/** What a file is, and how to read it. */
export interface Identified {
  kind: BatchKind;
  form: Receipt['form'];
  read(batch: BatchReader): Promise<void>;
}

const FORMS = 'Send 80-column records, X12, or a table with a header: CSV, TSV, xlsx, JSON or JSON Lines.';

export function firstObject({ head }: TextFile, form: 'json' | 'json-lines'): Record<string, unknown> {
  const first = form === 'json' ? firstElement(head) : (/\S.*/.exec(head)?.[0] ?? null);
  return parseObject(first ?? '') ?? {};
}

function asJson(
  file: TextFile,
  form: 'json' | 'json-lines',
  wanted: BatchKind | null,
  mapping: Mapping | null,
): Identified {
  if (/^\s*\[\s*\]\s*$/.test(file.head) && !file.hasMore) throw emptyFile();
  const object = firstObject(file, form);
  const keys = Object.keys(object);
  const tables = [[{ line: 1, cells: keys }]];
  const [shown = null] = kindsOfTables(tables);
  const kind = wanted ?? shown;
  const header = kind && readHeader(keys, kind, mapping);
  if (!kind || !header) throw wrongKind(wanted, 'JSON with no fields that we know', FORMS);
  if (header.columns.size === 0 && Object.values(object).some(Array.isArray)) {
    throw wrongKind(wanted, 'a JSON object wrapped around an array', 'Send the array alone.');
  }
  // One object that lacks a field is only a bad record. The file is refused when it plainly holds something else.
  const isOther = shown !== null && !fits(header) && readHeader(keys, shown).columns.size > header.columns.size;
  const isMisMapped = sourcesOf(mapping).length > 0 && header.missing.length > 0;
  const refused = isOther || header.isForeign || isMisMapped ? headerRefusal(tables, kind, mapping) : null;
  if (refused) throw refused;
  return { kind, form, read: (batch) => (form === 'json' ? readJson : readJsonLines)(file.chunks, batch) };
}

function asRecords(file: TextFile, shape: RecordShape, wanted: BatchKind | null): Identified {
  const kind = wanted ?? shape.kind ?? 'depot';
  const { records } = KIND_RULES[kind];
  if (!records) {
    if (!shape.kind) throw wrongKind(kind, 'text with no delimiter between its values', 'Send a table with a header.');
    const advice = shape.kind === 'owner-history' ? 'owner-history or violations' : shape.kind;
    throw wrongKind(kind, '80-column records', `Check the file, or send it as ${advice}.`);
  }
  const found = shape.kind ? KIND_RULES[shape.kind].records?.family : undefined;
  // The owner's own files may hold counts, as its violations do.
  if (found && found !== records.family && !(found === 'counts' && records.family === 'owner'))
    throw wrongSide(kind, found);
  const read = (batch: BatchReader): Promise<void> =>
    readRecords(shape.isUnbroken ? unbrokenAsLines(file.chunks, batch.options.owner) : file.chunks, batch);
  return { kind, form: 'records', read };
}

/** The shape of a text that is no table with a header, if it holds 80-column records. Refuses what only looks so. */
export function recordsIn(head: string, wanted: BatchKind | null): RecordShape | null {
  const foreign = foreignFormat(head);
  const misfit = foreign ? null : misfitOf(head);
  if (misfit) throw wrongKind(wanted, ...misfit);
  const shape = foreign === null || /^\W*DZ[HK]/i.test(head) ? recordShape(head) : null;
  if (!shape && foreign) throw wrongKind(wanted, foreign, FORMS);
  return shape;
}

export const isEmptyText = ({ head, hasMore }: TextFile): boolean =>
  !hasMore && head.replaceAll('\x1a', '').trim() === '';

function asX12(file: TextFile, wanted: BatchKind | null, mapping: Mapping | null): Identified {
  if (sourcesOf(mapping).length > 0)
    throw refusal(
      'bad-mapping',
      'A mapping is for a table with a header, and this file holds X12. Send it without one.',
    );
  const kind = wanted ?? firstSets(file.head).kind ?? 'depot';
  if (!KIND_RULES[kind].records?.history)
    throw wrongKind(kind, 'X12', 'Only depot, owner-history and violations come as X12.');
  return { kind, form: 'x12', read: (batch) => readX12(file.chunks, batch) };
}

function identifyText(file: TextFile, wanted: BatchKind | null, mapping: Mapping | null): Identified {
  const { head, hasMore } = file;
  if (isEmptyText(file)) throw emptyFile();
  if (isX12(head)) return asX12(file, wanted, mapping);
  const form = jsonForm(head);
  if (form) return asJson(file, form, wanted, mapping);

  const tops = topsOf(head);
  const tables = tops.map(({ rows }) => rows);
  const kind = wanted ?? kindsOfTables(tables)[0];
  const [best] = tops
    .flatMap(({ delimiter, rows }) => {
      const found = kind && findHeader(rows, kind, mapping);
      return found ? { delimiter, found } : [];
    })
    .sort((a, b) => a.found.line - b.found.line);
  if (kind && best)
    return { kind, form: 'delimited', read: (batch) => readDelimited(file.chunks, best.delimiter, best.found, batch) };
  const refused = wanted && headerRefusal(tables, wanted, mapping);
  if (refused) throw refused;

  const shape = recordsIn(head, wanted);
  if (shape && sourcesOf(mapping).length > 0)
    throw refusal(
      'bad-mapping',
      'A mapping is for a table with a header, and this file holds 80-column records. Send it without one.',
    );
  if (shape) return asRecords(file, shape, wanted);
  if (hasMore && !/[\r\n]/.test(head)) throw lineTooLong();
  const start = quote(/\S.*/.exec(head)?.[0] ?? '');
  const isTable = tables.some((rows) => rows.filter(({ cells }) => cells.length > 1).length > 1);
  throw isTable
    ? wrongKind(wanted, `a table with no header that we know, starting ${start}`, NAME_THE_COLUMNS)
    : wrongKind(wanted, `plain text, starting ${start}`, FORMS);
}

/** Tells a file's form from its content, and its kind too where none is wanted. Refuses a file of another kind. */
export async function identify(
  file: OpenFile,
  { kind: wanted, mapping = null }: { kind: BatchKind | null; mapping?: Mapping | null },
): Promise<Identified> {
  if (mapping && !wanted) throw refusal('bad-mapping', 'A mapping is for one kind of table. Name the kind too.');
  if (mapping && wanted) checkMapping(mapping, wanted);
  if (file.type === 'text') return identifyText(file, wanted, mapping);
  const { openWorkbook, readWorkbook } = await import('./tables/xlsx.ts');
  const workbook = await openWorkbook(file.bytes, wanted);
  const kind = wanted ?? workbook.tops.flatMap(({ rows }) => kindsOfTables([rows]))[0];
  if (!kind) throw wrongKind(wanted, 'a workbook with no header that we know', NAME_THE_COLUMNS);
  return { kind, form: 'xlsx', read: (batch) => readWorkbook(workbook, batch) };
}
