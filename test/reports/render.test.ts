import { parse } from 'csv-parse/sync';
import readWorkbook from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import { toDay } from '../../src/records/dates.ts';
import { render } from '../../src/reports/render.ts';
import { renderXlsx } from '../../src/reports/render-xlsx.ts';
import { left, type Report, type ReportCell, right } from '../../src/reports/table.ts';

const NAMES = ['=1+1', '+1', '-1', '@SUM(A1)', '<b>&amp;', 'NUT, "LOCK"', '000100', '1E5', 'É\u001b[2J'];

const tableOf = (rows: ReportCell[][]): Report => ({
  ...{ id: 'F-000', title: 'Test', captions: ['CAPTION'], owner: 'S9C', date: toDay('1996-12-31') },
  columns: [left('NSN', 15), left('Name', 12), right('Qty', 9), right('Value', 13)],
  rows: rows.map((cells) => ({ cells })),
});
const table = tableOf(NAMES.map((name) => [{ nsn: '0305000000101' }, name, -1200, { money: '-1234.50' }]));

async function bytesOf(pieces: AsyncIterable<string | Uint8Array>) {
  const all = [];
  for await (const piece of pieces) all.push(Buffer.from(piece));
  return Buffer.concat(all);
}

describe('CSV', () => {
  test('stock numbers keep their digits, figures stay figures, and no text can run or turn into a number', async () => {
    const rows: string[][] = parse(await bytesOf(render(table, 'csv')), { bom: true });
    expect(rows.slice(0, 2)).toEqual([
      ['NSN', 'Name', 'Qty', 'Value'],
      ['0305-00-000-0101', "'=1+1", '-1200', '-1234.50'],
    ]);
    expect(rows.slice(2, 9).map((row) => row[1])).toEqual([
      "'+1",
      "'-1",
      "'@SUM(A1)",
      '<b>&amp;',
      'NUT, "LOCK"',
      "'000100",
      "'1E5",
    ]);
  });
});

describe('xlsx', () => {
  test('text is text and figures are numbers, to another reader', async () => {
    const [sheet] = await readWorkbook(await bytesOf(render(table, 'xlsx')));
    expect(sheet?.data.slice(1)).toEqual(
      NAMES.map((name) => ['0305000000101', name.replace('\u001b', ' '), -1200, -1234.5]),
    );
  });

  test('a report too long for one sheet goes on in the next', async () => {
    const sheets = await readWorkbook(await bytesOf(renderXlsx(table, 5)));
    expect(sheets.map(({ sheet, data }) => [sheet, data.length])).toEqual([
      ['F-000', 5],
      ['F-000 (2)', 5],
      ['F-000 (3)', 2],
    ]);
  });
});

describe('text', () => {
  test('has the standard heading, trailing minus signs and no control characters', async () => {
    const lines = String(await bytesOf(render(table, 'text'))).split('\n');
    expect(lines[0]).toMatch(/^F-000 +DSC S9C +ORC +TEST +DATE 96366 +PAGE 1$/);
    expect(lines[6]).toBe('0305000000101   =1+1            1,200-    $1,234.50-');
    expect(lines.join('')).not.toMatch(/\p{Cc}/u);
  });

  test.for(['😀', 'e\u0301', '🇩🇪', '👩‍🔧', '𠮷', 'कि'])('cuts and pads %s as one character', async (character) => {
    const names = [`ELEVEN LONG${character}${character}`, character];
    const text = String(await bytesOf(render(tableOf(names.map((name) => ['', name, 1])), 'text')));
    expect(text.split('\n').slice(6, 8)).toEqual([
      `${' '.repeat(16)}ELEVEN LONG${character}        1`,
      `${' '.repeat(16)}${character}${' '.repeat(11)}        1`,
    ]);
  });

  test('breaks into numbered pages, and loses no row', async () => {
    const pages = String(await bytesOf(render(tableOf(Array(120).fill(['ROW'])), 'text'))).split('\f');
    expect(pages.map((page) => [/PAGE (\d+)/.exec(page)?.[1], page.match(/^ROW/gm)?.length])).toEqual([
      ['1', 54],
      ['2', 54],
      ['3', 12],
    ]);
  });

  test('says when there is nothing to report', async () => {
    expect(String(await bytesOf(render(tableOf([]), 'text')))).toContain('NOTHING TO REPORT');
  });
});
