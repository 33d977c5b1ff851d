import { describe, expect, test } from 'vitest';
import { LAYOUTS, readField } from '../../src/records/layouts.ts';
import { refusal, sharedService } from '../service/support.ts';
import { query } from '../support/postgres.ts';
import { qlr } from '../support/service.ts';
import { brief, GAIN, ISSUE, JUNE, MAY, plus, World } from './world.ts';

const service = sharedService(null);
const refused = (run, body = {}) =>
  refusal(service.api, 'POST', `/v1/runs/${run.id}/void`, { reason: 'Wrong.', ...body });

async function posted(setting = {}) {
  const world = await World.create(service.api, setting);
  world.depot.post('04-28', GAIN);
  return { world, may: await world.cycle(MAY, { policy: { samplePercent: 100 } }) };
}

test('a voided run leaves the figures and the queue, and keeps its rows and its audit trail', async () => {
  const { api } = service;
  const { world, may } = await posted();
  const { lines, transactions } = await api.result(may.id);
  const voided = await world.void(may, '05-15', 'Wrong file.');
  expect(voided).toMatchObject({
    status: 'voided',
    voiding: { reason: 'Wrong file.', date: '2026-05-15', reversals: 1, notReversed: [] },
  });
  expect(await world.void(may, '05-16')).toEqual(voided);
  expect(await world.sent()).toEqual(['D8B 50', 'D8B -50']);

  expect([await api.all(`/v1/accuracy?ric=${world.ric}`), await api.all(`/v1/causes?ric=${world.ric}`)]).toEqual([
    [],
    [],
  ]);
  const [{ id, status }] = await api.all(`/v1/cases?runId=${may.id}`);
  expect([status, (await api.get(`/v1/cases/${id}`)).notes[0].text]).toEqual([
    'closed',
    'The run was voided: Wrong file.',
  ]);
  expect(await api.all(`/v1/calendar?ric=${world.ric}&from=${MAY}&to=${MAY}`)).toMatchObject([
    { state: 'ready-to-run', run: null },
  ]);
  expect(await api.result(may.id)).toMatchObject({ lines, transactions });
  expect(await api.get(`/v1/runs/${may.id}/reports/F-024E?format=text`)).toContain('VOIDED');
  expect((await api.all(`/v1/audit?subject=runs/${may.id}`)).map(({ action }) => action)).toEqual([
    'run.voided',
    'run.posted',
    'run.created',
  ]);
  expect(await qlr(['verify', String(may.id)], { DATABASE_URL: service.databaseUrl })).toMatchObject({ code: 0 });
});

test('nothing changes a voided run, through the API or behind it', async () => {
  const { api } = service;
  const { world, may } = await posted();
  const update = (change: string) => query(service.databaseUrl, `update runs set ${change} where id = ${may.id}`);
  await expect(update(`status = 'voided', voiding = '{}', cutoff = '2026-05-13'`)).rejects.toThrow('refused');
  await world.void(may, '05-15');
  for (const [method, path] of [
    ['POST', '/post'],
    ['POST', '/retry'],
    ['DELETE', ''],
  ])
    expect(await refusal(api, method, `/v1/runs/${may.id}${path}`)).toBe('409 run-voided');
  expect((await world.tryToCorrect(may, '05-20')).body.code).toBe('run-voided');
  await expect(update(`status = 'posted'`)).rejects.toThrow('refused');
  for (const table of ['run_lines', 'ledger'])
    await expect(query(service.databaseUrl, `delete from ${table} where run_id = ${may.id}`)).rejects.toThrow(
      'refused',
    );
});

test('only the latest posted run is voided, and only once no correction of it stands', async () => {
  const { world, may } = await posted();
  const made = await world.correct(may, '05-20');
  expect(await refused(may)).toBe('409 corrections-stand');
  await world.undo(made, '05-21');
  await world.owner.pull('05-21');
  await world.sendFiles(JUNE);
  const june = await world.preview(JUNE);
  expect(await refused(june)).toBe('409 run-not-posted');
  await world.post(june);
  expect([await refused(may), await refused(june, { date: MAY }), await refused(june, { reason: ' ' })]).toEqual([
    '409 later-run-posted',
    '422 invalid-dates',
    '400 invalid-request',
  ]);
  await world.void(june, '06-12');
  await world.void(may, '06-12');
  await world.owner.pull('06-12');
  expect(world.owner.balance()).toBe(100);
});

