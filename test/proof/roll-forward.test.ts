// Opening + history = closing, for each side of each line that would be adjusted.
import { describe, expect, test } from 'vitest';
import { refusal, sharedService } from '../service/support.ts';
import { qlr } from '../support/service.ts';
import {
  APRIL,
  AUGUST,
  DELIVERY,
  GAIN,
  ISSUE,
  JULY,
  JUNE,
  MAY,
  plus,
  SEPTEMBER,
  STEADY,
  type Transaction,
  World,
  warningsOf,
} from './world.ts';

const service = sharedService(null);
const HELD = 'not-compared does-not-roll-forward';
const ITEMS = [1, 2, 3, 4];
const all = (outcome: string) => Object.fromEntries(ITEMS.map((item) => [`${item}A`, outcome]));
const issue = (quantity: number, serial: number): Transaction => [
  'D7A',
  quantity,
  `W123456140${String(serial).padStart(4, '0')}`,
];
const verifies = async (run) =>
  expect(await qlr(['verify', String(run.id)], { DATABASE_URL: service.databaseUrl })).toMatchObject({ code: 0 });

async function afterMay(setting = {}) {
  const world = await World.create(service.api, { stock: { 1: 100, 2: 100, 3: 100, 4: 100 }, ...setting });
  return { world, may: await world.cycle(MAY) };
}

