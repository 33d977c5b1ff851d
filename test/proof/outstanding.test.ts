// Whether the owner had applied a record by a cutoff, and what a monitor can do if it had not.
import { describe, expect, test } from 'vitest';
import { LAYOUTS, readField } from '../../src/records/layouts.ts';
import { refusal, sharedService } from '../service/support.ts';
import { qlr } from '../support/service.ts';
import {
  AUGUST,
  brief,
  DELIVERY,
  GAIN,
  ISSUE,
  JULY,
  JUNE,
  MAY,
  SEPTEMBER,
  SHIPMENT,
  World,
  warningsOf,
} from './world.ts';

const service = sharedService(null);
const act = (record, action: string, body = {}) =>
  service.api.post(`/v1/outstanding/${record.id}/${action}`, { reason: 'The owner has no trace of it.', ...body });
const refused = (record, action: string, body = {}) =>
  refusal(service.api, 'POST', `/v1/outstanding/${record.id}/${action}`, { reason: 'Again.', ...body });

/** May's run sends a gain of 50, which the owner has not read yet. */
async function gainSent(setting = {}, more = {}) {
  const world = await World.create(service.api, setting);
  world.depot.post('04-28', GAIN);
  const may = await world.cycle(MAY, { pull: false, ...more });
  const [{ image }] = await world.feed();
  return { world, may, document: readField(image, LAYOUTS.transaction.documentNumber) };
}

async function gainLost(setting = {}, more = {}) {
  const sent = await gainSent(setting, more);
  await sent.world.owner.pull('05-14', { times: 0 });
  return sent;
}

describe('a gain that the owner lost', () => {
  test('is carried and listed for as long as it takes, and never sent a second time', async () => {
    const { world, may } = await gainLost();
    for (const cutoff of [JUNE, JULY, AUGUST, SEPTEMBER, '10-13', '11-10']) {
      const run = await world.cycle(cutoff);
      expect([await world.outcomes(run), warningsOf(run)]).toEqual([
        { '1A': 'balanced, carried 50' },
        ['outstanding-records'],
      ]);
      expect(await world.outstanding()).toMatchObject([
        { dic: 'D8B', quantity: 50, runId: may.id, foundBy: run.id, sentAgainOn: null },
      ]);
    }
    expect(await world.sent()).toEqual(['D8B 50']);
    const [{ foundBy }] = await world.outstanding();
    expect(await qlr(['verify', String(foundBy)], { DATABASE_URL: service.databaseUrl })).toMatchObject({ code: 0 });
  });

  test('is listed in active scope too, where the idle line is not reported', async () => {
    const { world } = await gainLost({ activity: { dds: true } });
    expect([await world.outcomes(await world.cycle(JUNE)), (await world.outstanding()).map(brief)]).toEqual([
      {},
      ['D8B 50'],
    ]);
  });

  test('is listed in the end although its date is a year ahead', async () => {
    const { world } = await gainLost({}, { postingDate: '2099-05-14' });
    await world.cycle(JUNE);
    await world.cycle(JULY);
    expect((await world.outstanding()).map(brief)).toEqual(['D8B 50']);
  });

  test('is sent again on request, once, and then counts once', async () => {
    const { world } = await gainLost();
    await world.cycle(JUNE);
    const [record] = await world.outstanding();
    expect(await refused(record, 'resend', { date: JUNE })).toBe('422 invalid-dates');
    for (const _ of [1, 2]) await act(record, 'resend', { date: '2026-06-12' });
    expect(await refused(record, 'resend', { date: '2026-06-13' })).toBe('409 already-sent-again');
    const [first, again, ...rest] = await world.feed();
    expect([again.source, again.image, rest]).toEqual(['resend', first.image, []]);

    await world.owner.pull('06-12');
    await world.owner.sendHistory('06-12');
    expect([await world.outstanding(), await refused(record, 'call-off')]).toEqual([[], '409 not-outstanding']);
    const july = await world.cycle(JULY);
    expect([await world.outcomes(july), july.warnings]).toEqual([{ '1A': 'balanced' }, []]);
  });

  test('is called off, which outdates the preview, has the line adjusted afresh, and leaves nothing to correct', async () => {
    const { world, may } = await gainLost();
    await world.sendFiles(JUNE);
    const june = await world.preview(JUNE);
    await act((await world.outstanding())[0], 'call-off');
    expect((await service.api.get(`/v1/runs/${june.id}`)).obstacle.code).toBe('inputs-changed');
    expect((await world.tryToCorrect(may, '06-11')).body.code).toBe('called-off');
    expect(await world.outcomes(await world.post(june))).toEqual({ '1A': 'adjusted 50' });
    await world.owner.pull('06-11');
    expect([await world.outcomes(await world.cycle(JULY)), world.owner.balance()]).toEqual([{ '1A': 'balanced' }, 150]);
  });

  test('is not adjusted back when the owner posts the transaction itself instead', async () => {
    const { world } = await gainLost();
    world.owner.post('05-20', GAIN);
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({
      '1A': 'not-compared agrees-without-outstanding, carried 50',
    });
    await act((await world.outstanding())[0], 'call-off');
    expect([await world.outcomes(await world.cycle(JULY)), await world.sent()]).toEqual([
      { '1A': 'balanced' },
      ['D8B 50'],
    ]);
  });
});

