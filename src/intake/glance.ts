import { createHash } from 'node:crypto';
import { isCountDic } from '../records/counts.ts';
import { BATCH_KINDS, type BatchKind, KIND_RULES } from '../records/kinds.ts';
import { type Mapping, sourcesOf } from '../records/mapping.ts';
import { isRefusal, Refusal } from '../records/refusal.ts';
import { shorten, storable } from './fault.ts';
import { foreignFormat } from './file/looks-like.ts';
import { type OpenFile, type TextFile, withFile } from './file/open.ts';
import type { Glance, KindFit, OfferedMapping } from './glance-types.ts';
import { firstObject, isEmptyText, recordsIn } from './identify.ts';
import { topsOf } from './tables/delimited.ts';
import { findHeader, isText, kindsOfTables, TITLE_ROWS, type TopRow } from './tables/find-header.ts';
import { STOCK_NUMBER } from './tables/furniture.ts';
import { type Cell, widened } from './tables/header.ts';
import { jsonForm } from './tables/json.ts';
import { plain } from './tables/names.ts';
import { firstSets, isX12 } from './x12/first-sets.ts';

const ROWS_SHOWN = 300;
const COLUMNS_SHOWN = 100;

const NOTHING: Glance = {
  ...{ form: 'other', looksLike: null, fits: [], hasStockNumbers: false },
  ...{ rows: [], headerLine: null, headers: null, latestDate: null },
};

const filled = ({ cells }: TopRow): string[] => cells.map((cell) => String(cell).trim()).filter(Boolean);

/** The row that a person would take for the header, whatever its names: the first that is wide, and all words. */
function likelyHeader(rows: readonly TopRow[]): TopRow | undefined {
  const top = rows.slice(0, TITLE_ROWS + 1);
  const widest = Math.max(...top.map((row) => filled(row).length));
  return top.find((row) => filled(row).length >= Math.max(2, 0.75 * widest) && filled(row).every(isText));
}

function fitOf(rows: readonly TopRow[], kind: BatchKind, mapping: Mapping | null, name: string | null): KindFit[] {
  const found = findHeader(rows, kind, mapping);
  if (!found) return [];
  const { header, lastLine } = found;
  const valuesOf = (field: string): string[] =>
    rows
      .filter(({ line }) => line > lastLine)
      .map(({ cells }) => String(widened(cells, header)[header.columns.get(field) ?? -1] ?? '').trim());
  // Both sides' histories have the same columns, but only a depot's records are DZH and DZK.
  const dics = valuesOf('dic').filter((dic) => /^[A-Z]\w\w$/i.test(dic));
  const isDepots = dics.some((dic) => /^DZ[HK]$/i.test(dic));
  const family = KIND_RULES[kind].records?.family;
  const isOther =
    family === 'counts' ? !dics.some((dic) => isCountDic(dic.toUpperCase())) : isDepots !== (family === 'depot');
  if (family && sourcesOf(mapping).length === 0 && dics.length > 0 && isOther) return [];
  const hasCutoff = header.columns.has('cutoff') || !valuesOf('date').includes('');
  return [{ kind, mapping, mappingName: name, lacksCutoff: !hasCutoff }];
}

function latestDateIn(text: string): string | null {
  const dates: string[] = text.match(/(?<![\d-])20\d\d-(0[1-9]|1[0-2])-([0-2]\d|3[01])(?!\d)/g) ?? [];
  return dates.sort().at(-1) ?? null;
}

/** `tables` are the first rows of each sheet, or as each delimiter would split them. */
function atTables(form: Glance['form'], tables: TopRow[][], offered: readonly OfferedMapping[]): Glance {
  const width = (rows: TopRow[]): number => likelyHeader(rows)?.cells.length ?? 0;
  const [rows = []] = tables.toSorted((a, b) => width(b) - width(a));
  const header = likelyHeader(rows);
  const headers = header ? createHash('sha256').update(filled(header).map(plain).join()).digest('hex') : null;
  const tries = [
    ...offered.filter((offer) => offer.headers === undefined || offer.headers === headers),
    ...kindsOfTables(tables).map((kind) => ({ kind, mapping: null, name: null })),
  ];
  const text = tables.flatMap((table) => table.flatMap(filled)).join('\n');
  const shown = (cell: Cell): string => storable(shorten(String(cell).trim()));
  return {
    form,
    looksLike: null,
    fits: tries.flatMap(({ kind, mapping, name = null }) =>
      tables.flatMap((table) => fitOf(table, kind, mapping, name)).slice(0, 1),
    ),
    hasStockNumbers: STOCK_NUMBER.test(text),
    rows: rows.map(({ line, cells }) => ({ line, cells: cells.slice(0, COLUMNS_SHOWN).map(shown) })),
    headerLine: header?.line ?? null,
    headers,
    latestDate: latestDateIn(text),
  };
}

