import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import writeXlsxFile from 'write-excel-file/node';
import { isQuantity } from '../../src/intake/records/fields.ts';
import { Splitter } from '../../src/intake/tables/splitter.ts';
import { toDay, toIso, toYddd } from '../../src/records/dates.ts';
import { BATCH_KINDS } from '../../src/records/kinds.ts';
import { toDecimal } from '../../src/records/money.ts';
import { readQuantity, writeQuantity } from '../../src/records/quantity.ts';
import { dzh, dzk, lines, NSN, read, sample } from './support.ts';

const check = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 207_302, numRuns });
const textOf = (characters, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength });
const code = (minLength, maxLength = minLength) => textOf('ABCDKMZ01237', minLength, maxLength);
const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 5 });

describe('writing, then reading', () => {
  const movement = fc.record({
    dic: fc.constantFrom('D7A', 'D6K', 'A5A', 'ZZ1'),
    nsn: fc.oneof(
      textOf('0123456789', 13, 13),
      code(0, 14).map((rest) => `L${rest}`),
    ),
    quantity: fc.oneof(
      fc.integer({ min: -99_999, max: 99_999 }),
      fc.integer({ min: -9999, max: 9999 }).map((n) => n * 1000),
    ),
    documentNumber: code(1, 14),
    suffix: code(0, 1),
    lineItem: code(0, 6),
    advice: code(0, 2),
    condition: code(1),
    day: fc.integer({ min: toDay('2016-09-01'), max: toDay('2026-08-21') }).map(toIso),
  });

  test('gives a DZK back, from 80 columns and from a table alike', () =>
    check(150, fc.array(movement, { minLength: 1 }), sizes, async (movements, sizes) => {
      const images = movements.map(({ dic, quantity, day, ...fields }) =>
        dzk({ ...fields, originalDic: dic, quantity: writeQuantity(quantity), date: toYddd(toDay(day)) }),
      );
      const rows = movements.map(({ dic, ...fields }) => ({
        ...fields,
        originalDic: dic,
        ric: 'SMS',
        ui: 'EA',
        purpose: 'A',
      }));
      const { records } = await read('depot', lines(...images), {}, sizes);
      expect(records).toMatchObject(movements);
      expect((await read('depot', stringify(rows, { header: true }), {}, sizes)).records).toEqual(records);
    }));

  test('gives an item back, whatever its name and price', () => {
    const name = textOf('aZ9 ,;"\'=<é☃😀', 0, 12).map((text) => text.trim());
    const item = fc.record({ name, standardPriceCents: fc.nat(999_999_999) });
    return check(
      150,
      fc.array(item, { minLength: 1 }),
      fc.constantFrom(',', ';', '\t'),
      sizes,
      async (items, delimiter, sizes) => {
        const rows = items.map(({ name, standardPriceCents }) => ({
          nsn: NSN,
          name,
          ui: 'EA',
          price: toDecimal(standardPriceCents),
        }));
        for (const file of [stringify(rows, { header: true, delimiter }), JSON.stringify(rows)]) {
          expect((await read('items', file, {}, sizes)).records).toMatchObject(items);
        }
      },
    );
  });
});

test('the splitter agrees with csv-parse on well-formed text', () => {
  const rows = fc.array(fc.array(textOf('a1 ,"\n\ré', 0, 6), { minLength: 2, maxLength: 4 }), { minLength: 1 });
  return check(500, rows, fc.constantFrom('\n', '\r\n', '\r'), async (rows, ending) => {
    const text = stringify(rows, { record_delimiter: ending, quoted_match: /[\r\n]/ });
    const found = [];
    const splitter = new Splitter(',', (cells) => found.push(cells));
    for (const line of text.match(/[^\r\n]*(\r\n?|\n)/g)) splitter.write(line);
    splitter.end();
    expect(found).toEqual(parse(text, { relax_column_count: true }));
  });
});

