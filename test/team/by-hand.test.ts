import { describe, expect, test } from 'vitest';
import {
  AUGUST,
  brief,
  DELIVERY,
  GAIN,
  ISSUE,
  JULY,
  JUNE,
  MAY,
  SHIPMENT,
  type Transaction,
  World,
} from '../proof/world.ts';
import { refusal, sharedService } from '../service/support.ts';
import type { Json } from '../support/service.ts';
import { apart, CLOSING, casesOf, openCase } from './support.ts';

const service = sharedService(null);
const stock = { '1A': 5000, '1F': 5000 };

/** The owner applies what was sent, and the next run must find nothing left to adjust. */
async function expectSettled(world: World) {
  await world.owner.pull('05-21');
  expect(apart(world, ['1A', '1F'])).toEqual([]);
  expect(Object.values(await world.outcomes(await world.cycle(JUNE)))).toEqual(['balanced', 'balanced']);
}

describe('pairing by hand', () => {
  const OTHER_FORM: Transaction = ['D8A', 50, 'ZZ999999999999'];
  const pairing = (world: World, run: Json, records: Json[]) =>
    service.api.request('POST', `${world.linePath(run)}/pairings`, { records, note: 'The voucher has both numbers.' });
  const recordsOf = async (world: World, run: Json) => Object.values<Json>((await world.line(run)).history).flat();

  test('two forms of one transaction become a finding with no effect, and no longer keep the case open', async () => {
    const world = await World.create(service.api, { stock });
    world.depot.post('04-20', GAIN);
    world.owner.post('04-21', OTHER_FORM);
    world.depot.post('04-22', ['D9A', 7, 'SW310061120007']);
    const run = await world.cycle(MAY);
    const [owners, depots, loss] = await recordsOf(world, run);
    expect((await pairing(world, run, [owners, loss])).body).toMatchObject({
      code: 'cannot-pair',
      detail: expect.stringContaining("+50, and the depot's to -7"),
    });
    expect((await pairing(world, run, [depots, loss])).body.code).toBe('cannot-pair');

    const { body: made } = await pairing(world, run, [owners, depots]);
    expect(await world.causes(run)).toEqual(['missing-at-owner -7', 'same-transaction 0']);
    expect((await pairing(world, run, [owners, depots])).body.code).toBe('cannot-pair');
    expect((await world.tryToCorrect(run, '05-20', { finding: { cause: 'same-transaction' } }))?.body.code).toBe(
      'nothing-to-correct',
    );
    await world.correct(run, '05-20');
    expect(await casesOf(world)).toMatchObject([{ status: 'resolved' }]);
    await expectSettled(world);

    await service.api.call('DELETE', `/v1/pairings/${made.id}`);
    expect(await world.causes(run)).toEqual(['missing-at-owner 50', 'missing-at-depot -50', 'missing-at-owner -7']);
    expect(await casesOf(world)).toMatchObject([{ status: 'in-progress' }]);
  });

  /** An issue is in flight too, since the histories of balances that agree are not compared. */
  async function keyedTwoWays(date: string) {
    const world = await World.create(service.api, { stock });
    world.depot.post('04-20', GAIN);
    world.owner.post(date, OTHER_FORM);
    world.owner.post('05-11', ISSUE);
    const run = await world.cycle(MAY);
    world.depot.post('05-15', SHIPMENT);
    const forms = (await recordsOf(world, run)).filter(({ dic }) => dic === 'D8A');
    return { world, run, made: (await pairing(world, run, forms)).body };
  }

  test.each([
    ['in the window', '05-10', 'rekeyed-in-infloat 50'],
    ['after the cutoff', '05-13', 'already-posted 50'],
  ])("with the owner's form %s, the gain is reversed and nothing is sent twice", async (_, date, cause) => {
    const { world, run, made } = await keyedTwoWays(date);
    expect(await world.causes(run)).toEqual([cause]);
    expect((await world.correct(run, '05-20', { confirm: true })).records.map(brief)).toEqual(['D8B -50']);
    expect(await refusal(service.api, 'DELETE', `/v1/pairings/${made.id}`)).toBe('409 pairing-in-use');
    await expectSettled(world);
  });

  test('a pairing gives way to a true twin that arrives later', async () => {
    const { world, run } = await keyedTwoWays('05-10');
    world.owner.post('05-18', GAIN);
    await world.owner.sendHistory('05-19');
    expect(await world.causes(run)).toEqual(['already-posted 50']);
  });
});

