import { describe, expect, test } from 'vitest';
import { readUpload } from '../../db/uploads.ts';
import { sweep } from '../../src/service/admin/sweep.ts';
import { holdTable } from '../faults/support.ts';
import { GAIN, JULY, JUNE, MAY, World, warningsOf } from '../proof/world.ts';
import { refusal, sharedService } from '../service/support.ts';
import { query } from '../support/postgres.ts';
import { type Json, qlr, until } from '../support/service.ts';
import { cleared, countIn, dbAt, HARSHEST, OFF, removeUnder } from './support.ts';

const service = sharedService(null);
const url = () => service.databaseUrl as string;

/** What a dry run lists, as subjects. */
async function wouldGo(rules: Record<string, number> = HARSHEST) {
  const days = Object.entries(rules).map(([name, value]) => `${name}=${value}`);
  const items = await service.api.all(`/v1/retention/dry-run?${days.join('&')}`, 3);
  return items.map(({ runId, batchId }) => (runId ? run({ id: runId }) : batch({ id: batchId })));
}
const run = ({ id }: Json) => `/v1/runs/${id}`;
const batch = ({ id }: Json) => `/v1/batches/${id}`;
const sentences = async (path: string) =>
  (await service.api.all(`/v1/audit?subject=${path.slice(4)}`)).map(({ sentence }) => sentence);

/** A posted run with an adjustment, and an earlier preview of the same cutoff. */
async function postedOverPreview() {
  const world = await World.create(service.api);
  world.depot.post('04-28', GAIN);
  const files = await world.sendFiles(MAY);
  const preview = await world.preview(MAY);
  return { world, files, preview, posted: await world.run(MAY) };
}

const age = (statements: string) => query(url(), `set session_replication_role = replica; ${statements}`);

