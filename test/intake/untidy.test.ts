import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import writeXlsxFile from 'write-excel-file/node';
import { dzh, dzk, ebcdic, lines, NSN, read, sample } from './support.ts';

const anyFile = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no final newline': (text) => text.slice(0, -1),
  'blank lines': (text) => `\n \n${text.replaceAll('\n', '\n\n   \n')}`,
  'a closing Ctrl-Z': (text) => `${text}\x1a`,
  'Ctrl-Z on the last line': (text) => `${text.slice(0, -1)}\x1a`,
  'Ctrl-Z on a line of its own': (text) => `${text}\x1a\r\n`,
  'a BOM': (text) => `\uFEFF${text}`,
  'UTF-16LE': (text) => iconv.encode(text, 'utf-16le', { addBOM: true }),
  'UTF-16BE': (text) => iconv.encode(text, 'utf-16be', { addBOM: true }),
  'UTF-16LE with no BOM': (text) => iconv.encode(text, 'utf-16le'),
  'UTF-16BE with no BOM': (text) => iconv.encode(text, 'utf-16be'),
  'UTF-32': (text) => iconv.encode(text, 'utf-32le', { addBOM: true }),
  EBCDIC: ebcdic,
  'EBCDIC with NEL': (text) => ebcdic(text.replaceAll('\n', '\x85')),
  gzip: (text) => gzipSync(text),
  'gzip in two members': (text) => Buffer.concat([gzipSync(text.slice(0, 99)), gzipSync(text.slice(99))]),
  'gzip of UTF-16': (text) => gzipSync(iconv.encode(text, 'utf-16le', { addBOM: true })),
};

const blocks = (text) => text.replace(/(.{80}).*\n/g, '$1');
const recordFile = {
  ...anyFile,
  'trailing blanks trimmed': (text) => text.replace(/ +$/gm, ''),
  'trailing blanks added': (text) => text.replaceAll('\n', '       \t\n'),
  'lower case': (text) => text.toLowerCase(),
  'a BOM on every line, as joined files have': (text) => text.replace(/^(?=D)/gm, '\uFEFF'),
  'trimmed files joined with no line end': (text) => text.replace(/^((.*\n){3}.*?) *\n/, '$1'),
  'files joined with no line end': (text) => text.replace(/^((.*\n){3}.{80})\n/, '$1'),
};
const unbroken = {
  plain: blocks,
  'with a final newline': (text) => `${blocks(text)}\r\n`,
  'the last one trimmed': (text) => blocks(text).trimEnd(),
  'in EBCDIC': (text) => ebcdic(blocks(text)),
  'in UTF-16': (text) => iconv.encode(blocks(text), 'utf-16le', { addBOM: true }),
};

const rewrite =
  (change, options = {}) =>
  (text) =>
    stringify(change(parse(text)), options);
const objects = (text) => parse(text, { columns: true });
const typed = (cell) => (/^\d+(\.\d+)?$/.test(cell) ? Number(cell) : cell || null);
const tableFile = {
  ...anyFile,
  semicolons: rewrite((rows) => rows, { delimiter: ';' }),
  tabs: rewrite((rows) => rows, { delimiter: '\t' }),
  'every cell quoted': rewrite((rows) => rows, { quoted: true, quoted_empty: true }),
  'blanks around cells': rewrite((rows) => rows.map((row) => row.map((cell) => ` ${cell} `))),
  'title rows': (text) => `Stock report, "August\n[draft]\n,,\nsep=,\n${text}`,
  'empty rows': (text) => text.replaceAll('\n', '\n,,,\n'),
  'extra columns': rewrite((rows) => rows.map((row, at) => [at || '', ...row, at ? 'a "b",\nc' : 'Remarks'])),
  'columns reversed': rewrite((rows) => rows.map((row) => row.toReversed())),
  'a delimiter after every row': (text) => text.replaceAll('\n', ',\n'),
  'the header repeated': (text) => `${text}${text.split('\n')[0]}\n`,
  'headers in capitals': (text) => text.replace(/.*/, (header) => header.toUpperCase().replaceAll('_', ' ')),
  'a JSON array': (text) => JSON.stringify(objects(text)),
  'an indented JSON array': (text) => JSON.stringify(objects(text), null, 2),
  'JSON with numbers and nulls': (text) =>
    JSON.stringify(objects(text), (_, value) => (typeof value === 'string' ? typed(value) : value)),
  'JSON Lines': (text) => lines(...objects(text).map((row) => JSON.stringify(row))),
  'indented objects in a row': (text) => lines(...objects(text).map((row) => JSON.stringify(row, null, 2))),
  xlsx: (text) => writeXlsxFile(parse(text)).toBuffer(),
  'xlsx with numbers and a title': (text) =>
    writeXlsxFile([['Report'], [], ...parse(text).map((row) => row.map(typed))]).toBuffer(),
};

function sameAsClean(kind, clean, forms) {
  test.each(Object.keys(forms))('%s', async (form) => {
    const expected = await read(kind, clean);
    expect(expected.records.length).toBeGreaterThan(0);
    const input = await forms[form](clean);
    for (const sizes of [[1 << 20], [1], [79, 2]]) {
      const { records, rejects, refusal } = await read(kind, input, {}, sizes);
      expect({ records, rejects, refusal }).toEqual({ records: expected.records, rejects: [], refusal: null });
    }
  });
}

describe('depot records', () => sameAsClean('depot', sample('e024p-examples/depot.txt'), recordFile));
describe('owner history', () => sameAsClean('owner-history', sample('e024p-examples/owner-history.txt'), recordFile));
describe('unbroken blocks', () => sameAsClean('depot', sample('chapter-7/depot.txt'), unbroken));
describe.each(['items', 'owner-balances', 'activities', 'supply-classes'])('%s', (kind) => {
  sameAsClean(kind, sample(`chapter-7/${kind}.csv`), tableFile);
});

test('the receipt names the form and the encoding, and counts every line', async () => {
  const { receipt } = await read('depot', ebcdic(lines(dzh(), '', dzk({ quantity: 'X' }), dzk())));
  expect(receipt).toEqual({
    form: 'records',
    columns: null,
    encoding: 'ebcdic-037',
    accepted: 2,
    rejected: 1,
    skipped: 1,
    warnings: [],
  });
});

test('Windows-1252 is read, and said, even when only the last line shows it', async () => {
  const rows = Array.from({ length: 4000 }, () => `${NSN},PLAIN,EA,1.00`);
  const text = lines('nsn,name,ui,price', ...rows, `${NSN},Café – 3” €,EA,1.00`);
  const { records, receipt } = await read('items', iconv.encode(text, 'windows-1252'));
  expect(records.at(-1).name).toBe('Café – 3” €');
  expect(receipt).toMatchObject({ encoding: 'windows-1252', warnings: [{ code: 'encoding-assumed' }] });
});

test('a block with a byte too many or too few is rejected alone', async () => {
  const file = [dzh(), dzh().replace('EA', 'ÉA'), dzh(), dzh().replace('EA', 'E'), dzh()].join('');
  const { records, rejects } = await read('depot', file);
  expect(records).toHaveLength(3);
  expect(rejects.map(({ line, code }) => [line, code])).toEqual([
    [2, 'bad-character'],
    [4, 'shifted-record'],
  ]);
});