describe('naming the cause of an unexplained part', () => {
  const naming = (world: World, run: Json, named: object, more = {}) =>
    world.tryToCorrect(run, '05-20', { finding: { cause: 'unexplained' }, named, confirm: true, ...more });
  const receipt = { cause: 'missing-at-owner', dic: 'D6A', documentNumber: 'FB230061000001' };

  async function unexplainedGain() {
    const world = await World.create(service.api, { stock });
    world.depot.drift('04-20', 50);
    return { world, run: await world.cycle(MAY) };
  }

  test('the owner is sent the transaction, in parts if need be, and an undo gives the part back', async () => {
    const { world, run } = await unexplainedGain();
    expect((await naming(world, run, receipt, { confirm: false }))?.body.code).toBe('confirmation-required');
    const { correction } = (await naming(world, run, { ...receipt, quantity: 20 }))?.body ?? {};
    expect(correction.records.map(brief)).toEqual(['D6A 20', 'D8B -20']);
    expect(await world.causes(run)).toEqual(['missing-at-owner 20', 'unexplained 30']);
    expect((await naming(world, run, { ...receipt, quantity: 20 }))?.body.code).toBe('cannot-name');
    expect((await naming(world, run, { ...receipt, quantity: 31 }))?.body.code).toBe('cannot-name');
    expect((await world.tryToCorrect(run, '05-20'))?.body.code).toBe('already-corrected');
    await world.undo(correction, '05-20');
    expect(await world.causes(run)).toEqual(['unexplained 50']);
    await naming(world, run, receipt);
    expect(await casesOf(world)).toMatchObject([{ status: 'resolved', remaining: 0 }]);
    await expectSettled(world);
  });

  test.each([
    [{ dic: 'D7A' }, 'would make a loss'],
    [{ dic: 'XYZ' }, 'not a transaction that both sides post'],
    [{ dic: 'D8B' }, "reconciliation's own"],
    [{ dic: 'DAC' }, 'needs an opposite'],
    [{ date: '2026-05-13' }, 'after the cutoff'],
  ])('%o is refused', async (wrong, words) => {
    const { world, run } = await unexplainedGain();
    expect((await naming(world, run, { ...receipt, ...wrong }))?.body).toMatchObject({
      code: 'cannot-name',
      detail: expect.stringContaining(words),
    });
    expect(await world.sent()).toEqual(['D8B 50']);
  });

  test('if the depot never posts what it was said to have, the next run adjusts the line again', async () => {
    const { world, run } = await unexplainedGain();
    const { correction } =
      (await naming(world, run, { cause: 'missing-at-depot', dic: 'D7A', documentNumber: ISSUE[2] }))?.body ?? {};
    expect(correction.records.map(brief)).toEqual(['D8B -50']);
    await world.owner.pull('05-21');
    await world.cycle(JUNE);
    expect(apart(world, ['1A'])).toEqual([]);
  });
});

describe('opposite differences in two conditions', () => {
  const MOVE: Transaction = ['DAC', 2000, 'SW310061100001', { newCondition: 'F' }];
  const together = (world: World, run: Json, line: string, more = {}) =>
    world.tryToCorrect(run, '05-20', { line, together: true, confirm: true, ...more });

  test('a lost DAC is one case and one finding, which is resolved and undone whole', async () => {
    const world = await World.create(service.api, { stock });
    world.depot.post('04-20', MOVE);
    const run = await world.cycle(MAY);
    const [found, ...others] = await casesOf(world);
    expect([found, others]).toMatchObject([{ condition: 'A', otherCondition: 'F', remainingValue: '20000.00' }, []]);
    expect(await world.line(run, '1F')).toMatchObject({
      case: { id: found.id },
      findings: [{ opposite: { condition: 'A', findingId: '1' } }],
    });
    expect((await openCase(world, run, 1, 'F')).id).toBe(found.id);

    const { correction, opposite } = (await together(world, run, '1F'))?.body ?? {};
    expect([correction.condition, opposite.condition]).toEqual(['F', 'A']);
    expect((await world.sent()).slice(2)).toEqual(['D9B -2000', 'DAC 2000', 'D8B -2000']);
    expect(await casesOf(world)).toMatchObject([{ status: 'resolved' }]);
    await world.undo(opposite, '05-20');
    expect((await world.sent()).slice(5)).toEqual(['D8B 2000', 'DAC -2000', 'D9B 2000']);
    await together(world, run, '1A');
    await expectSettled(world);
  });

  test('a client that resolves the two lines in turn still can, and the case waits for both', async () => {
    const world = await World.create(service.api, { stock });
    world.depot.post('04-20', MOVE);
    const run = await world.cycle(MAY);
    await world.correct(run, '05-20', { line: '1A' });
    expect(await casesOf(world)).toMatchObject([{ status: 'in-progress', remaining: 2000 }]);
    await world.correct(run, '05-20', { line: '1F' });
    expect(await casesOf(world)).toMatchObject([{ status: 'resolved', remaining: 0 }]);
  });

  test("a receipt that the owner posted in another condition is moved to the depot's", async () => {
    const world = await World.create(service.api, { stock });
    world.owner.post('04-20', DELIVERY, { line: '1A' });
    world.depot.post('04-20', DELIVERY, { line: '1F' });
    const run = await world.cycle(MAY);
    expect((await together(world, run, '1A', { confirm: false }))?.body.detail).toBe(
      "Confirm that the depot's condition, F, is the right one.",
    );
    await together(world, run, '1A');
    expect((await world.sent()).slice(2)).toEqual(['D9B -50', 'D4S -50', 'D4S 50', 'D8B -50']);
    expect(await casesOf(world)).toMatchObject([{ status: 'resolved', otherCondition: 'F' }]);
    await expectSettled(world);
  });

  test('a move with no record at all is named as a DAC, from either line', async () => {
    const world = await World.create(service.api, { stock });
    world.depot.post('04-20', MOVE, { inHistory: false });
    const run = await world.cycle(MAY);
    expect((await world.line(run, '1F')).findings[0].opposite.summary).toContain(
      'Condition A differs by -2000, so one side has probably moved',
    );
    const named = { cause: 'missing-at-owner', dic: 'DAC', documentNumber: MOVE[2] };
    await together(world, run, '1F', { finding: { cause: 'unexplained' }, named });
    expect(await casesOf(world)).toMatchObject([{ status: 'resolved' }]);
    await expectSettled(world);
  });
});

