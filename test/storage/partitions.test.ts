import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { dumpDatabase } from '../../db/embedded/dump.ts';
import { migrate } from '../../db/migrate.ts';
import { makePartitionsFor, partitionsOf, rewritePartition } from '../../db/partitions.ts';
import { countLines, readLines, readLinesOf, writeSampled } from '../../db/run-lines.ts';
import { readRecords, writeImages } from '../../db/run-records.ts';
import { SERVICE } from '../../src/service/admin/audit.ts';
import { reclaimSpace } from '../../src/service/retention/clearing.ts';
import { applyRetention, findRemovals } from '../../src/service/retention/removing.ts';
import { setRetention } from '../../src/service/retention/rules.ts';
import { scratch } from '../embedded/folders.ts';
import { holdTable } from '../faults/support.ts';
import { cleared, countIn, dbAt, HARSHEST, NEVER, restored } from '../retention/support.ts';
import { createDatabase, query } from '../support/postgres.ts';

const TABLES = ['run_lines', 'run_line_tags', 'run_findings', 'run_records', 'run_unapplied'];
/** How many migrations release 0.4.0 had. */
const UNPARTITIONED = 11;

/** A run with so many rows in each of its tables. A posted one ends those of its activity that have lower ids. */
const runOf = (id: number, status: string, lines = 3) => `
  insert into runs (id, ric, cutoff, status, request, auto_post, after_seq, created_by, posted_at) overriding system value
  values (${id}, 'SMS', date '2000-01-01' + ${id}, '${status}', '{}', false, 0, 'test', now());
  create temporary table n as select ${id} as id, lpad(n::text, 13, '0') as nsn, n from generate_series(1, ${lines}) n;
  insert into run_lines (run_id, nsn, condition, unit_of_issue, purpose, owner_quantity, detail)
    select id, nsn, 'A', 'EA', 'A', n, json_build_object('name', E'é\\t\\\\' || n) from n;
  insert into run_line_tags select id, nsn, 'A', 'F-024F', n from n;
  insert into run_findings select id, nsn, 'A', 'unexplained', '', 1, n from n;
  insert into run_records select id, nsn, 0, 0, 'D8B', 'A', n, null, 'owner', '', 'image' from n;
  insert into run_unapplied select id, nsn, 'A', 0, n, false from n;
  drop table n;`;

async function databaseWith(...runs: Parameters<typeof runOf>[]) {
  const url = await createDatabase();
  await migrate(url);
  const db = dbAt(url);
  for (const run of runs) {
    await makePartitionsFor(db, run[0]);
    await query(url, runOf(...run));
  }
  return { url, db };
}

const contents = (url: string, where = 'true') =>
  query(
    url,
    TABLES.map((table) => `select md5(string_agg(t::text, '' order by t::text)) from ${table} t where ${where}`).join(
      ' union all ',
    ),
  );

/** A transaction that stays open until the test ends. */
async function openTransaction(url: string, statements: string) {
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  onTestFinished(() => sql.end({ timeout: 0 }));
  await sql.unsafe(`begin; ${statements}`);
  return sql;
}

async function expectGuarded(url: string, suffix: string) {
  for (const table of TABLES.map((name) => name + suffix))
    for (const statement of [`update ${table} set nsn = nsn`, `delete from ${table}`, `truncate ${table}`])
      await expect(query(url, statement), statement).rejects.toThrow(/is refused/);
}

test("the upgrade keeps each table's file as its first partition, and an analyst's view and grant follow", async () => {
  const url = await createDatabase();
  const analyst = `analyst_${randomBytes(4).toString('hex')}`;
  await migrate(url, UNPARTITIONED);
  await query(
    url,
    `${runOf(1, 'posted')} ${runOf(300, 'ready')}
    create role ${analyst}; grant select on run_lines to ${analyst}; create index on run_lines (purpose);
    create view runs_seen with (security_barrier) as select distinct run_id from run_lines`,
  );
  const files = (suffix: string) =>
    query(
      url,
      `select pg_relation_filenode(name || '${suffix}') from unnest('{${TABLES},run_lines_infloat,run_lines_run_id_nsn_condition_pk}'::text[]) name`,
    );
  const before = [await files(''), await contents(url)];
  await migrate(url);
  expect([await files('_p0'), await contents(url)]).toEqual(before);
  expect(await countIn(url, "pg_indexes where tablename = 'run_lines_p0'")).toBe(3);
  for (const suffix of ['', '_p0']) await expectGuarded(url, suffix);

  for (const id of [511, 512]) await makePartitionsFor(dbAt(url), id);
  expect(await query(url, 'select * from run_ranges() order by 1')).toEqual([
    { first: 0, beyond: 512 },
    { first: 512, beyond: 768 },
  ]);
  await query(url, runOf(512, 'posted'));
  await expectGuarded(url, '_p512');
  expect(await countIn(url, 'runs_seen')).toBe(3);
  expect(await query(url, `select has_table_privilege('${analyst}', 'run_lines', 'select') as may`)).toEqual([
    { may: true },
  ]);
});

