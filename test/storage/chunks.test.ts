import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Chunk, PlainRows, type UnpackedRows } from '../../src/chunks/chunk.ts';
import { hashRow, hashStockNumber } from '../../src/chunks/hash.ts';
import { PackedRows, packRows } from '../../src/chunks/packing.ts';
import { Partitioner } from '../../src/chunks/partitioner.ts';
import { readBalances, readItems } from '../../src/chunks/text.ts';
import { LAST_DAY } from '../../src/records/dates.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { isRowOf, ROW_WIDTH } from '../../src/records/rows.ts';

const SEEDED = { seed: 24, numRuns: 100 };

function rowOf(nsn: string, documentNumber = '') {
  const row = Buffer.alloc(ROW_WIDTH);
  row.write(writeRecord('transaction', { dic: 'D7A', nsn, documentNumber }));
  return row;
}

test('packed rows read back byte for byte, whatever their columns hold', () => {
  const rows = fc.tuple(
    fc.integer({ min: 1, max: 400 }),
    fc.uint8Array({ minLength: ROW_WIDTH, maxLength: ROW_WIDTH }),
    fc.nat(),
  );
  fc.assert(
    fc.property(rows, ([count, variety, salt]) => {
      const bytes = Uint8Array.from(
        { length: count * ROW_WIDTH },
        (_, i) => (Math.imul(i + salt, 2654435761) >>> 9) % ((variety[i % ROW_WIDTH] ?? 0) + 1),
      );
      const loose = {
        bytes,
        places: Int32Array.from({ length: count }, (_, i) => count - 1 - i),
        slots: Uint16Array.from({ length: count }, (_, i) => i * 7),
        days: new Uint16Array(count).fill(salt),
      };
      const [plain, packed] = [new PlainRows(loose), new PackedRows(packRows(loose))];
      const index = salt % count;
      expect(plain.text(0, 1)).toBe(Buffer.from(bytes.subarray(-ROW_WIDTH)).toString('latin1'));
      expect(packed.text(0, count)).toBe(plain.text(0, count));
      expect([packed.text(index, count), packed.byte(index, 9)]).toEqual([
        plain.text(index, count),
        plain.byte(index, 9),
      ]);
      const squares = Float64Array.from({ length: 256 }, (_, byte) => byte * byte);
      const weights = [0, salt % ROW_WIDTH, ROW_WIDTH - 1].map((column) => [column, squares] as const);
      const [weighed, expected] = [new Float64Array(count), new Float64Array(count)];
      packed.weigh(weights, weighed);
      plain.weigh(weights, expected);
      expect(weighed).toEqual(expected);
      expect([packed.slots, packed.days]).toEqual([loose.slots, loose.days]);
    }),
    SEEDED,
  );
});

test('a chunk that is cut short is refused, not misread', () => {
  const data = packRows({
    bytes: rowOf('1'),
    places: Int32Array.of(0),
    slots: Uint16Array.of(1),
    days: Uint16Array.of(1),
  });
  expect(() => new PackedRows(data.subarray(0, -2))).toThrow('damaged');
});

test('the hash that stored chunks are filed by never changes', () => {
  expect(['5305000000101', '1005LLN123456', '7'].map(hashStockNumber)).toMatchInlineSnapshot(`
    [
      2969339,
      12939290,
      8004010,
    ]
  `);
  expect(hashRow(rowOf('1005LLN123456'))).toBe(hashStockNumber('1005LLN123456'));
});

function rowsIn(chunks: Chunk[]) {
  return chunks.flatMap(({ ric, bucket, content }) => {
    const rows = new PlainRows(content as UnpackedRows);
    return Array.from(rows.days, (day, i) => {
      const image = rows.text(i, i + 1);
      const hash = (bucket << 16) | (rows.slots[i] ?? 0);
      return `${ric} ${image.slice(7, 22).trim()} ${image.slice(29, 43).trim()} ${day} ${hash}`;
    });
  });
}

test.each([
  { keep: true, activities: 3, stockNumbers: 700 },
  { keep: false, activities: 3, stockNumbers: 700 },
  { keep: true, activities: 1, stockNumbers: 1 },
  { keep: false, activities: 257, stockNumbers: 5 },
])("each row lands in its activity's and stock number's chunk, in the order of the file: %o", (shape) => {
  const partitioner = new Partitioner(shape.keep);
  const segments = [300, 9000, 0, 1, 2500].map((count) => {
    const written = Array.from({ length: count }, (_, n) => {
      const nsn = String(n % shape.stockNumbers);
      return { part: n % shape.activities, nsn, n, day: LAST_DAY - n - count, hash: hashStockNumber(nsn) };
    });
    for (const { part, nsn, n, day } of written)
      partitioner.addRow('owner-history', `S${part}`, rowOf(nsn, String(n)), day);
    const expected = written
      .sort((a, b) => (a.hash >>> 16) - (b.hash >>> 16) || a.part - b.part || a.hash - b.hash)
      .map(({ part, nsn, n, day, hash }) => `S${part} ${nsn} ${n} ${day} ${hash}`);
    const chunks = partitioner.takeChunks();
    expect(rowsIn(chunks)).toEqual(expected);
    return { chunks, expected };
  });
  if (shape.keep) for (const { chunks, expected } of segments) expect(rowsIn(chunks)).toEqual(expected);
});

test('items and balances read back as they were written', () => {
  const name = fc.string({ unit: 'grapheme', maxLength: 300 }).filter((text) => !/\p{Cc}/u.test(text));
  fc.assert(
    fc.property(name, fc.maxSafeNat(), fc.constantFrom(null, '', 'X'), (text, number, shelfLifeCode) => {
      const codes = {
        securityCode: '$',
        shelfLifeCode,
        inventoryCategory: '',
        keyCode: 'DR',
        replacedBy: '1'.repeat(15),
        managerRic: 'S9E',
      };
      const item = {
        nsn: 'N'.repeat(15),
        name: text,
        unit: 'EA',
        standardPriceCents: number % 1e9,
        acquisitionCostCents: 0,
        ...codes,
        backordered: true,
      };
      const unit = number % 2 ? 'DZ' : '';
      const balance = { nsn: '7', purpose: 'A', condition: 'F', quantity: number % 1e10, underInventory: false, unit };
      const partitioner = new Partitioner(true);
      partitioner.addItem(item);
      partitioner.addItem(item);
      partitioner.addBalance('SMS', 1, balance);
      const [items = '', balances = ''] = partitioner
        .takeChunks()
        .map(({ content }) => Buffer.from(content as Uint8Array).toString());
      expect([readItems([items]), readBalances([balances], '7'), readItems([items], 'N')]).toEqual([
        [item, item],
        [balance],
        [],
      ]);
    }),
    SEEDED,
  );
});

test.each([
  ['5305000000104', '5305000000104', true],
  ['5305000000104', '530500000010', false],
  ['530500000010', '5305000000104', false],
  ['5305000000104AB', '5305000000104AB', true],
  ['5305000000104AB', '5305000000104A', false],
])('a row of %s is one of %s: %s', (own, asked, expected) => {
  const row = writeRecord('transaction', { dic: 'D7A', nsn: own, unit: 'EA' });
  expect(isRowOf(asked, `before${row}`, 6)).toBe(expected);
});