describe('a balance that fell by 7 with no record', () => {
  async function broken() {
    const { world, may } = await afterMay();
    world.depot.drift('05-20', -7);
    world.depot.drift('05-20', -7, 2);
    world.both('05-21', issue(10, 1));
    await world.sendFiles(JUNE);
    return { world, may };
  }

  test('is held, shows both roll-forwards, and keeps the run from posting by itself', async () => {
    const { world, may } = await broken();
    const june = await world.preview(JUNE, { post: true });
    expect(june.proof).toMatchObject({
      ...{
        policy: 'hold',
        opening: { source: 'posted-run', cutoff: MAY, runId: may.id },
        held: 2,
        heldValue: '140.00',
      },
      owner: { tested: 2, broken: 0, unproven: 0, likelyCause: null },
      depot: { tested: 2, broken: 2, value: '140.00', likelyCause: null },
    });
    expect(june.warnings).toEqual([
      { code: 'does-not-roll-forward', message: expect.stringMatching(/depot's.* 2 of 2 .*\$140\.00/) },
    ]);
    const side = { since: MAY, opening: 100, history: -10, notShown: 0, redated: 0 };
    expect(await world.line(june)).toMatchObject({
      ...{ outcome: 'not-compared', adjustment: 0, errors: [], findings: [], records: [] },
      rollForward: {
        owner: { ...side, break: 0, closing: 90 },
        depot: { ...side, break: -7, closing: 83 },
        difference: -7,
      },
    });
    await verifies(june);
  });

  test.each([
    ['warn', ['own-policy', 'does-not-roll-forward'], 2],
    ['off', ['own-policy'], 0],
  ])('is adjusted under the policy %s', async (proof, warnings, tested) => {
    const { world } = await broken();
    const june = await world.preview(JUNE, { policy: { proof } });
    expect([(await world.outcomes(june))['1A'], warningsOf(june), june.proof.depot.tested]).toEqual([
      'adjusted -7',
      warnings,
      tested,
    ]);
  });

  test('is released singly, all together, or not after all, and the audit trail says why', async () => {
    const { api } = service;
    const { world } = await broken();
    const june = await world.preview(JUNE);
    const outcomesWith = async (body?: object) =>
      Object.values(await world.outcomes(await world.retry(june, body))).slice(0, 2);
    expect(await outcomesWith({ release: world.release(2) })).toEqual([HELD, 'adjusted -7']);
    expect(await outcomesWith()).toEqual([HELD, 'adjusted -7']);
    const listed = async (query: string) =>
      (await api.all(`/v1/runs/${june.id}/lines?${query}`)).map(({ nsn }) => world.itemOf(nsn));
    expect([await listed('reason=does-not-roll-forward'), await listed('released=true')]).toEqual([[1], [2]]);
    expect(await outcomesWith({ release: world.release() })).toEqual(['adjusted -7', 'adjusted -7']);
    expect(await api.get(`/v1/runs/${june.id}`)).toMatchObject({
      proof: { held: 0, released: 2, releasedValue: '140.00' },
      warnings: [{ code: 'does-not-roll-forward' }],
    });
    expect(await outcomesWith({ release: null })).toEqual([HELD, HELD]);
    const released = (await api.all(`/v1/audit?subject=runs/${june.id}`)).filter(
      ({ action }) => action === 'lines.released',
    );
    expect(released.map(({ detail }) => detail)).toEqual([world.release(), world.release(2)]);
    expect(await refusal(api, 'POST', `/v1/runs/${june.id}/retry`, { release: { lines: 'all' } })).toBe(
      '400 invalid-request',
    );
  });

  test('stays held beyond the look-back', async () => {
    const { world } = await broken();
    await world.run(JUNE);
    for (const cutoff of [JULY, AUGUST, SEPTEMBER, '10-13', '11-10', '12-08']) {
      const { rollForward } = await world.line(await world.cycle(cutoff));
      expect(rollForward.depot.break, cutoff).toBe(-7);
    }
    expect(await world.sent()).toEqual([]);
  });
});

test("a released line says how much is each side's break, and how much was there at the opening", async () => {
  const world = await World.create(service.api);
  // In May a loss with no record is hidden by an issue in flight, so the line is balanced.
  world.depot.drift('04-20', -30);
  world.owner.post('05-11', ISSUE);
  await world.cycle(MAY);
  world.depot.post('05-15', ['A5A', 30, ISSUE[2]]);
  world.owner.drift('05-20', 5);
  world.depot.drift('05-20', -7);
  const { findings } = await world.line(await world.cycle(JUNE, { release: world.release(1) }));
  expect(findings).toMatchObject([
    { cause: 'unexplained', quantity: -42, split: { ownerBreak: -5, depotBreak: -7, atOpening: -30 } },
  ]);
  expect(findings[0].summary).toContain("-5 is the owner's break");
});

test('posting opens a case for a held line only if its difference would need mandatory research', async () => {
  const { world } = await afterMay();
  await world.sendItems({ 1: { security_code: 'U', standard_price: '5000.00' } });
  for (const line of [1, 2]) world.depot.drift('05-20', -7, line);
  const june = await world.cycle(JUNE);
  expect(await service.api.all(`/v1/cases?runId=${june.id}`)).toMatchObject([
    { nsn: world.nsn(1), adjustment: -7, value: '35000.00', mandatory: true },
  ]);
  expect(await world.sent()).toEqual([]);
});

describe('the likely cause of the breaks', () => {
  /** Each line has an issue that both sides posted, and one from each side that is in flight at June's cutoff. */
  async function busyJune() {
    const { world } = await afterMay();
    for (const line of ITEMS) {
      world.both('05-25', issue(line, line), { line });
      world.owner.post('06-08', issue(20, 10 + line), { line });
      world.depot.post('06-08', ['A5A', 7, issue(7, 20 + line)[2]], { line });
    }
    return world;
  }

  test.each<[string, string, (world: World) => Promise<unknown>]>([
    ['rows-absent', 'absent', (world) => world.owner.sendBalances(JUNE, { only: [STEADY] })],
    ['other-day', MAY, (world) => world.owner.sendBalances(JUNE, { takenOn: MAY })],
    ['other-day', '2026-05-25', (world) => world.owner.sendBalances(JUNE, { takenOn: '05-30' })],
  ])("is %s (%s) for the owner's balances", async (code, words, send) => {
    const world = await busyJune();
    await world.sendFiles(JUNE, { without: ['owner-balances'] });
    await send(world);
    const june = await world.preview(JUNE);
    expect([await world.outcomes(june), june.proof.owner.likelyCause]).toMatchObject([
      all(HELD),
      { code, message: expect.stringContaining(words) },
    ]);
    await world.owner.sendBalances(JUNE);
    const mended = await world.retry(june);
    expect([await world.outcomes(mended), mended.warnings]).toEqual([all('infloat'), []]);
  });

  test('is history that was sent twice', async () => {
    const world = await busyJune();
    const records = world.owner.takeHistory(JUNE);
    await world.sendFiles(JUNE);
    for (const day of ['06-10', '06-11']) await world.owner.send(day, records, { append: true });
    const june = await world.preview(JUNE);
    expect([await world.outcomes(june), june.proof.owner.likelyCause.code]).toEqual([all(HELD), 'history-doubled']);
  });
});

test('a line whose lost records cancel out is held once other lines show that the file is faulty', async () => {
  const { world } = await afterMay({ stock: { 1: 100, 2: 100, 3: 100, 4: 100, 5: 100 } });
  const lost = { inHistory: false };
  for (const line of ITEMS) {
    world.owner.post('06-04', issue(50, line), { line });
    world.depot.post('06-05', ['A5A', 50, issue(50, line)[2]], { line, ...lost });
    world.owner.post('06-08', issue(1, 10 + line), { line });
  }
  // Line 4 loses a gain too, which the owner posted before the window. Line 5 has a true gain.
  world.owner.post('06-01', GAIN, { line: 4 });
  world.depot.post('06-05', GAIN, { line: 4, ...lost });
  world.depot.post('05-20', GAIN, { line: 5 });
  await world.sendFiles(JUNE);
  const june = await world.preview(JUNE);
  expect(await world.outcomes(june)).toEqual({ ...all(HELD), '5A': 'adjusted 50' });
  expect([june.proof.depot.broken, june.proof.held, june.proof.depot.likelyCause.code]).toEqual([
    3,
    4,
    'history-missing',
  ]);
  expect((await world.line(june, 4)).rollForward).toMatchObject({
    owner: { break: 0 },
    depot: { break: 0 },
    difference: -50,
  });
  await verifies(june);
});

describe('a receipt with no posting date', () => {
  const undated = (offLoaded: string) => ({ offLoaded, postingDate: false });

  test('that the owner evidently posted after the cutoff is dated so, at this cutoff and at the next', async () => {
    const { world } = await afterMay();
    world.depot.post('06-08', DELIVERY, undated('06-08'));
    world.owner.post('06-10', DELIVERY, undated('06-08'));
    const june = await world.cycle(JUNE);
    const line = await world.line(june);
    expect(line).toMatchObject({ outcome: 'infloat', rollForward: { owner: { redated: -50, break: 0 } } });
    expect([line.history.owner[0].status, line.history.depot[0].status, june.warnings]).toEqual([
      'after-cutoff',
      'infloat',
      [],
    ]);
    world.depot.post('06-20', GAIN);
    expect(await world.line(await world.cycle(JULY))).toMatchObject({
      adjustment: 50,
      rollForward: { owner: { redated: 50, break: 0 } },
    });
  });

  test('is no gain when an equal one was in flight at the opening, so that the two breaks cancel', async () => {
    const world = await World.create(service.api);
    world.depot.post('05-11', DELIVERY, undated('05-11'));
    world.owner.post('05-16', DELIVERY, undated('05-11'));
    await world.cycle(MAY);
    world.depot.post('06-08', DELIVERY, undated('06-08'));
    world.owner.post('06-10', DELIVERY, undated('06-08'));
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'infloat' });
  });
});

