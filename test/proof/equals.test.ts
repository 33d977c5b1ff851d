// Matching among equal deliveries. Days count from the cutoff; the window starts at -6 and the period at -97.
import { expect, test } from 'vitest';
import { toDay, toIso } from '../../src/records/dates.ts';
import { accountable } from '../engine/scenario.ts';

/** Posted on the first day, and off-loaded on the second if that is another. */
type Delivery = number | [posted: number, offLoaded: number];

async function outcomeOf(owner: Delivery[], depot: Delivery[], ownerKeyed = {}) {
  const scenario = accountable();
  const posted = (deliveries: Delivery[]) => deliveries.filter((delivery) => [delivery].flat()[0] <= 0).length;
  // An issue in flight keeps the balances apart, so that the histories are compared.
  scenario
    .owner(99 + 50 * posted(owner))
    .depot(100 + 50 * posted(depot))
    .ownerPosts('D7A', 1, 0);
  for (const [side, deliveries] of [
    ['owner', owner],
    ['depot', depot],
  ] as const) {
    for (const [at, delivery] of deliveries.entries()) {
      const [day, offLoaded = day] = [delivery].flat();
      const fields = {
        documentNumber: 'SP070096C0001',
        lineItem: '0001',
        ...(side === 'owner' && at === 0 && ownerKeyed),
      };
      const record = scenario.record(side, 'D4S', 50, offLoaded, fields);
      scenario.raw(
        side === 'owner' ? 'owner-history' : 'depot',
        `${record} ${toIso(toDay(scenario.dates.cutoff) + day)}`,
      );
    }
  }
  const { line } = await scenario.run();
  return [line.adjustment, ...line.findings.map(({ cause, quantity }) => `${cause} ${quantity}`)];
}

test.each<[string, Delivery[], Delivery[], unknown[]]>([
  [
    'the same day of off-loading goes first',
    [[-4, -6]],
    [
      [-8, -9],
      [-5, -6],
    ],
    [50, 'missing-at-owner 50'],
  ],
  ['then the earliest of those close in time', [-5], [-8, -4], [0]],
  ['a lost delivery does not take the partner of a later one', [-2], [-40, -3], [50, 'missing-at-owner 50']],
  ['a partner before the period is not passed over', [-96], [-99, -1], [0]],
  ['nor is one that is taken already used again', [-100, -94], [-106, -95, -1], [0]],
  ['records far apart still match when nothing is closer', [-2], [-40], [0]],
  [
    'a late posting does not take the next delivery',
    [[-50, -120]],
    [
      [-119, -120],
      [-1, -2],
    ],
    [0],
  ],
  [
    'a lost delivery waits while its only equal is in flight, since one of their dates may be mistyped',
    [[-2, -3], -60],
    [-60, [-39, -40]],
    [0],
  ],
  [
    "the next delivery's partner is no sign that a lost one was posted",
    [[1, -2]],
    [
      [-39, -40],
      [-1, -2],
    ],
    [50, 'missing-at-owner 50'],
  ],
])('%s', async (_rule, owner, depot, expected) => {
  expect(await outcomeOf(owner, depot)).toEqual(expected);
});

test('a delivery that the owner keyed anew does not take the partner of one in flight', async () => {
  expect(
    await outcomeOf(
      [
        [-38, -40],
        [-2, -3],
      ],
      [[-39, -40]],
      { suffix: 'A' },
    ),
  ).toEqual([0]);
});

test('a receipt that gives the same date twice was off-loaded that day, if its side tells such days', async () => {
  expect(await outcomeOf([[-8, -12], [-5, -6], -4], [[-11, -12], -4, [-1, -6], [0, -2]], { suffix: 'A' })).toEqual([0]);
  expect(await outcomeOf([[-38, -40], -4], [[-39, -40]], { suffix: 'A' })).toEqual([0]);
});
