// The other tests trust the world's books, so its options are tried here on cycles where nothing goes wrong.
import { expect, test } from 'vitest';
import { sharedService } from '../service/support.ts';
import { DELIVERY, GAIN, ISSUE, JUNE, MAY, plus, World } from './world.ts';

const service = sharedService(null);

test.for([
  ['an accountable depot', {}, [MAY, JUNE]],
  ['a DDS depot', { dds: true }, [MAY, JUNE]],
  ['an activity that is not accountable', { accountable: false }, [plus(MAY, -7), plus(JUNE, -7)]],
])('clean books at %s give no adjustment and no warning', async ([, activity, cutoffs]) => {
  const world = await World.create(service.api, { activity, stock: { 1: 30, 2: 10, '2F': 5, 3: 8 } });
  world.both('04-20', DELIVERY, { line: 2, offLoaded: '04-18' });
  world.both('05-20', ISSUE);
  world.both('05-21', ['DAC', 4, 'SW310061410001'], { line: 2, newCondition: 'F' });
  for (const cutoff of cutoffs) {
    const run = await world.cycle(cutoff);
    expect(new Set(Object.values(await world.outcomes(run)))).toEqual(new Set(['balanced']));
    expect(run.warnings).toEqual([]);
  }
  expect(world.owner.balances()).toEqual({ '1A': 0, '2A': 56, '2F': 9, '3A': 8, '999A': 99_998 });
  expect(await world.sent()).toEqual([]);
});

test.for([
  [{}, 150, 1],
  [{ shows: false }, 150, 0],
  [{ times: 2 }, 200, 2],
  [{ times: 0 }, 100, 0],
])('an owner with the habits %j ends with the balance and history to match', async ([habits, balance, shown]) => {
  const world = await World.create(service.api, { habits });
  world.depot.post('04-28', GAIN);
  await world.cycle(MAY);
  expect(await world.owner.pull('05-20')).toEqual([]);
  expect([world.owner.balance(1, MAY), world.owner.balance()]).toEqual([100, balance]);
  expect(world.owner.takeHistory('05-20')).toHaveLength(shown);
});
