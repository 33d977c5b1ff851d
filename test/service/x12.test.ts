import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { NSN, read } from '../intake/support.ts';
import { query } from '../support/postgres.ts';
import { qlr } from '../support/service.ts';
import { balance, edited, interchange, SETS, secondReading, status } from '../x12/support.ts';
import { Activity, FEB, linePath, nsn, refusal, sharedService } from './support.ts';

const service = sharedService();
const [CUTOFF, POSTED] = ['2026-08-11', '2026-08-20'];

/** The sets of the fixtures, as this depot's, with item 1 where they name their own. */
function send(depot: Activity, sets: string[][], query = {}, change = (text: string) => text, number = 101) {
  const text = interchange(sets, { number })
    .replaceAll('M4*SMS', `M4*${depot.ric}`)
    .replaceAll(NSN, nsn(1))
    .replace('SW3100', `SW3${depot.ric}`);
  return service.api.load('depot', change(text), { asOf: POSTED, ...query });
}

async function preview(depot: Activity, ...held: number[]) {
  await depot.load('owner-balances', depot.balancesFile(held.map((quantity, at) => [at + 1, quantity, null])), {
    cutoff: CUTOFF,
  });
  return service.api.run(depot.request(CUTOFF, { postingDate: POSTED }));
}

const answers = async ({ id }) => secondReading(await service.api.get(`/v1/batches/${id}/997`));

test('a reject holds its line until it is mended, and the line traces to its set', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const batch = await send(depot, [status('LC', ...balance(), ...edited(balance(nsn(2)), ['LQ*83*A', '']))]);
  expect(batch).toMatchObject({ status: 'loaded', form: 'x12', accepted: 1, rejected: 1 });
  expect(await depot.outcomes(await preview(depot, 100, 100))).toEqual({
    '1A': 'adjusted 20',
    '2A': 'not-compared held-by-reject',
  });

  const [reject] = await api.all(`/v1/rejects?batchId=${batch.id}`);
  await api.post(`/v1/rejects/${reject.id}/reenter`, { record: reject.record.replace('LM*DF~', 'LM*DF~LQ*83*A~') });
  const run = await preview(depot, 100, 100);
  expect(await depot.outcomes(run)).toEqual({ '1A': 'adjusted 20', '2A': 'adjusted 20' });
  const { items } = await api.get(`${linePath(run)}/sources`);
  expect(items).toContainEqual(
    expect.objectContaining({ stream: 'dzh', line: 9, record: expect.stringContaining('QTY*17*120*EA~') }),
  );
});

test('a rejected DAC is re-entered as it stands, once the activity has its overrides', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const batch = await send(depot, [SETS[846], edited(SETS[947], ['**AD', '**DU'], ['LQ*83*A', 'LQ*83*A~LQ*83*F'])]);
  const [reject] = await api.all(`/v1/rejects?batchId=${batch.id}`);
  expect(await refusal(api, 'PUT', `/v1/activities/${depot.ric}`, { x12: { 947: { old: '83' } } })).toBe(
    '422 bad-layout',
  );
  const change = (changes: object) => api.call('PUT', `/v1/activities/${depot.ric}`, changes);
  const [x12, layouts] = [{ 947: { oldCondition: '83', newCondition: '83' } }, { dzh: { shelfLife: null } }];
  expect(await change({ x12 })).toMatchObject({ x12, layouts: null });
  // A client that knows only of positions must not wipe the overrides.
  expect(await change({ layouts })).toMatchObject({ x12, layouts });
  expect(await change({ x12: null })).toMatchObject({ x12: null, layouts });
  expect(await change({ layouts: { x12 } })).toMatchObject({ x12, layouts: null });
  expect(await change({ layouts: null })).toMatchObject({ x12, layouts: null });
  expect((await api.post(`/v1/rejects/${reject.id}/reenter`, {})).status).toBe('re-entered');
});

test('history that has lost a segment holds every line, until its reject is dismissed', async () => {
  const depot = await Activity.create(service.api);
  const batch = await send(depot, [SETS[846], SETS[947]], {}, (text) => text.replace(/W19.*\n/, ''));
  expect(await depot.outcomes(await preview(depot, 100))).toEqual({ '1A': 'not-compared set-incomplete' });
  await send(depot, [SETS[947]], {}, undefined, 102);
  await service.api.post(`/v1/batches/${batch.id}/rejects/dismiss`, { reason: 'It was sent again.' });
  expect((await depot.outcomes(await preview(depot, 170)))['1A']).toMatch(/^infloat/);
});

