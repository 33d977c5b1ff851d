import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type LooseRows, PlainRows } from '../../src/blocks/chunk.ts';
import { hashRow, hashStockNumber } from '../../src/blocks/hash.ts';
import { PackedRows, packRows } from '../../src/blocks/packing.ts';
import { Partitioner } from '../../src/blocks/partitioner.ts';
import { readBalances, readItems } from '../../src/blocks/text.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { ROW_WIDTH } from '../../src/records/rows.ts';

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
        slots: Uint16Array.from({ length: count }, (_, i) => i * 7),
        days: new Uint16Array(count).fill(salt),
      };
      const [plain, packed] = [new PlainRows(loose), new PackedRows(packRows(loose))];
      const index = salt % count;
      expect(packed.text(0, count)).toBe(plain.text(0, count));
      expect([packed.text(index, count), packed.byte(index, 9)]).toEqual([
        plain.text(index, count),
        plain.byte(index, 9),
      ]);
      expect([packed.slots, packed.days]).toEqual([loose.slots, loose.days]);
    }),
    SEEDED,
  );
});

test('a chunk that is cut short is refused, not misread', () => {
  const data = packRows({ bytes: rowOf('1'), slots: Uint16Array.of(1), days: Uint16Array.of(1) });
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

test("each row lands in its activity's and stock number's chunk, in the order of the file", () => {
  const partitioner = new Partitioner(true);
  const written = Array.from({ length: 9000 }, (_, n) => ({
    ric: ['SMA', 'SMB', 'SMC'][n % 3] as string,
    nsn: String(n % 700),
    n,
  }));
  for (const { ric, nsn, n } of written) partitioner.addRow('owner-history', ric, rowOf(nsn, String(n)), n);
  const read = partitioner.takeChunks().flatMap(({ ric, bucket, content }) => {
    const rows = new PlainRows(content as LooseRows);
    return Array.from(rows.days, (n, i) => ({
      ric,
      nsn: rows
        .text(i, i + 1)
        .slice(7, 22)
        .trim(),
      n,
      hash: (bucket << 16) | (rows.slots[i] ?? 0),
    }));
  });
  const filed = written.map((row) => ({ ...row, hash: hashStockNumber(row.nsn) }));
  expect(read).toEqual(filed.sort((a, b) => a.ric.localeCompare(b.ric) || a.hash - b.hash));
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
      const balance = { nsn: '7', purpose: 'A', condition: 'F', quantity: number % 1e10, underInventory: false };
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
