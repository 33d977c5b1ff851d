// When listings are sorted, and who waits for that. The service has a worker only where a test starts one.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../db/client.ts';
import { dumpDatabase, loadDatabase } from '../../db/embedded/dump.ts';
import { migrate } from '../../db/migrate.ts';
import { sweep } from '../../src/service/admin/sweep.ts';
import { holdTable, startWorker } from '../faults/support.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { ADMIN_KEY, type Service, startService, until } from '../support/service.ts';
import { Activity, FEB, MAR, nsn } from './support.ts';

const LINES = 130_000;
const LISTINGS = ['/v1/balances', '/v1/reports/F-203B', '/v1/reports/F-467'];

let service: Service;
let url: string;
let depot: Activity;

const newWorker = () => startWorker({ DATABASE_URL: url });
const count = async (rows: string) => (await query(url, `select count(*)::int from ${rows}`))[0].count;
const forget = () => query(url, 'truncate listings, listing_blocks');
const ask = (path: string, prefer: string) =>
  fetch(service.api.url + path, { headers: { authorization: `Bearer ${ADMIN_KEY}`, prefer } });

beforeAll(async () => {
  service = await startService(['--no-worker']);
  url = service.databaseUrl as string;
  const worker = await newWorker();
  depot = await Activity.create(service.api);
  await depot.load('owner-balances', depot.balancesFile([[1, 1, null]]), { cutoff: FEB });
  const balances = Array.from({ length: LINES }, (_, n) => [1000 + n, n, null]);
  await depot.load('owner-balances', depot.balancesFile(balances), { cutoff: MAR });
  const dzk = (date: string) => depot.record('depot', ['A5A', 1, 'W25G1U50200001', date]);
  const { id } = await depot.load('depot', dzk('2025-02-01'));
  await query(url, `update batches set created_at = created_at - interval '2 days' where id = ${id}`);
  await depot.load('depot', [depot.dzh(MAR, 1, 5), dzk('2025-03-01')]);
  await worker.stop();
});
afterAll(() => service?.stop());

test('more readers than there are connections wait on one, and are all answered with no worker running', async () => {
  const { api } = service;
  await forget();
  const held = await holdTable(url, 'listing_blocks');
  onTestFinished(held.release);
  const waiting = Array.from({ length: 60 }, (_, n) => api.get(LISTINGS[n % 3]));
  await held.reached();
  for (const path of [...LISTINGS, `${LISTINGS[2]}?format=csv`]) {
    const answer = await ask(path, 'wait=0, Respond-Async');
    const said = [answer.status, answer.headers.get('retry-after'), answer.headers.get('preference-applied')];
    expect([...said, await answer.text()]).toEqual([202, '1', 'respond-async', '']);
  }
  expect((await api.get('/v1/activities')).items).toHaveLength(1);
  expect(await count("pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'")).toBe(1);

  await held.release();
  const pages = await Promise.all(waiting);
  expect(pages.map(({ items }) => items.length)).toEqual(pages.map((_, n) => (n % 3 ? 1 : 100)));
  expect(await count('listings')).toBe(3);
});

test('a client that only polls gets its answer', async () => {
  await forget();
  const answer = await until('the listing', async () => {
    const polled = await ask('/v1/balances?limit=1', 'respond-async');
    return polled.status === 202 ? undefined : polled;
  });
  expect((await answer.json()).items).toMatchObject([{ nsn: nsn(1000), quantity: 0 }]);
});

test("an idle worker sorts each activity's latest parts, and no others", async () => {
  await forget();
  const worker = await newWorker();
  onTestFinished(async () => void (await worker.stop()));
  await until('the largest to be sorted', () => count(`listings where lines = ${LINES} and buckets_left = 0`));
  expect(await query(url, 'select stream, lines from listings order by 1')).toEqual([
    { stream: 'depot-history', lines: 1 },
    { stream: 'dzh', lines: 1 },
    { stream: 'owner-balances', lines: LINES },
  ]);
  const held = await holdTable(url, 'chunks', 'access exclusive');
  onTestFinished(held.release);
  for (const path of LISTINGS) expect((await service.api.get(path)).items).not.toEqual([]);
});

test('a worker gives way to other work after one strand, and a reader goes on from there with the same cursors', async () => {
  const { api } = service;
  const pagesAt = (...serials: number[]) =>
    Promise.all(serials.map((n) => api.get(`/v1/balances?limit=3&search=${nsn(n).slice(0, -1)}`)));
  await forget();
  for (const path of LISTINGS) await api.get(path);
  const undisturbed = await pagesAt(1000, 50_000, 130_000);
  await query(url, "delete from listings where stream = 'owner-balances'");
  const held = await holdTable(url, 'listing_blocks');
  onTestFinished(held.release);
  const worker = await newWorker();
  onTestFinished(async () => void (await worker.stop('SIGKILL')));
  await until('the worker to write a strand', () =>
    count("pg_stat_activity where datname = current_database() and query like 'copy listing_blocks%'"),
  );
  await query(url, "insert into tasks (kind, not_before) values ('review', now() + interval '1 hour')");
  onTestFinished(async () => void (await query(url, 'delete from tasks')));
  await held.release();
  await until('the strand', () => count("listings where stream = 'owner-balances'"));
  // It finishes any strand that it has begun.
  await worker.stop();
  expect(await query(url, 'select strands from listings where buckets_left > 0')).toEqual([{ strands: 1 }]);

  expect(await pagesAt(1000, 50_000, 130_000)).toEqual(undisturbed);
  expect(await count(`listings where lines = ${LINES} and buckets_left = 0`)).toBe(1);
});

test('a listing is kept for as long as it is read, and is left out of a backup', async () => {
  const { db, close } = connect(url);
  onTestFinished(close);
  const read = () => service.api.get('/v1/reports/F-467');
  const sweptAfter = async (hours: number) => {
    await query(url, `update listings set used_at = used_at - interval '${hours} hours'`);
    await sweep(db);
    return (await count('listing_blocks')) === 0;
  };
  await forget();
  const page = await read();
  expect(await sweptAfter(23)).toBe(false);
  expect(await read()).toEqual(page);
  expect([await sweptAfter(23), await sweptAfter(2)]).toEqual([false, true]);
  expect(await read()).toEqual(page);

  const [file, restored] = [join(process.env.QLR_TEST_FOLDER, 'sorting.qlrbackup'), await createDatabase()];
  await dumpDatabase(url, file, new AbortController().signal);
  await loadDatabase(restored, file, migrate, new AbortController().signal);
  expect(await query(restored, 'select from listings union all select from listing_blocks')).toEqual([]);
});