describe('previews', () => {
  test('nothing goes until a rule is set, and a dry run removes nothing', async () => {
    const { api } = service;
    const { preview } = await postedOverPreview();
    expect(await api.get('/v1/retention')).toEqual(OFF);
    expect(await wouldGo({})).toEqual([]);
    expect(await wouldGo()).toEqual([run(preview)]);
    await sweep(dbAt(url()));
    expect(await api.post('/v1/retention/apply')).toMatchObject({ previews: { count: 0 } });
    expect(await api.get(run(preview))).toMatchObject({ status: 'ready' });
    for (const body of [{ previewDays: -1 }, { previewDays: 1.5 }, { days: 1 }])
      expect(await refusal(api, 'PUT', '/v1/retention', body)).toBe('400 invalid-request');
  });

  test('the sweep removes a dead one, and leaves one that can be posted', async () => {
    const { api } = service;
    const { world, preview, posted } = await postedOverPreview();
    const failed = await api.run({ ric: world.ric, cutoff: '2026-04-14' });
    await world.sendFiles(JUNE);
    const open = await world.preview(JUNE);
    const bytes = expect.toSatisfy((size) => size > 0);
    await api.call('PUT', '/v1/retention', { previewDays: 0 });
    expect(await api.all('/v1/retention/dry-run')).toEqual(
      expect.arrayContaining([{ sort: 'previews', runId: preview.id, ric: world.ric, cutoff: MAY, bytes }]),
    );
    expect(await api.all('/v1/retention/dry-run?previewDays=off')).toEqual([]);
    await sweep(dbAt(url()));
    await api.call('PUT', '/v1/retention', OFF);

    expect((await api.all(`/v1/runs?ric=${world.ric}`)).map(({ id }) => id)).toEqual([open.id, posted.id]);
    for (const path of ['', '/lines', '/reports/F-024A'])
      expect(await refusal(api, 'GET', run(preview) + path)).toBe('410 run-removed');
    expect(await refusal(api, 'POST', `${run(failed)}/retry`)).toBe('410 run-removed');
    expect((await sentences(run(preview)))[0]).toBe(
      `qlr removed run ${preview.id} of ${world.ric} for the cutoff of ${MAY}, under a retention of 0 days.`,
    );
    expect((await sentences('/v1/retention'))[1]).toContain('admin changed retention, setting previewDays to 0');
    // The worker's own doing.
    await until('its lines to go', async () => (await countIn(url(), `run_lines where run_id = ${preview.id}`)) === 0);
    expect(await world.post(open)).toMatchObject({ status: 'posted' });
  });

  test('the days count from the posting that ended it, and from its last retry', async () => {
    const { world, preview, posted } = await postedOverPreview();
    await age(`update audit set at = at - interval '40 days' where subject = 'runs/${preview.id}'`);
    expect(await wouldGo({ previewDays: 30 })).toEqual([]);
    await age(`update runs set posted_at = posted_at - interval '30 days' where id = ${posted.id}`);
    expect([await wouldGo({ previewDays: 30 }), await wouldGo({ previewDays: 31 })]).toEqual([[run(preview)], []]);
    await world.retry(preview);
    expect(await wouldGo({ previewDays: 30 })).toEqual([]);
  });

  test.for(['retried', 'brought back by a void'])(
    'one that is %s while retention waits for the books stays',
    async (how) => {
      const { api } = service;
      const { world, preview, posted } = await postedOverPreview();
      await age(`update audit set at = at - interval '2 days' where subject = 'runs/${preview.id}';
      update runs set posted_at = posted_at - interval '2 days' where id = ${posted.id}`);
      await api.call('PUT', '/v1/retention', { previewDays: 1 });
      const held = await holdTable(url(), 'audit');
      const first = how === 'retried' ? world.retry(preview) : world.void(posted, '05-15');
      await held.reached();
      const applying = api.post('/v1/retention/apply');
      const waiting =
        "pg_locks l join pg_database d on d.oid = l.database where datname = current_database() and locktype = 'advisory' and not granted";
      await until('retention to wait', async () => (await countIn(url(), waiting)) > 0);
      await Promise.all([held.release(), first]);
      expect(await applying).toMatchObject({ previews: { count: 0 } });
      await api.call('PUT', '/v1/retention', OFF);
      if (how !== 'retried') await world.post(preview);
      expect(await world.outcomes(preview)).toMatchObject({ '1A': expect.stringContaining('adjusted') });
    },
  );

  test('a post or a retry that waits for retention is told that the run has gone', async () => {
    const { api } = service;
    await removeUnder(service);
    const { preview } = await postedOverPreview();
    await api.call('PUT', '/v1/retention', { previewDays: 0 });
    const held = await holdTable(url(), 'removed_runs');
    const applying = api.post('/v1/retention/apply');
    await held.reached();
    const late = ['post', 'retry'].map((step) => refusal(api, 'POST', `${run(preview)}/${step}`, {}));
    await held.release();
    expect(await Promise.all(late)).toEqual(['410 run-removed', '410 run-removed']);
    expect(await applying).toMatchObject({ previews: { count: 1 } });
    await api.call('PUT', '/v1/retention', OFF);
  });
});