test('an announcement in a file of its own is the expected count, until it is withdrawn', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  await send(depot, [SETS[846]]);
  const early = await preview(depot, 120);
  const announcement = await send(depot, [status('X4', 'QTY*46*2')], {}, undefined, 102);
  expect(await refusal(api, 'POST', `/v1/runs/${early.id}/post`, { acknowledge: true })).toBe('409 inputs-changed');
  expect((await preview(depot, 120)).error.code).toBe('dzh-short');
  await api.call('DELETE', `/v1/batches/${announcement.id}`);
  await send(depot, [status('LN', 'QTY*46*1')], {}, undefined, 103);
  expect((await preview(depot, 120)).warnings.map(({ code }) => code)).toContain('history-short');
});

test('an interchange that comes again counts once, and cannot be appended', async () => {
  const depot = await Activity.create(service.api);
  const resent = (text: string) => text.replace('*0600*', '*0715*');
  const first = await send(depot, [SETS[947]]);
  expect(await send(depot, [SETS[947]], {}, resent)).toMatchObject({ accepted: 1, alreadyHeld: 1 });
  const appended = await send(depot, [SETS[947]], { append: true }, resent);
  expect([appended.status, appended.error.code]).toEqual(['failed', 'repeated-interchange']);
  expect(appended.error.message).toMatch(
    new RegExp(`^Interchange 000000101 is in batch (${first.id}|${first.id + 1}) already`),
  );
  expect((await send(depot, [SETS[947]], { append: true }, undefined, 102)).status).toBe('loaded');
});

test('a 997 answers each set, goes back to the sender, and is the same each time', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const sets = [SETS[846], edited(SETS[947], ['*50*', '*X*']), ['856', 'BSN*00'], SETS[867]];
  const batch = await send(depot, sets, {}, (text) => text.replace(/SE\*\d+\*0004/, 'SE*3*0004'));
  const [
    {
      isa,
      sets: [answer],
    },
  ] = await answers(batch);
  expect(isa.slice(5, 9)).toEqual(['10', 'SC0700', '10', `SW3${depot.ric}`]);
  expect(answer).toEqual([
    ...[
      'AK1*IB*7',
      'AK2*846*0001',
      'AK5*A',
      'AK2*947*0002',
      'AK5*E*5',
      'AK2*856*0003',
      'AK5*R*1',
      'AK2*867*0004',
      'AK5*R*4',
    ],
    'AK9*P*4*4*2',
  ]);
  expect((await answers(batch))[0].isa).toEqual(isa);

  const cut = await send(depot, [SETS[846], SETS[867]], {}, (text) => text.slice(0, text.indexOf('PTD')), 102);
  expect([cut.status, cut.error.code]).toEqual(['failed', 'damaged-file']);
  const [refused] = await answers(cut);
  expect(refused.sets).toEqual([['AK1*IB*7', 'AK2*846*0001', 'AK5*R', 'AK2*867*0002', 'AK5*R*2', 'AK9*R*2*2*0*3']]);
  expect(refused.isa[13]).not.toBe(isa[13]);

  expect(await refusal(api, 'GET', `/v1/batches/${(await depot.load('depot', depot.dzh(FEB, 1, 1))).id}/997`)).toBe(
    '409 not-x12',
  );
  expect(await refusal(await api.as('depot', depot.ric), 'GET', `/v1/batches/${batch.id}/997`)).toBe('404 not-found');
});