/** A table's rows, or prose with a few numbers, can pass for damaged records. One has a header, the other no stock number. */
function atRecords(head: string, hasHeader: boolean): Glance | null {
  try {
    const shape = recordsIn(head, null);
    if (!shape || (!shape.kind && (hasHeader || !/\d{13}/.test(head)))) return null;
    const family = shape.kind && KIND_RULES[shape.kind].records?.family;
    // The owner's violations may all be counts.
    const mayBe = (kind: BatchKind): boolean =>
      family
        ? KIND_RULES[kind].records?.family === family || (family === 'counts' && kind === 'violations')
        : KIND_RULES[kind].isReadByRuns;
    const fits = BATCH_KINDS.filter((kind) => KIND_RULES[kind].records)
      .filter(mayBe)
      .map((kind) => ({ kind, mapping: null, mappingName: null, lacksCutoff: false }));
    return { ...NOTHING, form: 'records', fits, hasStockNumbers: true, latestDate: latestDateIn(head) };
  } catch (error) {
    if (!isRefusal(error, 'wrong-kind')) throw error;
    return null;
  }
}

function atX12(head: string): Glance {
  const { kind, other, date } = firstSets(head);
  if (!kind && other) return { ...NOTHING, looksLike: `X12 that qlr does not read: ${other}` };
  const kinds: BatchKind[] = kind === 'owner-history' ? [kind, 'violations'] : ['depot'];
  const fits = kinds.map((fitting) => ({ kind: fitting, mapping: null, mappingName: null, lacksCutoff: false }));
  return { ...NOTHING, form: 'x12', fits, hasStockNumbers: true, latestDate: date };
}

function atText(file: TextFile, offered: readonly OfferedMapping[]): Glance {
  const { head } = file;
  if (isEmptyText(file)) return { ...NOTHING, form: 'empty' };
  if (isX12(head)) return atX12(head);
  const json = jsonForm(head);
  if (json) {
    const object = firstObject(file, json);
    const cells = Object.values(object).map((value) => (typeof value === 'object' ? '' : String(value)));
    const rows = [Object.keys(object), cells].map((row, at) => ({ line: at + 1, cells: row }));
    return atTables(json, [rows], offered);
  }
  const foreign = foreignFormat(head);
  const tables = foreign ? [] : topsOf(head, ROWS_SHOWN).map(({ rows }) => rows);
  const table = atTables('delimited', tables, offered);
  if (table.fits.length > 0) return table;
  const other = {
    ...NOTHING,
    looksLike: foreign ?? 'plain text',
    hasStockNumbers: !foreign && STOCK_NUMBER.test(head),
  };
  return (
    atRecords(head, table.headers !== null) ??
    (table.rows.length > 1 && (table.headers || table.hasStockNumbers) ? table : other)
  );
}

async function atFile(file: OpenFile, offered: readonly OfferedMapping[]): Promise<Glance> {
  if (file.type === 'text') return atText(file, offered);
  const { openWorkbook } = await import('./tables/xlsx.ts');
  try {
    const { tops } = await openWorkbook(file.bytes, null, ROWS_SHOWN);
    return atTables(
      'xlsx',
      tops.map(({ rows }) => rows),
      offered,
    );
  } catch (error) {
    if (isRefusal(error, 'empty-file')) return { ...NOTHING, form: 'empty' };
    if (!isRefusal(error, 'wrong-kind')) throw error;
    return { ...NOTHING, looksLike: 'a document or archive that is no xlsx workbook' };
  }
}

/** What a file could be, told from its start. It reads no record, and refuses nothing. */
export function glanceAt(source: AsyncIterable<Uint8Array>, offered: readonly OfferedMapping[] = []): Promise<Glance> {
  return withFile(source, (file) => atFile(file, offered)).catch((error) => {
    // Only a fault of the file's own content is an answer. One of the upload is still a refusal.
    if (!(error instanceof Refusal) || ![413, 422].includes(error.status)) throw error;
    return { ...NOTHING, form: 'damaged', looksLike: error.message };
  });
}