describe('the opening', () => {
  test('is the balances loaded for the previous cutoff, where no run is posted', async () => {
    const world = await World.create(service.api);
    const { 'owner-balances': opening } = await world.sendFiles(MAY);
    world.owner.drift('05-20', 3);
    await world.sendFiles(JUNE);
    const june = await world.run(JUNE);
    expect([june.proof.opening, await world.outcomes(june)]).toEqual([
      { source: 'loaded-balances', cutoff: MAY, runId: null },
      { '1A': HELD },
    ]);
    expect(await refusal(service.api, 'DELETE', `/v1/batches/${opening.id}`)).toBe('409 batch-in-use');
  });

  test('is 0 for a line that had no balance, and there is none on a first run', async () => {
    const world = await World.create(service.api);
    world.depot.drift('04-20', 1);
    expect((await world.cycle(MAY)).proof).toMatchObject({ opening: null, owner: { tested: 0, unproven: 1 } });
    world.depot.post('05-20', GAIN, { line: 2 });
    world.depot.drift('05-20', 50, 3);
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({
      '1A': 'balanced',
      '2A': 'adjusted 50',
      '3A': HELD,
    });
  });

  test("is the depot's last DZH in active scope, however many months the line was idle", async () => {
    const world = await World.create(service.api, { activity: { dds: true }, stock: { 1: 100, 2: 100 } });
    for (const cutoff of [APRIL, MAY, JUNE, JULY, AUGUST, SEPTEMBER]) await world.cycle(cutoff);
    world.depot.post('09-20', GAIN);
    world.depot.drift('09-20', 50, 2);
    const october = await world.cycle('10-13');
    expect(await world.outcomes(october)).toEqual({ '1A': 'adjusted 50', '2A': HELD });
    expect((await world.line(october)).rollForward).toMatchObject({
      owner: { opening: 100 },
      depot: { opening: 100, break: 0 },
    });
  });
});

test("at an activity that is not accountable, the owner's side is proven before stock is taken up", async () => {
  const world = await World.create(service.api, { activity: { accountable: false }, stock: { 1: 5, 2: 500 } });
  await world.cycle(plus(MAY, -7));
  world.depot.drift('05-20', 4, 3);
  await world.sendFiles(plus(JUNE, -7), { without: ['owner-balances'] });
  await world.owner.sendBalances(plus(JUNE, -7), { only: [STEADY] });
  const june = await world.run(plus(JUNE, -7));
  expect(await world.outcomes(june)).toEqual({ '1A': HELD, '2A': 'discrepant', '3A': 'adjusted 4' });
  expect([june.proof.depot, (await world.line(june)).errors, await world.sent()]).toEqual([null, [], ['D8B 4']]);
});
