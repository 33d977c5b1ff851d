// Corrections and undos that meet later history, or the next run.
import { describe, expect, test } from 'vitest';
import { sharedService } from '../service/support.ts';
import { DELIVERY, ISSUE, JUNE, MAY, SHIPMENT, World } from './world.ts';

const service = sharedService(null);

describe('an issue of 30 that only the owner posted, so that May made a gain', () => {
  async function may() {
    const world = await World.create(service.api);
    world.owner.post('04-28', ISSUE);
    const run = await world.cycle(MAY);
    expect(await world.causes(run)).toEqual(['missing-at-depot 30']);
    return { world, run };
  }

  test("a reversal dated after June's cutoff is not carried if the owner applied it before", async () => {
    const { world, run } = await may();
    world.depot.post('05-25', SHIPMENT);
    await world.depot.sendHistory('05-26');
    await world.correct(run, '06-10', { finding: { cause: 'already-posted' } });
    await world.owner.pull('06-04');
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced' });
    expect(await world.sent()).toEqual(['D8B 30', 'D8B -30']);
    expect(world.owner.balance()).toBe(70);
  });

  test("an undo after June's cutoff is carried", async () => {
    const { world, run } = await may();
    const correction = await world.correct(run, '05-20', { confirm: true });
    await world.owner.pull('05-20');
    await world.undo(correction, '06-10');
    await world.owner.pull('06-10');
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced, carried 30' });
    expect(await world.sent()).toEqual(['D8B 30', 'D8B -30', 'D8B 30']);
    expect(world.owner.balance()).toBe(100);
  });

  test('no reversal goes out in a unit of issue that the item no longer has', async () => {
    const { world, run } = await may();
    world.depot.post('05-20', SHIPMENT);
    await world.depot.sendHistory('05-21');
    await world.sendItems({ 1: { unit_of_issue: 'PR', standard_price: '20.00' } });
    const { status, body } = await world.tryToCorrect(run, '05-25');
    expect(status).toBeGreaterThanOrEqual(400);
    expect(body.detail).toMatch(/unit/i);
    expect(await world.sent()).toEqual(['D8B 30']);
  });
});

describe('a delivery of 50 that only the depot posted, so that May made a gain', () => {
  async function may() {
    const world = await World.create(service.api);
    world.depot.post('04-28', DELIVERY);
    const run = await world.cycle(MAY);
    expect(await world.causes(run)).toEqual(['missing-at-owner 50']);
    return { world, run };
  }

  test('it is not sent if the owner has since posted it under another line item', async () => {
    const { world, run } = await may();
    world.owner.post('05-18', DELIVERY, { lineItem: '0001AA' });
    await world.owner.sendHistory('05-19');
    await world.correct(run, '05-20');
    expect(await world.sent()).toEqual(['D8B 50', 'D8B -50']);
    await world.owner.pull('05-20');
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced' });
    expect(world.owner.balance()).toBe(150);
  });

  test('the receipt that qlr sent does not pair with the next, equal delivery', async () => {
    const { world, run } = await may();
    await world.correct(run, '05-20');
    await world.owner.pull('05-20');
    world.depot.post('06-08', DELIVERY);
    world.owner.post('06-10', DELIVERY);
    const june = await world.cycle(JUNE);
    expect(await world.outcomes(june)).toEqual({ '1A': 'infloat' });
    const backedOut = (await world.line(june)).unmatched.filter(({ infloat }) => infloat);
    expect(backedOut).toMatchObject([{ side: 'depot', effect: 50, date: '2026-06-08' }]);
    expect(await world.sent()).toEqual(['D8B 50', 'D4S 50', 'D8B -50']);
    expect(world.owner.balance()).toBe(200);
  });
});

test("an issue is not sent to the owner once late history shows the owner's own record of it", async () => {
  const world = await World.create(service.api);
  world.depot.post('04-20', ['D8A', 5, 'SW310061100001']);
  world.depot.post('04-28', SHIPMENT);
  const late = world.owner.post('04-28', ISSUE, { inHistory: false });
  const may = await world.cycle(MAY);
  expect(await world.causes(may)).toEqual(['missing-at-owner 5', 'missing-at-owner -30', 'unexplained 30']);

  await world.owner.send('05-15', late);
  const { findings } = await world.line(may);
  expect(findings.filter(({ quantity }) => quantity !== 0)).toMatchObject([{ cause: 'missing-at-owner', quantity: 5 }]);
  await world.tryToCorrect(may, '05-20', { finding: { id: '2' } });
  await world.owner.pull('05-20');
  expect(await world.sent()).toEqual(['D8B 5']);
  expect(world.owner.balance()).toBe(75);
});

test('correcting an offset loss does not part books that the next run has brought together', async () => {
  const world = await World.create(service.api);
  // The depot ships 60 that the owner never hears of. The owner then issues 70, so only 30 of the loss can be taken.
  const order = 'W1234561330001';
  world.depot.post('04-28', ['A5A', 60, 'W1234561180002']);
  world.owner.post('05-13', ['D7A', 70, order]);
  const may = await world.cycle(MAY);
  expect(await world.line(may)).toMatchObject({ adjustment: -60, offset: 30 });

  // The depot has only 40, and denies the other 30. June takes them from the owner.
  world.depot.post('05-15', ['A5A', 70, order]);
  world.depot.post('05-15', ['A6A', 30, order]);
  world.owner.post('05-16', ['D7A', -30, order]);
  expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'adjusted -30' });
  expect([world.owner.balance(), world.depot.balance()]).toEqual([0, 0]);

  // It may be refused, or be made so that it changes nothing in all.
  expect(await world.tryToCorrect(may, '06-15')).toBeDefined();
  await world.owner.pull('06-15');
  expect(world.owner.balance()).toBe(0);
});
