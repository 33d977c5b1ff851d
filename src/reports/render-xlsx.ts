import { strToU8, Zip, ZipDeflate } from 'fflate';
import { startOf } from '../records/text.ts';
import type { Report, ReportCell } from './table.ts';

// Written straight into a zip stream, because the workbook libraries hold every row in memory.

const SHEET_ROWS = 1_048_576;
const CELL_CHARACTERS = 32_767;
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const STYLE = { text: 1, header: 2, money: 3, percent: 4 } as const;

const STYLES = `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="0.0"/></numFmts><fonts><font/><font><b/></font></fonts><fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf numFmtId="49" applyNumberFormat="1"/><xf fontId="1" applyFont="1"/><xf numFmtId="4" applyNumberFormat="1"/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs></styleSheet>`;

function textCell(reference: string, text: string, style: number): string {
  const fitting = text.length > CELL_CHARACTERS ? `${startOf(text, CELL_CHARACTERS - 1)}…` : text;
  const escaped = fitting
    .replace(/[\p{Cc}\uFFFE\uFFFF]/gu, ' ')
    .replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)
    // Excel would read _x0041_ as the letter A.
    .replace(/_(?=x[0-9A-Fa-f]{4}_)/g, '_x005F_');
  return `<c r="${reference}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped}</t></is></c>`;
}

function cellXml(reference: string, cell: ReportCell, textStyle: number): string {
  if (cell === null || cell === '') return '';
  if (typeof cell === 'string') return textCell(reference, cell, textStyle);
  if (typeof cell === 'number') return `<c r="${reference}"><v>${cell}</v></c>`;
  if ('nsn' in cell) return textCell(reference, cell.nsn, textStyle);
  if ('money' in cell) return `<c r="${reference}" s="${STYLE.money}"><v>${cell.money}</v></c>`;
  return cell.percent === null ? '' : `<c r="${reference}" s="${STYLE.percent}"><v>${cell.percent}</v></c>`;
}

function rowXml(number: number, cells: readonly ReportCell[], textStyle: number): string {
  const xml = cells.map((cell, index) => cellXml(String.fromCharCode(65 + index) + number, cell, textStyle));
  return `<row r="${number}">${xml.join('')}</row>`;
}

function sheetStart({ columns }: Report): string {
  const frozen =
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>';
  const widths = columns.map(
    ({ width, header }, i) =>
      `<col min="${i + 1}" max="${i + 1}" width="${Math.max(width, header.length, 8) + 3}" customWidth="1"/>`,
  );
  const headers = rowXml(
    1,
    columns.map((column) => column.header),
    STYLE.header,
  );
  return `<worksheet ${MAIN}>${frozen}<cols>${widths.join('')}</cols><sheetData>${headers}`;
}

function packageParts(id: string, sheetCount: number): Record<string, string> {
  const each = (xml: (n: number) => string): string =>
    Array.from({ length: sheetCount }, (_, i) => xml(i + 1)).join('');
  const type = (part: string, name: string): string =>
    `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${name}+xml"/>`;
  const relation = (key: string, kind: string, target: string): string =>
    `<Relationship Id="${key}" Type="${RELATION}/${kind}" Target="${target}"/>`;
  const relations = (xml: string): string =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${xml}</Relationships>`;
  const sheets = each((n) => `<sheet name="${id}${n > 1 ? ` (${n})` : ''}" sheetId="${n}" r:id="sheet${n}"/>`);
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${type('workbook', 'sheet.main')}${type('styles', 'styles')}${each((n) => type(`worksheets/sheet${n}`, 'worksheet'))}</Types>`,
    '_rels/.rels': relations(relation('workbook', 'officeDocument', 'xl/workbook.xml')),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATION}"><sheets>${sheets}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations(
      relation('styles', 'styles', 'styles.xml') +
        each((n) => relation(`sheet${n}`, 'worksheet', `worksheets/sheet${n}.xml`)),
    ),
    'xl/styles.xml': STYLES,
  };
}

/** A report too long for one sheet goes on in the next. */
export async function* renderXlsx(table: Report, sheetRows = SHEET_ROWS): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    ready.push(bytes);
  });
  const open = (name: string): ZipDeflate => {
    const file = new ZipDeflate(name, { level: 1 });
    zip.add(file);
    file.push(strToU8('<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'));
    return file;
  };
  const END = '</sheetData></worksheet>';

  let sheets = 1;
  let sheet = open('xl/worksheets/sheet1.xml');
  let xml = sheetStart(table);
  let rows = 1;
  for await (const { cells } of table.rows) {
    if (cells.length === 0) continue;
    if (rows === sheetRows) {
      sheet.push(strToU8(xml + END), true);
      sheet = open(`xl/worksheets/sheet${++sheets}.xml`);
      xml = sheetStart(table);
      rows = 1;
    }
    xml += rowXml(++rows, cells, STYLE.text);
    if (xml.length < 262_144) continue;
    sheet.push(strToU8(xml));
    xml = '';
    yield* ready.splice(0);
  }
  sheet.push(strToU8(xml + END), true);
  for (const [name, part] of Object.entries(packageParts(table.id, sheets))) open(name).push(strToU8(part), true);
  zip.end();
  yield* ready;
}