test('partitions are made once, while others are reading and writing', async () => {
  const { url, db } = await databaseWith([1, 'posted']);
  const writer = await openTransaction(url, `${runOf(2, 'running')} select from run_lines`);
  await Promise.all([256, 257, 256, 600].map((id) => makePartitionsFor(db, id)));
  await writer.unsafe(`${runOf(256, 'running')} commit`);
  expect(await countIn(url, 'run_ranges()')).toBe(3);
  expect(await countLines(db, 256)).toBe(3);
});

test("a run's reads and writes touch only its own partitions, where other runs have the same ctids", async () => {
  const { url, db } = await databaseWith([1, 'ready'], [256, 'running']);
  const other = await contents(url, 'run_id = 1');
  const locked = await openTransaction(url, `lock table ${TABLES.map((table) => `${table}_p0`)}`);
  const lines = await readLines(db, 256, { report: 'F-024F' }, 2);
  const records = await readRecords(db, 256, { to: 'anyone' }, 2);
  await db.transaction(async (tx) => {
    await writeSampled(
      tx,
      256,
      lines.map((line) => ({ ...line, reports: ['F-024D-2'] })),
    );
    await writeImages(
      tx,
      256,
      records.map((record) => ({ ...record, image: 'numbered' })),
    );
  });
  expect(await readLinesOf(db, 256, [lines[0].nsn])).toMatchObject([{ reports: ['F-024D-2'] }]);
  await locked`commit`;
  expect(await countIn(url, "run_records where image = 'numbered'")).toBe(2);
  expect(await countIn(url, "run_line_tags where tag = 'F-024F'")).toBe(4);
  expect(await contents(url, 'run_id = 1')).toEqual(other);
});

test('a backup carries the partitions, gaps between them included', async () => {
  const { url } = await databaseWith([1, 'posted'], [256, 'ready'], [15_000, 'posted']);
  const file = join(scratch(), 'qlr.backup');
  await dumpDatabase(url, file, NEVER);
  const copy = await restored(file);
  expect(await contents(copy)).toEqual(await contents(url));
  expect(await countIn(copy, 'run_ranges()')).toBe(3);
  await expectGuarded(copy, '_p14848');
});

const sizeOfFirst = async (url: string) =>
  Number((await query(url, "select sum(pg_total_relation_size(name || '_p0')) from run_tables() name"))[0]?.sum);

test("dead previews' space comes back once their range is full and not in use", async () => {
  const { url, db } = await databaseWith([1, 'failed', 15_000], [2, 'failed', 15_000], [3, 'posted', 1000]);
  const [size, posted] = [await sizeOfFirst(url), await contents(url, 'run_id = 3')];
  const [{ bytes }] = await findRemovals(db, HARSHEST);
  const exact = TABLES.map((table) => `select pg_column_size(t.*) from ${table} t where run_id = 1`).join(
    ' union all ',
  );
  expect(bytes / Number((await query(url, `select sum(n) from (${exact}) s (n)`))[0]?.sum)).toBeCloseTo(1, 1);
  await setRetention(db, SERVICE, HARSHEST);
  await applyRetention(db, SERVICE);
  await cleared(url);
  await makePartitionsFor(db, 256);

  await query(url, runOf(4, 'running'));
  await reclaimSpace(db, NEVER);
  expect(await sizeOfFirst(url)).toBeGreaterThan(size / 2);
  await query(url, "update runs set status = 'ready' where id = 4");
  // As a backup does: it takes its snapshot, and then its locks.
  const earlier = await openTransaction(url, 'set transaction isolation level repeatable read; select from audit');
  await reclaimSpace(db, NEVER);
  expect(await sizeOfFirst(url)).toBeLessThan(size / 10);
  expect(await earlier`select count(*)::int from run_lines`).toEqual([{ count: 1003 }]);
  await earlier`commit`;
  expect(await contents(url, 'run_id = 3')).toEqual(posted);
  expect(await countIn(url, 'removed_runs where leftover is not null')).toBe(0);
  await expectGuarded(url, '_p0');
});

test('a rewrite gives way to a long reader, and to a run that changes meanwhile', async () => {
  const { url, db } = await databaseWith([1, 'posted'], [2, 'ready']);
  const [lines] = await partitionsOf(db, { first: 0, beyond: 256 });
  const reader = await openTransaction(url, 'select from run_lines');
  expect(await rewritePartition(db, lines, NEVER)).toBe(false);

  // It is let in only once it has made its copy, and the run has been retried.
  const held = await holdTable(url, 'run_lines', 'access share');
  await reader`commit`;
  const rewriting = rewritePartition(db, lines, NEVER);
  await held.reached();
  await query(
    url,
    "update runs set status = 'ready' where id = 2; update run_lines set purpose = 'B' where run_id = 2",
  );
  await held.release();
  expect(await rewriting).toBe(false);
  expect(await rewritePartition(db, lines, NEVER)).toBe(true);
  expect(await countIn(url, "run_lines where purpose = 'B'")).toBe(3);
});
