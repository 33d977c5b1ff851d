import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import writeXlsxFile from 'write-excel-file/node';
import { readBatch } from '../../src/intake/read-batch.ts';
import { collector, dzh, dzk, lines, NSN, optionsFor, read, sample, textCells, workbookParts, zip } from './support.ts';

const items = sample('chapter-7/items.csv');
const balances = sample('chapter-7/owner-balances.csv');
const history = `dic,ric,nsn,unit,quantity,document_number,condition,date\nD7A,SMS,${NSN},EA,1,N1,A,220`;

describe('a file that fails whole', () => {
  test.each([
    ['items', dzh(), 'wrong-kind', '80-column records'],
    ['owner-history', lines(dzh(), dzk()), 'wrong-kind', "a depot's DZH or DZK"],
    ['depot', sample('chapter-7/owner-history.txt'), 'wrong-kind', "the owner's transactions"],
    ['depot', history, 'wrong-kind', "the owner's transactions"],
    ['depot', items, 'wrong-kind', 'a table of items'],
    ['depot', balances, 'wrong-kind', 'a table of owner-balances'],
    ['items', balances, 'wrong-kind', 'a table of owner-balances'],
    ['owner-balances', history, 'wrong-kind', 'a table of owner-history'],
    ['owner-balances', `dic,ric,nsn,ui,cc,qty\nDZH,SMS,${NSN},EA,A,1`, 'wrong-kind', 'a table of depot'],
    ['owner-balances', JSON.stringify([{ nsn: NSN, ui: 'EA', price: 1 }]), 'wrong-kind', 'a table of items'],
    ['items', JSON.stringify({ items: [{ nsn: NSN }] }), 'wrong-kind', 'wrapped around an array'],
    ['items', `${NSN},BOLT,EA,1.00\n${NSN},NUT,EA,2.00`, 'wrong-kind', 'no header'],
    ['depot', '%PDF-1.7\n0000000009 00000 n', 'wrong-kind', 'a PDF'],
    ['depot', '<!DOCTYPE html><p>Sign in', 'wrong-kind', 'a web page'],
    ['depot', 'Dear team, the file follows.', 'wrong-kind', 'plain text'],
    ['items', Buffer.from('d0cf11e0a1b11ae10000000000', 'hex'), 'wrong-kind', '.xls'],
    ['items', zip({ 'items.csv': items }), 'wrong-kind', 'a zip archive'],
    ['items', `nsn,name,ui\n${NSN},BOLT,EA`, 'missing-column', 'standard_price or acquisition_cost'],
    ['owner-balances', `nsn,cc,qty\n${NSN},A,1`, 'missing-column', 'ric'],
    ['owner-balances', `ric,nsn,cc,qty,on hand\nSMS,${NSN},A,1,2`, 'duplicate-column', '"qty" and "on hand"'],
    ['depot', dzh({ ricTo: 'S9E' }), 'no-good-record', 'S9E'],
    ['depot', gzipSync(sample('chapter-7/depot.txt')).subarray(0, -9), 'damaged-file', 'cut short'],
    ['items', `[{"nsn":"${NSN}","ui":"EA","price":1},`, 'damaged-file', 'cut short'],
    ['items', zip(workbookParts('')).subarray(0, -30), 'damaged-file', 'workbook'],
    ['items', zip(workbookParts(`<row>${textCells('nsn', 'ui', 'price')}</row><row><c`)), 'damaged-file', 'workbook'],
    ...[
      '',
      '\r\n \n',
      '\uFEFF',
      '\x1a',
      '[]',
      '[\n]\n',
      'nsn,ui,price\n,,\n',
      gzipSync(''),
      zip(workbookParts('')),
    ].map((input) => ['items', input, 'empty-file', 'no record']),
  ])('%# %s', async (kind, input, code, words) => {
    expect((await read(kind, input)).refusal).toEqual({ code, status: 422, message: expect.stringContaining(words) });
  });

  test('with no good record, the rejects have reached the sink', async () => {
    expect((await read('depot', lines(dzk({ date: '' }), dzk({ nsn: '' })))).rejects).toHaveLength(2);
  });

  test.each([false, true])("the source's own error is passed on (gzip: %s)", async (gzip) => {
    const bytes = Buffer.from(lines(...Array(2000).fill(dzh())));
    async function* cutOff() {
      yield gzip ? gzipSync(bytes, { level: 0 }).subarray(0, 100_000) : bytes;
      throw new Error('connection reset');
    }
    await expect(readBatch(cutOff(), optionsFor('depot'), collector().sink)).rejects.toThrow('connection reset');
  });
});

describe('workbooks', () => {
  const header = `<row>${textCells('nsn', 'ui', 'price', 'ciic')}</row>`;

  test('an error or an uncalculated formula is no blank, and a far cell costs nothing', async () => {
    const row = (number, last) =>
      `<row r="${number}">${textCells(NSN, 'EA')}<c><v>14.540000000000001</v></c>${last}</row>`;
    const rows = [
      row(2, '<c t="e"><v>#N/A</v></c>'),
      row(5, '<c><f>A1</f></c>'),
      row(1048576, '<c r="XFD1048576"><v>1</v></c>'),
    ];
    const { records, rejects, receipt } = await read('items', zip(workbookParts(header + rows.join(''))));
    expect(rejects).toMatchObject([
      { line: 2, value: '#N/A' },
      { line: 5, code: 'bad-code' },
    ]);
    expect(records).toMatchObject([{ standardPriceCents: 1454 }]);
    expect(receipt.skipped).toBe(1_048_573);
  });

  test('dates counted from 1904', async () => {
    const [names, cells] = history.split('\n').map((line) => line.split(','));
    const rows = `<row>${textCells(...names)}</row><row>${textCells(...cells.slice(0, -1))}<c><v>44786</v></c></row>`;
    const { records } = await read('owner-history', zip(workbookParts(rows, '<workbookPr date1904="1"/>')));
    expect(records).toMatchObject([{ day: '2026-08-14' }]);
  });

  test('the sheet that fits is read, and two that fit are refused unless one has the name of the kind', async () => {
    const data = (name) => [
      ['nsn', 'name', 'ui', 'price'],
      [NSN, name, 'EA', 1],
    ];
    const book = async (...sheets) => read('items', await writeXlsxFile(sheets).toBuffer());
    const first = { sheet: 'A', data: data('A & <B>') };
    expect(await book({ sheet: 'Notes', data: [['Read me']] }, first)).toMatchObject({
      records: [{ name: 'A & <B>' }],
      receipt: { form: 'xlsx', warnings: [{ code: 'other-sheets' }] },
    });
    expect((await book(first, { sheet: 'B', data: data('B') })).refusal.code).toBe('several-sheets');
    expect((await book(first, { sheet: 'Items', data: data('B') })).records).toMatchObject([{ name: 'B' }]);
  });
});

test('the sink is drained at least once for each MiB, even of one large chunk', async () => {
  const { sink, records } = collector();
  const counts = [0];
  sink.drain = async () => void counts.push(records.length);
  async function* whole() {
    yield Buffer.from(`${dzh()}\n`.repeat(40_000));
  }
  await readBatch(whole(), optionsFor('depot'), sink);
  expect(counts.at(-1)).toBe(40_000);
  expect(Math.max(...counts.slice(1).map((count, at) => count - counts[at])) * 81).toBeLessThanOrEqual(2 ** 20);
});