test('an offsetting pair goes with its loss', async () => {
  const world = await World.create(service.api);
  world.depot.post('04-28', ['A5A', 60, ISSUE[2]]);
  world.both('05-13', ['D7A', 70, 'W1234561330001']);
  world.both('05-20', DELIVERY);
  await world.cycle(MAY, { pull: false });
  await world.cycle(JUNE, { pull: false });
  const { items } = await act((await world.outstanding())[1], 'call-off');
  expect([items.map(brief), await world.outstanding()]).toEqual([['D9B 30', 'D8B 30', 'D9B 30'], []]);
});

test('a loss that is still to be applied keeps its line, although neither side will have stock', async () => {
  const world = await World.create(service.api);
  world.depot.post('04-28', ['A5A', 100, ISSUE[2]]);
  await world.cycle(MAY, { pull: false });
  expect(await world.outcomes(await world.cycle(JUNE, { pull: false }))).toEqual({ '1A': 'balanced, carried -100' });
  await world.owner.pull('06-20', { shows: false });
  const july = await world.cycle(JULY);
  expect([await world.outcomes(july), july.warnings]).toEqual([{}, []]);
});

describe('a gain that the owner did apply', () => {
  test('is no break when its history does not show it', async () => {
    const { world } = await gainSent();
    await world.owner.pull('05-14', { shows: false });
    world.depot.post('05-20', SHIPMENT);
    const june = await world.cycle(JUNE);
    expect(await world.line(june)).toMatchObject({
      adjustment: -30,
      rollForward: { owner: { notShown: 50, break: 0 } },
    });
    expect(june.warnings).toEqual([]);
  });

  test('is known under a document number of its own', async () => {
    const { world } = await gainLost();
    world.owner.post('05-15', ['D8B', 50, 'SC070061350077']);
    const june = await world.cycle(JUNE);
    expect([await world.outcomes(june), june.warnings]).toEqual([{ '1A': 'balanced' }, []]);
  });

  test('twice is taken back once', async () => {
    const { world } = await gainSent();
    await world.owner.pull('05-14', { times: 2 });
    expect([await world.outcomes(await world.cycle(JUNE)), world.owner.balance()]).toEqual([
      { '1A': 'adjusted -50' },
      150,
    ]);
  });

  test('late, with a loss that cancels it, is not left outstanding', async () => {
    const { world } = await gainSent({ habits: { shows: false } }, { postingDate: '2026-06-10' });
    world.depot.post('05-20', ['D9A', 50, 'SW310061400001']);
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'adjusted -50, carried 50' });
    expect([await world.outcomes(await world.cycle(JULY)), await world.outstanding()]).toEqual([
      { '1A': 'balanced' },
      [],
    ]);
  });
});

describe('a reversal that the owner posts by hand after the cutoff', () => {
  async function reversed(missingPostedOn: string) {
    const { world, document } = await gainSent();
    await world.owner.pull('05-14');
    world.owner.post(missingPostedOn, GAIN);
    world.owner.post('06-10', ['D8B', -50, document, { managementCode: 'P' }]);
    return world;
  }

  test('is carried', async () => {
    const world = await reversed('05-20');
    expect([await world.outcomes(await world.cycle(JUNE)), world.owner.balance()]).toEqual([
      { '1A': 'balanced, carried -50' },
      150,
    ]);
  });

  test.each(['06-08', '06-10'])('is not carried beside a transaction of %s, with which it is a wash', async (day) => {
    const world = await reversed(day);
    world.depot.post('05-20', SHIPMENT);
    expect([await world.outcomes(await world.cycle(JUNE)), world.owner.balance()]).toEqual([
      { '1A': 'adjusted -30' },
      120,
    ]);
  });
});

