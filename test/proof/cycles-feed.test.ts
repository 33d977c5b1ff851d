// What a run sends, and when the owner applies it.
import { describe, expect, test } from 'vitest';
import { LAYOUTS, readField } from '../../src/records/layouts.ts';
import { sharedService } from '../service/support.ts';
import { GAIN, JUNE, MAY, STEADY, World } from './world.ts';

const service = sharedService(null);

describe("May's gain of 50 is sent once", () => {
  async function depotFindsStock() {
    const world = await World.create(service.api);
    world.depot.post('04-28', GAIN);
    return world;
  }

  async function expectOneGain(world) {
    expect(await world.sent()).toEqual(['D8B 50']);
    expect(world.owner.balance()).toBe(150);
  }

  test("when the owner applies it after June's cutoff", async () => {
    const world = await depotFindsStock();
    await world.cycle(MAY, { pull: false });
    await world.owner.pull('06-10');
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced, carried 50' });
    await expectOneGain(world);
  });

  test("when the preview was made before June's cutoff and posted after it", async () => {
    const world = await depotFindsStock();
    await world.sendFiles(MAY, { on: '06-08' });
    const may = await world.preview(MAY, { on: '06-08' });
    await world.sendFiles(JUNE, { on: JUNE });
    await world.post(may);
    await world.owner.pull('06-10');
    await world.owner.sendHistory('06-11');
    expect(await world.outcomes(await world.run(JUNE))).toEqual({ '1A': 'balanced, carried 50' });
    await expectOneGain(world);
  });

  test('when its posting date has the wrong year, and the owner applies it at once', async () => {
    const world = await depotFindsStock();
    await world.cycle(MAY, { postingDate: '2027-05-14' });
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced' });
    await expectOneGain(world);
  });
});

test('a run that was posted on half a file is voided, and its cutoff is run again', async () => {
  const world = await World.create(service.api);
  await world.sendFiles(MAY, { without: ['owner-balances'] });
  await world.owner.sendBalances(MAY, { only: [STEADY] });
  const wrong = await world.run(MAY);
  expect(await world.outcomes(wrong)).toEqual({ '1A': 'adjusted 100' });
  expect(world.owner.balance()).toBe(200);

  await world.void(wrong, '05-15');
  expect((await service.api.get(`/v1/runs/${wrong.id}`)).status).toBe('voided');
  await world.owner.pull('05-15');
  expect(world.owner.balance()).toBe(100);

  await world.owner.sendBalances(MAY);
  expect(await world.outcomes(await world.run(MAY, { on: '05-16' }))).toEqual({ '1A': 'balanced' });
  expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced' });
  expect(await world.sent()).toEqual(['D8B 100', 'D8B -100']);
  expect(world.owner.balance()).toBe(100);
});

test('two depots with one cutoff give their adjustments different document numbers', async () => {
  const first = await World.create(service.api);
  const numbers = [];
  for (const world of [first, await first.neighbour()]) {
    world.depot.post('04-28', GAIN);
    await world.cycle(MAY);
    expect(await world.sent()).toEqual(['D8B 50']);
    const [{ image }] = await world.feed();
    numbers.push(readField(image, LAYOUTS.transaction.documentNumber));
  }
  expect(numbers[0]).not.toBe(numbers[1]);
});