test('its cutoff is run again under new document numbers, whenever the owner applies the three', async () => {
  const { world, may } = await posted();
  const stale = await world.preview(MAY);
  await world.void(may, '05-15');
  expect((await service.api.get(`/v1/runs/${stale.id}`)).obstacle.code).toBe('inputs-changed');
  expect(await world.outcomes(await world.run(MAY, { on: '05-16', pull: false }))).toEqual({ '1A': 'adjusted 50' });
  const [first, reversal, second] = (await world.feed()).map(({ image }) =>
    readField(image, LAYOUTS.transaction.documentNumber),
  );
  expect([reversal === first, second === first]).toEqual([true, false]);
  expect([await world.outcomes(await world.cycle(JUNE)), world.owner.balance()]).toEqual([{ '1A': 'balanced' }, 150]);
});

test('an offset loss is put back before its gain is taken away, and the feed pages through the reversals', async () => {
  const world = await World.create(service.api);
  world.depot.post('04-28', ['A5A', 60, ISSUE[2]]);
  world.owner.post('05-13', ['D7A', 70, 'W1234561330001']);
  await world.void(await world.cycle(MAY), '05-15');
  expect((await world.sent()).slice(3)).toEqual(['D9B -30', 'D8B -30', 'D9B -30']);
  expect(await service.api.all('/v1/feed', 2)).toEqual(await service.api.all('/v1/feed'));
});

test('what the owner has reversed by hand is not reversed again', async () => {
  const { world, may } = await posted();
  const document = readField((await world.feed())[0].image, LAYOUTS.transaction.documentNumber);
  world.owner.post('05-15', ['D8B', -20, document]);
  await world.owner.sendHistory('05-15');
  await world.void(may, '05-16');
  expect(await world.sent()).toEqual(['D8B 50', 'D8B -30']);
});

test('an adjustment in a unit that the item no longer has is left standing, and named', async () => {
  const { world, may } = await posted();
  await world.sendItems({ 1: { unit_of_issue: 'PR' } });
  expect([(await world.void(may, '05-16')).voiding.notReversed, await world.sent()]).toEqual([
    [world.nsn(1)],
    ['D8B 50'],
  ]);
});

test('its inventory requests are cancelled and its freezes lifted', async () => {
  const { api } = service;
  const world = await World.create(api, { activity: { accountable: false } });
  world.depot.drift('04-20', -100);
  await world.void(await world.cycle(plus(MAY, -7)), '05-08');
  const followUps = await api.all(`/v1/follow-ups?ric=${world.ric}&asOf=2026-05-08`);
  expect(followUps.map(({ kind, status }) => `${kind} ${status}`)).toEqual(['inventory cancelled', 'freeze cancelled']);
  const records = (await api.all('/v1/feed')).filter(({ ric }) => ric === world.ric);
  expect(records.map(({ dic, code }) => `${dic} ${code}`)).toEqual(['ZJA A', 'DJA N']);
});

describe('a run with a mistyped posting date, voided and run again', () => {
  async function juneAfter({ shows, appliesFirst }) {
    const world = await World.create(service.api, { habits: { shows } });
    world.depot.post('04-28', GAIN);
    const may = await world.cycle(MAY, { postingDate: '2099-05-14', pull: false });
    await world.owner.pull('05-14', { times: appliesFirst ? 1 : 0 });
    await world.void(may, '05-15');
    await world.run(MAY, { on: '05-15' });
    return [await world.outcomes(await world.cycle(JUNE)), (await world.outstanding()).map(brief)];
  }

  test('leaves nothing outstanding at an owner that applies all three and shows none', async () => {
    expect(await juneAfter({ shows: false, appliesFirst: true })).toEqual([{ '1A': 'balanced' }, []]);
  });

  test('is outstanding at once at an owner that has applied only what came after it', async () => {
    expect(await juneAfter({ shows: true, appliesFirst: false })).toEqual([
      { '1A': 'balanced, carried 50' },
      ['D8B 50'],
    ]);
  });
});