describe('condition L', () => {
  async function lasting() {
    const world = await World.create(service.api, { stock: { '1L': 100 } });
    world.depot.post('04-20', DELIVERY, { line: '1L' });
    const runs = [await world.cycle(MAY), await world.cycle(JUNE)];
    return { world, runs, found: (await casesOf(world))[0] };
  }

  test('a difference that lasts keeps its case and its cause, and is resolved from its latest line', async () => {
    const { world, runs, found } = await lasting();
    const july = await world.cycle(JULY);
    expect(await casesOf(world)).toMatchObject([
      { cutoff: MAY, lastCutoff: JULY, cause: 'missing-at-owner', status: 'open', remaining: 50 },
    ]);
    expect((await casesOf(world, `&runId=${july.id}`)).map(({ id }) => id)).toEqual([found.id]);
    expect(await world.line(july, '1L')).toMatchObject({
      case: { id: found.id },
      findings: [{ cause: 'missing-at-owner', quantity: 50, since: { runId: runs[0].id, cutoff: MAY } }],
    });
    expect((await world.correct(july, '07-20', { line: '1L' })).records.map(brief)).toEqual(['D4S 50']);
    expect(await world.line(july, '1L')).toMatchObject({ remaining: 0, case: { status: 'resolved' } });
    await world.owner.pull('07-21');
    expect(await world.outcomes(await world.cycle(AUGUST))).toEqual({ '1L': 'balanced' });
    expect(await casesOf(world)).toHaveLength(1);
  });

  test('the case follows the difference as it changes and ends, and a void takes that back', async () => {
    const { world, found } = await lasting();
    world.depot.post('06-20', ['D4S', 8, 'SP070026C0002'], { line: '1L' });
    const july = await world.cycle(JULY);
    expect(await casesOf(world)).toMatchObject([{ remaining: 58, remainingValue: '580.00' }]);
    expect(await world.causes(july, '1L')).toEqual(['missing-at-owner 50', 'missing-at-owner 8']);
    world.owner.drift('07-20', 58, '1L');
    const august = await world.cycle(AUGUST);
    const ended = await service.api.get(`/v1/cases/${found.id}`);
    expect([ended.status, ended.notes.at(-1).text]).toEqual([
      'resolved',
      expect.stringContaining('the balances agree'),
    ]);
    await world.void(august, '08-20');
    expect(await casesOf(world)).toMatchObject([{ status: 'open', remaining: 58, lastCutoff: JULY }]);
  });

  test('a part that has been posted since is no longer shown as a finding', async () => {
    const { world } = await lasting();
    world.owner.post('06-20', DELIVERY, { line: '1L' });
    world.depot.post('06-21', ['D4S', 8, 'SP070026C0002'], { line: '1L' });
    expect(await world.causes(await world.cycle(JULY), '1L')).toEqual(['missing-at-owner 8']);
    expect(await casesOf(world)).toMatchObject([{ remaining: 8 }]);
  });

  test('a closed case covers the difference that it was closed at, and no other', async () => {
    const { world, found } = await lasting();
    await service.api.call('PATCH', `/v1/cases/${found.id}`, CLOSING);
    await world.cycle(JULY);
    expect(await casesOf(world)).toMatchObject([{ status: 'closed', lastCutoff: JULY }]);
    world.depot.drift('07-20', 1, '1L');
    await world.cycle(AUGUST);
    expect(await casesOf(world, '&status=active')).toMatchObject([{ cutoff: AUGUST, remaining: 51 }]);
  });
});
