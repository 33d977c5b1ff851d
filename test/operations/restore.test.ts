import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { dumpDatabase, loadDatabase } from '../../db/embedded/dump.ts';
import { migrate } from '../../db/migrate.ts';
import { newFolder } from '../faults/support.ts';
import { Activity, CATALOG, FEB } from '../service/support.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { Api, type Json, qlr, startService } from '../support/service.ts';

const never = new AbortController().signal;
let folder: string;
beforeAll(async () => {
  folder = await newFolder();
});
afterAll(() => rm(folder, { recursive: true, force: true }));

/** Posts the same run in every database, so that its records differ in nothing but their ids. */
async function postRun(api: Api, depot: Activity) {
  const same = depot.through(api);
  const run = await same.post(FEB, {
    balances: [
      [1, 10, 15],
      [2, 10, 7],
    ],
  });
  return (await api.all('/v1/feed')).filter(({ runId }) => runId === run.id);
}

async function serve(args: string[], env = {}) {
  const service = await startService(args, env);
  onTestFinished(async () => void (await service.stop()));
  return service.api;
}

const ids = (records: Json[]) => records.map(({ id }) => id);
const itemsAfter = async (api: Api, cursor: string) => (await api.get(`/v1/feed?cursor=${cursor}`)).items;
const controlNumbers = async (api: Api) =>
  [...(await api.get('/v1/feed?format=x12')).matchAll(/^IEA\*\d+\*(\d+)/gm)].map(([, number]) => Number(number));

async function forgotten(api: Api, cursor: string, format = 'json') {
  const { status, body } = await api.request('GET', `/v1/feed?format=${format}&cursor=${cursor}`);
  expect([status, body.code]).toEqual([410, 'cursor-forgotten']);
  return { ...body.forgotten, detail: body.detail };
}