test('runs, corrections, voids and inventories are on the feed as 947I, each under a number of its own', async () => {
  const { api } = service;
  const partners = { sender: { qualifier: '10', id: 'SC0700' }, receiver: { qualifier: 'ZZ', id: 'BOOKS' } };
  const depot = await Activity.create(api, { partners });
  const hostile = { ...partners, receiver: { qualifier: 'ZZ', id: 'A*B~' } };
  expect(await refusal(api, 'PUT', `/v1/activities/${depot.ric}`, { partners: hostile })).toBe('400 invalid-request');
  await depot.load('depot', withField(depot.dzh(FEB, 5, 1), [23, 24], 'BX'));
  const run = await depot.preview(FEB, {
    balances: [
      [1, 10, 15],
      [2, 10, 7],
      [3, 4, 4],
    ],
    depot: [['D6A', 5, 'FB230050250009', '2025-01-25']],
  });
  const ofRun = (format = 'x12') => api.get(`/v1/runs/${run.id}/transactions?format=${format}`);
  const [trial] = secondReading(await ofRun());
  expect(trial.isa[15]).toBe('T');

  await api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
  const posted = await ofRun();
  expect(secondReading(posted)[0].isa.slice(5, 9)).toEqual(['10', 'SC0700', 'ZZ', 'BOOKS']);
  expect(await ofRun('text-except-x12')).toMatch(/^DZB.*\n$/);
  const { correction } = await api.post(`${linePath(run)}/corrections`, { findingId: '1', date: '2025-02-20' });
  await api.post(`/v1/corrections/${correction.id}/undo`, { date: '2025-02-21' });
  await api.post(`/v1/runs/${run.id}/void`, { reason: 'The wrong file.', date: '2025-02-22' });

  const counted = await Activity.create(api, { accountable: false, operator: 'army', dds: false });
  const inventory = await api.post('/v1/inventories', {
    ric: counted.ric,
    nsn: nsn(1),
    cutoff: FEB,
    date: '2025-01-20',
  });
  await counted.load('owner-balances', counted.balancesFile([[1, 10, null]]), { cutoff: FEB });
  await counted.load('counts', ['ric,nsn,unit,condition,quantity,cutoff', `${counted.ric},${nsn(1)},EA,A,8,${FEB}`], {
    asOf: '2025-02-13',
  });
  await api.post(`/v1/inventories/${inventory.id}/post`, { date: '2025-02-14' });

  const [feed, again] = await Promise.all([1, 2].map(() => api.get('/v1/feed?format=x12')));
  expect(again).toBe(feed);
  expect(feed.startsWith(posted)).toBe(true);
  const interchanges = secondReading(feed);
  expect(new Set([trial, ...interchanges].map(({ isa }) => isa[13])).size).toBe(6);

  const { records } = await read('owner-history', feed, { activities: null });
  const rest = (await api.get('/v1/feed?format=text-except-x12')).split('\n');
  expect([...records.map(({ image }) => image), ...rest].sort()).toEqual(
    (await api.get('/v1/feed?format=text')).split('\n').sort(),
  );
  expect(
    records.filter(({ quantity }) => quantity).map(({ dic, quantity, day }) => `${dic} ${quantity} ${day}`),
  ).toEqual([
    ...['D8B 5 2025-02-13', 'D9B 3 2025-02-13', 'D8B -5 2025-02-20', 'D8B 5 2025-02-21'],
    ...['D8B -5 2025-02-22', 'D9B -3 2025-02-22', 'D9A 2 2025-02-14'],
  ]);

  const [first] = await api.all('/v1/feed');
  const resumed = await api.request('GET', `/v1/feed?format=x12&cursor=${first.id}`);
  const [partial, ...later] = secondReading(resumed.body);
  expect([partial.sets, later]).toEqual([interchanges[0].sets.slice(1), interchanges.slice(1)]);
  expect(partial.isa[13]).not.toBe(interchanges[0].isa[13]);
  expect(await api.get(`/v1/feed?format=x12&cursor=${resumed.headers.get('qlr-cursor')}`)).toBe('');
  expect(secondReading(await ofRun())[0].isa[15]).toBe('T');
});

test('`qlr reconcile --out` reads a folder of X12, and writes the 947I', async () => {
  const out = mkdtempSync(join(tmpdir(), 'qlr-x12-'));
  const { code } = await qlr([
    'reconcile',
    fileURLToPath(new URL('../../examples/x12-depot', import.meta.url)),
    '--out',
    out,
  ]);
  const [x12, text] = ['x12', 'txt'].map((extension) => readFileSync(join(out, `transactions.${extension}`), 'utf8'));
  rmSync(out, { recursive: true });
  const { records } = await read('owner-history', x12, { activities: null });
  expect([code, secondReading(x12)[0].isa[6]]).toEqual([0, 'SC0700']);
  expect(records.length).toBeGreaterThan(5);
  expect(records.map(({ image }) => image)).toEqual(text.split('\n').filter((line) => /^D[89]/.test(line)));
});

// It posts, so it comes after the test that reads the whole feed.
test('a preview with two announcements can be posted after PostgreSQL has changed its plan for reading them', async () => {
  const depot = await Activity.create(service.api);
  await send(depot, [SETS[846], status('X4', 'QTY*46*1'), status('LN', 'QTY*46*0')]);
  const { id } = await preview(depot, 120);
  await query(service.databaseUrl, 'analyze announcements');
  expect((await service.api.post(`/v1/runs/${id}/post`, { acknowledge: true })).status).toBe('posted');
});
