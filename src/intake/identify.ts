import type { BatchKind } from '../records/kinds.ts';
import { KIND_RULES } from '../records/kinds.ts';
import { type BatchReader, wrongSide } from './batch-reader.ts';
import type { Receipt } from './contract.ts';
import { emptyFile, quote, wrongKind } from './fault.ts';
import { lineTooLong } from './file/line-ends.ts';
import { foreignFormat } from './file/looks-like.ts';
import type { OpenFile, TextFile } from './file/open.ts';
import { readRecords } from './records/read-records.ts';
import { type RecordShape, recordShape } from './records/shape.ts';
import { unbrokenAsLines } from './records/unbroken.ts';
import { headerCandidates, readDelimited } from './tables/delimited.ts';
import { fits, headerRefusal, kindOfHeader, readHeader } from './tables/header.ts';
import { jsonForm, parseObject, readJson, readJsonLines } from './tables/json.ts';
import { firstElement } from './tables/json-elements.ts';

/** What a file is, and how to read it. */
export interface Identified {
  kind: BatchKind;
  form: Receipt['form'];
  read(batch: BatchReader): Promise<void>;
}

const FORMS = 'Send 80-column records, or a table with a header: CSV, TSV, xlsx, JSON or JSON Lines.';

function asJson(file: TextFile, form: 'json' | 'json-lines', wanted: BatchKind | null): Identified {
  if (/^\s*\[\s*\]\s*$/.test(file.head) && !file.hasMore) throw emptyFile();
  const first = form === 'json' ? firstElement(file.head) : (/\S.*/.exec(file.head)?.[0] ?? null);
  const object = parseObject(first ?? '') ?? {};
  const keys = Object.keys(object);
  const shown = kindOfHeader(keys);
  const kind = wanted ?? shown;
  const header = kind && readHeader(keys, kind);
  if (!kind || !header) throw wrongKind(wanted, 'JSON with no fields that we know', FORMS);
  if (header.columns.size === 0 && Object.values(object).some(Array.isArray)) {
    throw wrongKind(wanted, 'a JSON object wrapped around an array', 'Send the array alone.');
  }
  // One object that lacks a field is only a bad record. The file is refused when it plainly holds something else.
  const isOther = shown !== null && !fits(header) && readHeader(keys, shown).columns.size > header.columns.size;
  const refusal = isOther || header.isForeign ? headerRefusal([keys], kind) : null;
  if (refusal) throw refusal;
  return { kind, form, read: (batch) => (form === 'json' ? readJson : readJsonLines)(file.chunks, batch) };
}

function asRecords(file: TextFile, shape: RecordShape, wanted: BatchKind | null): Identified {
  const kind = wanted ?? shape.kind ?? 'depot';
  const { records } = KIND_RULES[kind];
  if (!records) {
    const advice = shape.kind === 'owner-history' ? 'owner-history or violations' : 'depot';
    throw wrongKind(kind, '80-column records', `Check the file, or send it as ${advice}.`);
  }
  if (shape.kind !== null && (shape.kind === 'depot') !== (records.side === 'depot')) throw wrongSide(kind);
  const read = (batch: BatchReader): Promise<void> =>
    readRecords(shape.isUnbroken ? unbrokenAsLines(file.chunks, batch.options.owner) : file.chunks, batch);
  return { kind, form: 'records', read };
}

function identifyText(file: TextFile, wanted: BatchKind | null): Identified {
  const { head, hasMore } = file;
  if (!hasMore && head.replaceAll('\x1a', '').trim() === '') throw emptyFile();
  const form = jsonForm(head);
  if (form) return asJson(file, form, wanted);

  const candidates = headerCandidates(head);
  for (const found of candidates) {
    const kind = wanted ?? kindOfHeader(found.cells);
    if (!kind || !fits(readHeader(found.cells, kind))) continue;
    return { kind, form: 'delimited', read: (batch) => readDelimited(file.chunks, found, batch) };
  }
  const rows = candidates.map(({ cells }) => cells);
  const refusal = wanted && headerRefusal(rows, wanted);
  if (refusal) throw refusal;

  const foreign = foreignFormat(head);
  const shape = foreign === null || /^\W*DZ[HK]/i.test(head) ? recordShape(head) : null;
  if (shape) return asRecords(file, shape, wanted);
  if (foreign) throw wrongKind(wanted, foreign, FORMS);
  if (hasMore && !/[\r\n]/.test(head)) throw lineTooLong();
  const what = rows.length > 1 ? 'a table with no header that we know' : 'plain text';
  throw wrongKind(wanted, `${what}, starting ${quote(/\S.*/.exec(head)?.[0] ?? '')}`, FORMS);
}

/** Tells a file's form from its content, and its kind too where none is `wanted`. Refuses a file of another kind. */
export async function identify(file: OpenFile, wanted: BatchKind | null): Promise<Identified> {
  if (file.type === 'text') return identifyText(file, wanted);
  const { kindOfWorkbook, openWorkbook, readWorkbook } = await import('./tables/xlsx.ts');
  const workbook = await openWorkbook(file.bytes, wanted);
  const kind = wanted ?? kindOfWorkbook(workbook);
  if (!kind) throw wrongKind(wanted, 'a workbook with no header that we know', FORMS);
  return { kind, form: 'xlsx', read: (batch) => readWorkbook(workbook, batch) };
}
