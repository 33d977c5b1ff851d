import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { embeddedUrl } from '../../db/embedded.ts';
import { newFolder } from '../faults/support.ts';
import { query } from '../support/postgres.ts';
import { Api, qlr, type Service, startService } from '../support/service.ts';
import { keepBooks, readBooks } from './books.ts';

let folder: string;
let data: string;
let service: Service;

beforeAll(async () => {
  folder = await newFolder();
  data = join(folder, 'data');
  service = await startService(['--data', data]);
  await keepBooks(service.api);
});
afterAll(async () => {
  await service?.stop();
  await rm(folder, { recursive: true, force: true });
});

test('a backup of a running service restores to the same answers, keys and further work', async () => {
  const admin = await service.api.as('admin');
  const [file, copy] = [join(folder, 'a.qlrbackup'), join(folder, 'copy')];
  expect(await qlr(['backup', file, '--data', data])).toMatchObject({ code: 0 });
  expect(await qlr(['restore', file, '--data', copy])).toMatchObject({ code: 0 });
  const restored = await startService(['--data', copy]);
  onTestFinished(async () => void (await restored.stop()));
  const api = new Api(restored.api.url, admin.key);
  expect(await readBooks(api)).toEqual(await readBooks(admin));
  const restore = expect.objectContaining({ action: 'database.restored' });
  expect(await api.all('/v1/audit')).toEqual([restore, ...(await service.api.all('/v1/audit'))]);
  expect(await api.load('supply-classes', 'fsc,manager_ric\n5305,S9C\n')).toMatchObject({ status: 'loaded' });
});

const verify = (run: number) => qlr(['verify', String(run), '--data', data]);

test('qlr verify agrees with a run after later batches, corrections and runs', async () => {
  expect(await verify(1)).toMatchObject({ code: 0, stdout: expect.stringContaining('Run 1 agrees') });
  expect(await verify(99)).toMatchObject({ code: 1, stderr: expect.stringContaining('(not-found)') });
});

const first = (table: string, where: string) => `where ctid = (select ctid from ${table} where ${where} limit 1)`;

test.for([
  ['a line', 'run_lines', `set adjustment = adjustment + 1 ${first('run_lines', 'run_id = 1')}`, /Line .* differs/],
  [
    'a record',
    'run_records',
    `set image = lower(image) ${first('run_records', 'run_id = 1')}`,
    /The \w{3} of .* differs/,
  ],
  [
    'an input',
    'chunks',
    `set stream = 'gone' ${first('chunks', "stream = 'owner-balances' and batch_id = 4")}`,
    /Line .* differs/,
  ],
  ["an input's bytes", 'chunks', "set data = '\\xffff' where stream = 'items'", /cannot be read/],
  ['an original file', 'uploads', "set data = 'ric', compressed = false where batch_id = 4", /file of batch 4 differs/],
  [
    "an original file's stored form",
    'uploads',
    'set data = substr(data, 1, 20) where batch_id = 4',
    /file of batch 4 differs/,
  ],
] as const)('qlr verify notices a change to %s', async ([, table, change, message]) => {
  const url = (await embeddedUrl(data)) as string;
  // As only the database's superuser can.
  const unguarded = (sql: string) => query(url, `set session_replication_role = replica; ${sql}`);
  await unguarded(`create table kept as table ${table}; update ${table} ${change}`);
  const { code, stderr } = await verify(1);
  await unguarded(`delete from ${table}; insert into ${table} table kept; drop table kept`);
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).toContain('(run-differs)');
});

test('qlr verify tells findings made under earlier rules from findings that were changed', async () => {
  const url = (await embeddedUrl(data)) as string;
  const unguarded = (sql: string) => query(url, `set session_replication_role = replica; ${sql}`);
  const setFinding = (field: string, value: string) =>
    unguarded(`update run_lines set detail = jsonb_set(detail::jsonb, '{findings,0,${field}}', '${value}')::json
      ${first('run_lines', "run_id = 1 and nsn = (select min(nsn) from run_findings where run_id = 1) and outcome = 'adjusted'")}`);
  await unguarded('create table kept as table run_lines; create table kept_plans as table run_plans');
  await setFinding('cause', '"settled-earlier"');
  const sameRules = await verify(1);
  await unguarded("update run_plans set plan = plan - 'causeRules'");
  const earlierRules = await verify(1);
  await setFinding('quantity', '123456');
  const notAddingUp = await verify(1);
  await unguarded(`delete from run_lines; insert into run_lines table kept; drop table kept;
    delete from run_plans; insert into run_plans table kept_plans; drop table kept_plans`);

  expect(sameRules).toMatchObject({ code: 1, stderr: expect.stringMatching(/Line .* differs/) });
  expect(earlierRules).toMatchObject({ code: 0, stdout: expect.stringMatching(/Line .* other findings/) });
  expect(notAddingUp).toMatchObject({ code: 1, stderr: expect.stringMatching(/Line .* differs/) });
});
