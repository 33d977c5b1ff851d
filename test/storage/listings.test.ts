import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type Connection, connect, raw } from '../../db/client.ts';
import { lineOf, readSorted, writeStrand } from '../../db/listings.ts';
import { migrate } from '../../db/migrate.ts';
import { createDatabase } from '../support/postgres.ts';

let connection: Connection;

beforeAll(async () => {
  const url = await createDatabase();
  await migrate(url);
  connection = connect(url, 2);
});

afterAll(() => connection.close());

test('pages of merged strands are the pages of one sorted list, however unevenly the strands are filled', async () => {
  const { db } = connection;
  const strand = fc.record({
    start: fc.constantFrom('', '1', '2', '2 '),
    records: fc.array(fc.constantFrom(...'aaaaaaaaaaaaaaaaaaaab', '\\ "x"', ''), { maxLength: 200, size: 'max' }),
  });
  const wanted = fc.record({
    after: fc.constantFrom('', '', '1', '25'),
    before: fc.constantFrom('~', '~', '2~', '1'),
    holding: fc.constantFrom('', '', 'b', '\\', 'z'),
  });
  let [made, serial, pagesRead] = [0, 0, 0];
  const listings = fc.array(fc.array(strand, { maxLength: 5 }), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(listings, wanted, fc.constantFrom(7, 16, 100, 1000), async (listings, wanted, limit) => {
      const all = [];
      const listed = listings.map((strands) => ({ id: ++made, strands: strands.length }));
      for (const [at, { id: listingId }] of listed.entries()) {
        for (const [n, { start, records }] of listings[at].entries()) {
          // Keys differ in length, and some begin with others.
          const entries = records.map((record) => ({
            listingId,
            key: `${start}${(++serial * 7919) % 100_003}`,
            record,
          }));
          const fresh = entries.filter(({ key }) => !all.some((other) => other.key === key));
          await writeStrand(
            db,
            listingId,
            n,
            fresh.map(({ key, record }) => lineOf(key, record)),
          );
          all.push(...fresh);
        }
      }
      const left = all
        .filter(({ key, record }) => key > wanted.after && key < wanted.before && record.includes(wanted.holding))
        .sort((a, b) => (a.key < b.key ? -1 : 1));
      for (let after = wanted.after; after !== undefined; pagesRead++) {
        const page = await readSorted(db, listed, { ...wanted, after }, limit);
        expect(page).toEqual(left.splice(0, limit));
        after = page.at(-1)?.key;
      }
    }),
    { seed: 24, numRuns: 150 },
  );
  expect(pagesRead).toBeGreaterThan(500);
});

test('an upgrade forgets listings that were kept a row to a line, so that none is read as empty', async () => {
  const url = await createDatabase();
  await migrate(url, 2);
  const { db, close } = connect(url, 1);
  onTestFinished(close);
  const [{ id }] = await raw(db)`
    insert into batches (kind, status, as_of, append, created_by)
    values ('depot', 'loaded', '2026-05-14', false, 'qlr') returning id`;
  await raw(db)`insert into listings (batch_id, stream, ric, cutoff) values (${id}, 'dzh', 'SMS', 1)`;
  await migrate(url);
  expect(await raw(db)`select from listings`).toHaveLength(0);
});