describe('withdrawn and failed files', () => {
  test('a withdrawn one loses its file and records, keeps its receipt, and is a new batch when sent again', async () => {
    const { api } = service;
    const world = await World.create(api);
    const sent = await world.owner.sendBalances(MAY);
    await api.call('DELETE', batch(sent));
    expect(await wouldGo({ withdrawnDays: 1 })).toEqual([]);
    const { totals } = await api.get('/v1/retention/dry-run?withdrawnDays=0');
    expect(totals.withdrawn).toEqual({ count: 1, bytes: expect.toSatisfy((bytes) => bytes > 0) });
    expect(await removeUnder(service, { withdrawnDays: 0 })).toEqual(totals);
    for (const table of ['uploads', 'chunks'])
      expect(await countIn(url(), `${table} where batch_id = ${sent.id}`)).toBe(0);
    expect(await api.get(batch(sent))).toEqual({ ...sent, status: 'withdrawn', removedAt: expect.any(String) });
    expect(await refusal(api, 'GET', `${batch(sent)}/file`)).toBe('410 file-removed');
    expect(await wouldGo({ withdrawnDays: 0 })).toEqual([]);
    expect(await world.owner.sendBalances(MAY)).toMatchObject({ id: sent.id + 1, status: 'loaded', removedAt: null });
  });

  test('a failed one still warns, cannot be retried, and loads as the same batch when sent again', async () => {
    const { api } = service;
    const world = await World.create(api);
    const file = `ric,nsn,condition,quantity\nZ99,${world.nsn()},A,5`;
    await world.sendFiles(JULY);
    const failed = await api.load('owner-balances', file, { cutoff: JULY });
    const history = await api.load('depot', 'ISA*00*broken', { asOf: '2020-01-01' });
    expect([failed.status, history.status]).toEqual(['failed', 'failed']);
    const warned = warningsOf(await world.preview(JULY));
    await removeUnder(service, { withdrawnDays: 0 });
    expect([warned, warningsOf(await world.preview(JULY))]).toEqual([expect.arrayContaining(['failed-batch']), warned]);
    expect(await refusal(api, 'POST', `${batch(failed)}/retry`)).toBe('410 file-removed');
    expect(await refusal(api, 'GET', `${batch(history)}/997`)).toBe('410 file-removed');

    await api.call('PUT', '/v1/activities/Z99', { accountable: true, operator: 'dla' });
    const again = await api.load('owner-balances', file, { cutoff: JULY });
    expect(again).toMatchObject({ id: failed.id, status: 'loaded', accepted: 1, removedAt: null });
    expect(await api.get(`${batch(failed)}/file`)).toBe(file);
  });

  test('one that a voided run or a preview read stays, until that preview goes', async () => {
    const { api } = service;
    const { world, files, posted } = await postedOverPreview();
    await world.void(posted, '05-15');
    await api.call('DELETE', batch(files['owner-balances']));
    const previewed = await world.owner.sendBalances(MAY, { misstate: { 1: 7 } });
    await world.preview(MAY);
    await api.call('DELETE', batch(previewed));
    expect(await wouldGo({ previewDays: 0, withdrawnDays: 0 })).not.toContain(batch(previewed));
    await world.owner.sendBalances(MAY, { asOf: '2026-05-15' });
    await world.run(MAY, { on: '05-15' });
    expect(await wouldGo({ withdrawnDays: 0 })).toEqual([]);
    const listed = await wouldGo({ previewDays: 0, withdrawnDays: 0 });
    expect(listed.filter((path) => path.includes('batches'))).toEqual([batch(previewed)]);
    expect(await removeUnder(service, { previewDays: 0, withdrawnDays: 0 })).toMatchObject({ withdrawn: { count: 1 } });
    expect(await qlr(['verify', String(posted.id)], { DATABASE_URL: url() })).toMatchObject({ code: 0 });
  });

  test('one that is withdrawn while a run pins it stays', async () => {
    const { api } = service;
    const world = await World.create(api);
    const files = await world.sendFiles(MAY);
    const held = await holdTable(url(), 'run_plans');
    const running = world.preview(MAY);
    await held.reached();
    await api.call('DELETE', batch(files['owner-balances']));
    expect(await removeUnder(service, { withdrawnDays: 0 })).toMatchObject({ withdrawn: { count: 0 } });
    await held.release();
    expect(await world.outcomes(await running)).toEqual({ '1A': 'balanced' });
  });
});