describe('a correction', () => {
  test('whose transaction is re-entered under another key is carried all the same', async () => {
    const world = await World.create(service.api);
    world.owner.post('04-28', ISSUE);
    await world.correct(await world.cycle(MAY), '06-10', { confirm: true });
    world.depot.post('05-25', SHIPMENT, { suffix: 'B' });
    expect([await world.outcomes(await world.cycle(JUNE)), world.owner.balance()]).toEqual([
      { '1A': 'balanced, carried -30' },
      70,
    ]);
  });

  test('cannot be undone once a later run has counted on it', async () => {
    const world = await World.create(service.api);
    world.owner.post('04-28', ISSUE);
    const made = await world.correct(await world.cycle(MAY), '05-20', { confirm: true });
    world.depot.post('05-20', SHIPMENT);
    await world.owner.pull('05-20');
    await world.cycle(JUNE);
    expect(await refusal(service.api, 'POST', `/v1/corrections/${made.id}/undo`, { date: '2026-06-20' })).toBe(
      '409 adjusted-again',
    );
  });

  test('asks for confirmation when an unexplained part cancels its finding', async () => {
    const world = await World.create(service.api);
    world.depot.post('04-20', GAIN);
    world.depot.post('04-28', SHIPMENT);
    world.owner.post('04-28', ISSUE, { inHistory: false });
    const may = await world.cycle(MAY);
    expect((await world.tryToCorrect(may, '05-20', { finding: { quantity: -30 } })).body.code).toBe(
      'confirmation-required',
    );
    expect((await world.tryToCorrect(may, '05-20', { finding: { quantity: 50 } })).status).toBe(201);
  });

  test('is not dated inside a period that a run with a lower id has closed', async () => {
    const world = await World.create(service.api);
    world.depot.post('04-28', GAIN);
    await world.sendFiles(MAY);
    await world.sendFiles(JUNE);
    const june = await world.preview(JUNE);
    const may = await world.run(MAY, { pull: false });
    await world.post(june);
    expect((await world.tryToCorrect(may, '05-20')).body.code).toBe('invalid-dates');
  });

  test('does not make an idle stock number look active at a DDS depot', async () => {
    const { world, may } = await gainSent({ activity: { dds: true } });
    await world.correct(may, '05-20');
    await world.owner.pull('05-20');
    expect((await world.cycle(JUNE)).warnings).toEqual([]);
  });

  test("numbers its further adjustment after every depot's of that cutoff", async () => {
    const first = await World.create(service.api);
    const worlds = [first, await first.neighbour()];
    const runs = [];
    for (const world of worlds) {
      world.depot.post('04-28', GAIN);
      world.depot.post('04-29', SHIPMENT);
      runs.push(await world.cycle(MAY));
    }
    for (const [at, world] of worlds.entries()) await world.correct(runs[at], '05-20', { finding: { quantity: -30 } });
    const gains = (await service.api.all('/v1/feed')).filter(
      ({ dic, quantity, reversal, source }) => dic === 'D8B' && quantity && !reversal && source !== 'resend',
    );
    expect(gains.length).toBeGreaterThanOrEqual(4);
    expect(new Set(gains.map(({ image }) => readField(image, LAYOUTS.transaction.documentNumber))).size).toBe(
      gains.length,
    );
  });
});

test('a receipt that the last run dated after its cutoff is not taken for an equal gain of ours', async () => {
  const world = await World.create(service.api, { habits: { shows: false } });
  await world.cycle(MAY);
  const undated = { offLoaded: '06-08', postingDate: false };
  world.depot.post('05-20', GAIN);
  world.depot.post('06-08', DELIVERY, undated);
  world.owner.post('06-10', DELIVERY, undated);
  expect(await world.outcomes(await world.cycle(JUNE, { pull: false }))).toEqual({ '1A': 'adjusted 50' });
  expect(await world.outcomes(await world.cycle(JULY, { pull: false }))).toEqual({ '1A': 'balanced, carried 50' });
});

test('a record that was sent again after the cutoff stays carried when its line then breaks', async () => {
  const { world } = await gainLost({ habits: { shows: false } });
  await world.sendFiles(JUNE);
  const june = await world.preview(JUNE);
  await act((await world.outstanding())[0], 'resend', { date: '2026-06-12' });
  await world.owner.sendBalances(JUNE, { misstate: { 1: 93 } });
  expect(await world.outcomes(await world.retry(june, { release: world.release() }))).toEqual({
    '1A': 'adjusted 7, carried 50',
  });
});