describe('one run is posted before a backup, and one after it', () => {
  let [url, file, takenAt] = ['', '', ''];
  let [kept, lost, lostNumbers]: Json[][] = [[], [], []];
  let [keptEnd, lostEnd] = ['', ''];
  let second: Activity;
  let leaked: Json;

  beforeAll(async () => {
    const { api, databaseUrl, stop } = await startService();
    try {
      [url, file] = [databaseUrl as string, join(folder, 'a.qlrbackup')];
      const end = async () => (await api.request('GET', '/v1/feed?format=text')).headers.get('qlr-cursor') as string;
      await api.load('items', CATALOG);
      const first = await Activity.create(api);
      second = await Activity.create(api);
      leaked = await api.post('/v1/keys', { role: 'viewer', name: 'left on a train' });
      await api.asPerson('Monitor', 'monitor');
      await query(
        url,
        `insert into sessions (hash, person_id, roles, expires_at) select 'x', id, '{}', 'infinity' from people`,
      );
      [kept, keptEnd] = [await postRun(api, first), await end()];
      ({ takenAt } = await dumpDatabase(url, file, never));
      [lost, lostEnd] = [await postRun(api, second), await end()];
      await api.call('DELETE', `/v1/keys/${leaked.id}`);
      await controlNumbers(api);
      // As after a burst of interchanges, which takes numbers ahead of the clock.
      await query(
        url,
        "insert into control_numbers (number, subject) select max(number) + 5000, 'burst' from control_numbers",
      );
      lostNumbers = (await query(url, 'select number from control_numbers')).map(({ number }) => number);
    } finally {
      await stop();
    }
  });

  /** As pg_restore would: qlr's own last step does not run. */
  async function restoreByOtherMeans(backup = file) {
    const copy = await createDatabase();
    await loadDatabase(copy, backup, migrate, never);
    return { DATABASE_URL: copy };
  }

  test('qlr restore warns and is audited, a later cursor is told, and no id comes again', async () => {
    const data = join(folder, 'restored');
    const { code, stdout } = await qlr(['restore', file, '--data', data]);
    expect(code).toBe(0);
    expect(stdout).toContain('a key that was revoked after the backup works again');
    expect(stdout).toContain(`key ${leaked.id}, viewer: left on a train`);
    const api = await serve(['--data', data]);
    expect((await new Api(api.url, leaked.key).request('GET', '/v1/me')).status).toBe(200);
    const [entry, ...others] = await api.all('/v1/audit?action=database');
    expect([entry.sentence, others]).toEqual([expect.stringContaining(`restored from the backup of ${takenAt}`), []]);

    const told = {
      backupTakenAt: takenAt,
      restoredAt: entry.at,
      postedAfter: kept[0].postedAt,
      resumeCursor: keptEnd,
      detail: expect.stringContaining(takenAt),
    };
    expect(await forgotten(api, lost[0].id)).toEqual(told);
    const again = await postRun(api, second);
    expect(again.map(({ image }) => image)).toEqual(lost.map(({ image }) => image));
    expect(new Set(ids([...lost, ...again])).size).toBe(2 * lost.length);
    for (const format of ['json', 'text', 'x12'])
      for (const cursor of [lost.at(-1).id, lostEnd]) expect(await forgotten(api, cursor, format)).toEqual(told);

    expect(await api.all('/v1/feed')).toEqual([...kept, ...again]);
    expect(await itemsAfter(api, keptEnd)).toEqual(again);
    expect(await itemsAfter(api, kept[0].id)).toEqual([...kept.slice(1), ...again]);
    expect(await itemsAfter(api, again[0].id)).toEqual(again.slice(1));
    expect(Math.min(...(await controlNumbers(api)))).toBeGreaterThan(Math.max(...lostNumbers));
  });

  test('a restore by other means is noticed, recorded or not, also when it is made twice or taken back', async () => {
    const env = await restoreByOtherMeans();
    const recorded = await qlr(['record-restore', '--taken-at', takenAt], env);
    expect(recorded).toMatchObject({ code: 0, stdout: expect.stringContaining('left on a train') });
    expect(await query(env.DATABASE_URL, 'select from sessions')).toEqual([]);
    const once = await serve([], env);
    const onceMore = await postRun(once, second);
    const later = await postRun(once, await Activity.create(once));
    expect(await forgotten(once, lostEnd)).toMatchObject({ backupTakenAt: takenAt, resumeCursor: keptEnd });

    const twice = await serve([], await restoreByOtherMeans());
    const twiceMore = await postRun(twice, second);
    expect(new Set(ids([...lost, ...onceMore, ...twiceMore])).size).toBe(3 * lost.length);
    for (const { id } of [lost[0], onceMore[0], later[0]])
      expect(await forgotten(twice, id)).toMatchObject({
        backupTakenAt: null,
        restoredAt: null,
        resumeCursor: keptEnd,
      });

    // Back on the first database, whose second run this client has never seen.
    const original = await serve(['--no-worker'], { DATABASE_URL: url });
    expect(await forgotten(original, later[0].id)).toMatchObject({ resumeCursor: keptEnd });
    expect(await itemsAfter(original, keptEnd)).toEqual(lost);
  });

  test('a move to another database disturbs no cursor, even if it is recorded as a restore', async () => {
    const whole = join(folder, 'whole.qlrbackup');
    await dumpDatabase(url, whole, never);
    const env = await restoreByOtherMeans(whole);
    expect(await qlr(['record-restore'], env)).toMatchObject({ code: 0 });
    const api = await serve(['--no-worker'], env);
    expect(await api.all('/v1/feed')).toEqual([...kept, ...lost]);
    expect(await itemsAfter(api, lost[0].id)).toEqual(lost.slice(1));
    expect(await itemsAfter(api, lostEnd)).toEqual([]);
  });
});

test("an earlier release's cursors go on after an upgrade, unless they are from after its backup", async () => {
  const backup = fileURLToPath(new URL('../fixtures/0.4.0.qlrbackup', import.meta.url));
  const DATABASE_URL = await createDatabase();
  await loadDatabase(DATABASE_URL, backup, migrate, never);
  const api = await serve([], { DATABASE_URL });
  const old = await api.all('/v1/feed');
  const [last] = JSON.parse(Buffer.from(old.at(-1).id, 'base64url').toString());
  const cursor = (...position: unknown[]) => Buffer.from(JSON.stringify(position)).toString('base64url');
  await api.call('PUT', '/v1/controls', { approvalValue: null });
  await api.load('items', CATALOG);
  const added = await postRun(api, await Activity.create(api));

  expect(await itemsAfter(api, old.at(-1).id)).toEqual(added);
  expect(await itemsAfter(api, cursor(last))).toEqual(added);
  const [next] = JSON.parse(Buffer.from(added[0].id, 'base64url').toString());
  for (const forgottenOne of [cursor(next, added[0].nsn, 0), cursor(next + 7)])
    expect(await forgotten(api, forgottenOne)).toMatchObject({ resumeCursor: cursor(last) });
});

test('record-restore refuses a time with no zone, and a database with no books', async () => {
  const env = { DATABASE_URL: await createDatabase() };
  const vague = await qlr(['record-restore', '--taken-at', '2026-06-01 02:00'], env);
  expect(vague).toMatchObject({ code: 2, stderr: expect.stringContaining('with its zone') });
  expect(await qlr(['record-restore'], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('(no-database)'),
  });
});