describe('originals', () => {
  test('only those go that no run has read or is due to read', async () => {
    const { api } = service;
    await removeUnder(service);
    const world = await World.create(api);
    const catalog = (price: string) => world.sendItems({ 41: { standard_price: price } });
    const [covered] = [await catalog('1.00'), await catalog('2.00')];
    const beforeLookBack = await world.owner.send('2025-01-10', [world.owner.record('2025-01-09', GAIN)]);
    const replaced = await world.owner.sendBalances(MAY, { misstate: { 1: 7 } });
    const withReject = await api.load(
      'owner-balances',
      `ric,nsn,condition,quantity\n${world.ric},${world.nsn()},A,1\n${world.ric},${world.nsn(2)},A,x`,
      { cutoff: '2026-01-05' },
    );
    const between = await world.owner.sendBalances('05-20');
    expect(await wouldGo()).toEqual([batch(covered)]);
    await world.cycle(MAY);
    expect(await wouldGo()).toEqual([covered, beforeLookBack].map(batch));
    await world.cycle(JUNE);
    // No run has read these two, but the evidence of a line names the first, and the next run will read both.
    await world.owner.send('06-20', [world.owner.record('05-01', GAIN)]);
    await world.owner.sendBalances(JULY);
    expect(await wouldGo()).toEqual([covered, beforeLookBack, replaced, between].map(batch));
    await api.post(`${batch(withReject)}/rejects/dismiss`, { reason: 'A test row.' });
    expect(await wouldGo()).toContain(batch(withReject));
    expect(await wouldGo({ originalDays: 1 })).toEqual([]);

    const chunks = () => countIn(url(), `chunks where batch_id = ${between.id}`);
    const [file, held] = [await api.get(`${batch(between)}/file`), await chunks()];
    expect(await removeUnder(service)).toMatchObject({ originals: { count: 5 } });
    expect(await refusal(api, 'GET', `${batch(between)}/file`)).toBe('410 file-removed');
    await expect(readUpload(dbAt(url()), between.id).next()).rejects.toMatchObject({ code: 'file-removed' });
    expect(await chunks()).toBe(held);

    const again = await api.load('owner-balances', file, { cutoff: '2026-05-20', asOf: between.asOf });
    expect(again).toEqual(between);
    await cleared(url());
    expect(await api.get(`${batch(between)}/file`)).toBe(file);
    expect(await sentences(batch(between))).toEqual([
      `admin sent the removed file of batch ${between.id} again.`,
      `admin removed the original file of batch ${between.id}, under a retention of 0 days.`,
      expect.stringContaining('sent batch'),
    ]);
  });

  test('a run that reads a batch after its original has gone verifies, and says what is missing', async () => {
    const { api } = service;
    const world = await World.create(api, { stock: { 41: 5 } });
    const [covered, cover] = [
      await world.sendItems({ 41: {} }),
      await world.sendItems({ 41: { standard_price: '2.00' } }),
    ];
    await api.call('PUT', '/v1/retention', { originalDays: 0 });
    await api.post('/v1/retention/apply');
    await api.call('PUT', '/v1/retention', OFF);
    await api.call('DELETE', batch(cover));
    const posted = await world.cycle(MAY);
    await cleared(url());
    const [{ detail }] = await api.all(`/v1/audit?subject=batches/${covered.id}&action=batch.received`);
    expect((await api.get(`${world.linePath(posted, 41)}/sources`)).batches).toContainEqual(
      expect.objectContaining({
        id: covered.id,
        sha256: detail.sha256,
        unreadable: expect.stringContaining('removed'),
      }),
    );
    expect(await qlr(['verify', String(posted.id)], { DATABASE_URL: url() })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`The file of batch ${covered.id} could not be checked`),
    });
  });
});

test('the database itself refuses to remove what a posted or voided run read', async () => {
  const { world, files, posted } = await postedOverPreview();
  const { id } = files.dzh;
  const statements = [
    `update batches set removed = 'original' where id = ${id}`,
    ...['uploads', 'chunks'].flatMap((table) => [
      `delete from ${table} where batch_id = ${id}`,
      `update ${table} set data = '' where batch_id = ${id}`,
      `truncate ${table}`,
    ]),
    `delete from runs where id = ${posted.id}`,
  ];
  for (const change of [async () => {}, () => world.void(posted, '05-15')]) {
    await change();
    for (const statement of statements) await expect(query(url(), statement), statement).rejects.toThrow(/is refused/);
  }
});