test('the byte check of a quantity agrees with readQuantity', () =>
  check(3000, textOf('0019}JRMS -', 5, 5), async (field) => {
    expect(isQuantity(Buffer.from(field), { start: 0, end: 5 })).toBe(readQuantity(field) !== null);
  }));

describe('fuzz', () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n\r\t\0 ,;"{}[]\\.-0')));
  const edits = fc.array(fc.record({ at: fc.nat(), drop: fc.nat(3), add: fc.array(byte, { maxLength: 3 }) }), {
    maxLength: 8,
  });
  const mutate = (input, edits) => {
    const bytes = [...Buffer.from(input)];
    for (const { at, drop, add } of edits) bytes.splice(at % bytes.length, drop, ...add);
    return Buffer.from(bytes);
  };
  const balances = sample('chapter-7/owner-balances.csv');
  const objects = parse(balances, { columns: true });
  const historyRows = ['03/04/2026', '4/13/26', '6220'].map((date) => `D7A;SMS;${NSN};1.000;N1;A;${date}`);

  async function survives(kind, bytes, sizes) {
    const whole = await read(kind, bytes);
    const cut = await read(kind, bytes, {}, sizes);
    expect(cut.refusal).toEqual(whole.refusal);
    if (!whole.refusal) expect(cut).toEqual(whole);
    const texts = [...whole.rejects, ...whole.records, whole.refusal ?? {}].flatMap(Object.values).join('|');
    expect(texts).not.toMatch(/[\0\p{Cs}]/u);
    return whole;
  }

  test.each([
    ['depot', lines(dzh(), dzk(), `${dzk()}2026-08-10`, dzh(), dzk())],
    ['owner-history', sample('e024p-examples/violations.txt')],
    ['owner-balances', balances],
    ['owner-history', lines('dic;ric;nsn;qty;doc;cc;date', ...historyRows)],
    ['owner-balances', lines(...objects.map((row) => JSON.stringify(row)))],
  ])('%# damaged %s: every line is accounted for, at any chunking', (kind, clean) =>
    check(300, edits, sizes, async (edits, sizes) => {
      const bytes = mutate(clean, edits);
      const { receipt, rejects } = await survives(kind, bytes, sizes);
      if (!receipt || receipt.form === 'json') return;
      const all = bytes.toString('latin1').split(/\r\n?|\n/);
      if (['', '\x1a'].includes(all.at(-1))) all.pop();
      const counted = receipt.accepted + receipt.rejected + receipt.skipped;
      expect(rejects).toHaveLength(receipt.rejected);
      // A lost line end can leave two records on one line, and two added quotes one row on two.
      if (receipt.form === 'records' && all.some((line) => line.length > 100)) {
        expect(counted).toBeGreaterThanOrEqual(all.length);
      } else if (receipt.form !== 'delimited' || bytes.indexOf('"') === bytes.lastIndexOf('"')) {
        expect(counted).toBe(all.length);
      }
    }),
  );

  test.each([
    ['blocks', 'depot', () => dzh().repeat(5)],
    ['quoted cells', 'items', () => sample('f024e-sample/items.csv')],
    ['a JSON array', 'owner-balances', () => JSON.stringify(objects)],
    ['UTF-16', 'depot', () => Buffer.from(`\uFEFF${lines(dzh(), dzk())}`, 'utf16le')],
    ['gzip', 'owner-balances', () => gzipSync(balances)],
    ['xlsx', 'owner-balances', () => writeXlsxFile(parse(balances)).toBuffer()],
  ])('damaged %s give records, rejects or a refusal', async (_, kind, make) => {
    const clean = await make();
    await check(150, edits, sizes, async (edits, sizes) => void (await survives(kind, mutate(clean, edits), sizes)));
  });

  test('random bytes are refused', () =>
    check(
      300,
      fc.constantFrom(...BATCH_KINDS),
      fc.array(byte, { maxLength: 300, size: 'max' }),
      sizes,
      async (kind, bytes, sizes) => {
        expect((await survives(kind, Buffer.from(bytes), sizes)).refusal).not.toBeNull();
      },
    ));
});
