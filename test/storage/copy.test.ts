import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Connection, connect, raw } from '../../db/client.ts';
import { KeyedRows } from '../../db/keyed-rows.ts';
import { migrate } from '../../db/migrate.ts';
import { readUpload, writeUpload } from '../../db/uploads.ts';
import { SERVICE } from '../../src/service/admin/audit.ts';
import { openBatch } from '../../src/service/batches/batches.ts';
import { createDatabase } from '../support/postgres.ts';

let connection: Connection;

beforeAll(async () => {
  const url = await createDatabase();
  await migrate(url);
  connection = connect(url, 2);
});

afterAll(() => connection.close());

const MIB = 1 << 20;
const records = (bytes: number) => Buffer.alloc(bytes, 'DZHS9C25305000000001  EA0000000533\n');
const noise = (bytes: number) => createHash('shake128', { outputLength: bytes }).digest();

test.for([
  ['one byte', [records(1)], 1],
  ['eight whole pieces', [records(8 * MIB)], MIB],
  ['a byte more', [records(8 * MIB), records(1)], MIB],
  ['pieces that do not compress among those that do', [records(7 * MIB), noise(3 * MIB), records(9 * MIB)], 4 * MIB],
] as const)('a file of %s reads back as it came', async ([, parts, mostStored]) => {
  const { db } = connection;
  const { id } = await openBatch(db, SERVICE, { kind: 'depot' });
  await writeUpload(db, id, parts);
  expect((await buffer(readUpload(db, id))).equals(Buffer.concat(parts))).toBe(true);
  const [stored] = await raw(db)`select sum(length(data))::int as bytes from uploads where batch_id = ${id}`;
  expect(stored?.bytes).toBeLessThanOrEqual(mostStored);
});

test('more files at once than the pool has connections are all stored', async () => {
  const { db } = connection;
  const roundTrip = async (file: Buffer) => {
    const { id } = await openBatch(db, SERVICE, { kind: 'depot' });
    await writeUpload(db, id, [file]);
    return (await buffer(readUpload(db, id))).equals(file);
  };
  const files = Array.from({ length: 100 }, (_, n) => noise(1 + 5000 * n));
  expect(await Promise.all(files.map(roundTrip))).toEqual(files.map(() => true));
});

test("a run's rows reach the table whole, whatever their text holds", async () => {
  const { db } = connection;
  await raw(db)`create table sample (run_id int, nsn text, remark text, quantity bigint, detail json)`;
  const text = fc.string({ unit: fc.constantFrom(...'aN\\\t\n\r".é€😀') });
  const row = fc.record({
    nsn: fc.stringMatching(/^\d{9}$/),
    remark: fc.option(text),
    quantity: fc.option(fc.integer({ min: -9_999_999_999, max: 9_999_999_999 })),
    detail: fc.option(fc.record({ name: text })),
  });
  const added = fc.sample(row, { seed: 24, numRuns: 3000 });
  const rows = new KeyedRows('sample', 'remark, quantity, detail', 7);
  for (const { nsn, remark, quantity, detail } of added) rows.row(nsn).text(remark).number(quantity).json(detail);
  await rows.write(db);

  const stored = await raw(db)`select nsn, remark, quantity::float8, detail from sample where run_id = 7`;
  const spelt = (all) => all.map((one) => JSON.stringify(one)).sort();
  expect(spelt([...stored])).toEqual(spelt(added));
});
