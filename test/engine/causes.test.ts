import { describe, expect, test } from 'vitest';
import { accountable } from './scenario.ts';

// Days count from the cutoff. The window opens on day -6, the previous cutoff is day -91, and the period opens on -97.
const CONTRACT = 'SP070096C1234';
const delivery = (lineItem: string, fields = {}) => ({ documentNumber: CONTRACT, lineItem, ...fields });
const document = (documentNumber: string) => ({ documentNumber });
const LAST_ADJUSTMENT = { managementCode: 'P', documentNumber: 'SC070061350001' };

async function causes(scenario) {
  const { line } = await scenario.run();
  return line.findings.map(({ cause, quantity }) => `${cause} ${quantity}`);
}

const violated = (scenario, dic: string, quantity: number, day: number, fields) =>
  scenario.raw('violations', scenario.record('owner', dic, quantity, day, fields));

describe('of equal deliveries on one contract', () => {
  test.each([
    ['under a subline', [[6, delivery('0003AB')]]],
    ['under a suffix', [[6, delivery('0003AA', { suffix: 'A' })]]],
    [
      'in lots',
      [
        [2, delivery('0003AA')],
        [4, delivery('0003AA')],
      ],
    ],
  ])('one that was re-entered %s keeps its own partner, and the other is missing', async (_, reentered) => {
    const scenario = accountable().owner(10).depot(16);
    scenario.depotPosts('D4S', 6, -40, delivery('0002AA')).depotPosts('D4S', 6, -30, delivery('0003AA'));
    violated(scenario, 'D4S', 6, -30, delivery('0003AA'));
    for (const [quantity, fields] of reentered) scenario.ownerPosts('D4S', quantity, -25, fields);
    const { line } = await scenario.run();
    expect(line.findings).toMatchObject([
      { cause: 'same-transaction', quantity: 0 },
      { cause: 'missing-at-owner', quantity: 6, evidence: [{ key: expect.stringContaining('0002AA') }] },
    ]);
  });

  test('one that was rekeyed in the window keeps its partner there', async () => {
    const scenario = accountable().owner(16).depot(14);
    scenario.depotPosts('D4S', 6, -40, delivery('0001AA')).ownerPosts('D4S', 6, -2, delivery('0001AB'));
    scenario.ownerPosts('D4S', 6, -30, delivery('0002AA')).depotPosts('D6A', 4, -50);
    expect(await causes(scenario)).toEqual(['rekeyed-in-infloat 6', 'missing-at-owner 4', 'missing-at-depot -6']);
  });

  test('one that was rekeyed in the previous window keeps its partner before the period', async () => {
    const scenario = accountable().owner(10).depot(16);
    scenario.depotPosts('D4S', 6, -120, delivery('0001AA')).ownerPosts('D4S', 6, -93, delivery('0001AB'));
    scenario.depotPosts('D4S', 6, -40, delivery('0002AA'));
    expect(await causes(scenario)).toEqual(['same-transaction 0', 'missing-at-owner 6']);
  });

  test('one that the owner posted before another violated is not its re-entry', async () => {
    const scenario = accountable().owner(10).depot(13).depotPosts('D6A', 3, -50);
    scenario.ownerPosts('D4S', 6, -40, delivery('0001AA')).depotPosts('D4S', 6, -30, delivery('0002AA'));
    violated(scenario, 'D4S', 6, -30, delivery('0002AA'));
    expect(await causes(scenario)).toEqual(['violated 6', 'missing-at-owner 3', 'missing-at-depot -6']);
  });

  test.each([
    ['on the same day are one', -41, ['same-transaction 0', 'missing-at-owner 3']],
    ['on other days are two', -32, ['missing-at-owner 3', 'missing-at-owner 6', 'missing-at-depot -6']],
  ])('two on other lines that were off-loaded %s', async (_, offLoaded, expected) => {
    const scenario = accountable().owner(10).depot(13).depotPosts('D6A', 3, -50);
    scenario.raw('depot', `${scenario.record('depot', 'D4S', 6, -41, delivery('0001AA'))}1996-07-04`);
    scenario.raw('owner-history', `${scenario.record('owner', 'D4S', 6, offLoaded, delivery('0002AA'))}1996-07-14`);
    expect(await causes(scenario)).toEqual(expected);
  });

  test("one that was taken back in the window is not another's rekeyed form", async () => {
    const scenario = accountable().owner(16).depot(10).ownerPosts('D4S', 6, -40, delivery('0001AA'));
    scenario.depotPosts('D4S', 6, -1, delivery('0002AA')).depotPosts('D4S', -6, -1, delivery('0002AA'));
    expect(await causes(scenario)).toEqual(['missing-at-depot -6']);
  });

  test("one's twin is not also another's rekeyed form", async () => {
    const scenario = accountable().owner(22).depot(10);
    scenario.depotPosts('D4S', 6, -120, delivery('0001AA')).ownerPosts('D4S', 6, -40, delivery('0001AA'));
    scenario.ownerPosts('D4S', 6, -93, delivery('0002AA'));
    expect(await causes(scenario)).toEqual(['late-posting -6', 'missing-at-depot -6']);
  });
});

test('the violation of a receipt that was re-entered does not explain a second copy', async () => {
  const scenario = accountable().owner(10).depot(16).depotPosts('D6A', 6, -40).depotPosts('D6A', 6, -40);
  violated(scenario, 'D6A', 6, -39, {}).ownerPosts('D6A', 6, -35, { suffix: 'A' });
  expect(await causes(scenario)).toEqual(['same-transaction 0', 'missing-at-owner 6']);
});

describe('a late posting does not take the reversal', () => {
  test('of a correction in the window, although it has the same size', async () => {
    const [late, corrected] = [document('N0010461000001'), document('W25G1U61100001')];
    const scenario = accountable().owner(25).depot(27).depotPosts('D8A', 7, -50, document('SW310061800001'));
    scenario.depotPosts('D6A', 5, -120, late).depotPosts('D6A', 5, -110, corrected);
    scenario.ownerPosts('D8B', 10, -89, LAST_ADJUSTMENT).ownerPosts('D6A', 5, -40, late);
    scenario.ownerPosts('D6A', 5, -2, corrected).ownerPosts('D8B', -5, -2, LAST_ADJUSTMENT);
    expect(await causes(scenario)).toEqual(['correction-in-infloat 5', 'late-posting -5', 'missing-at-owner 7']);
  });

  test('of what the last run wrongly backed out, although it has the same day', async () => {
    const [late, rekeyed] = [document('N0010461000001'), document('W25G1U61100001')];
    const scenario = accountable().owner(25).depot(22);
    scenario.depotPosts('D6A', 9, -120, rekeyed).ownerPosts('D6A', 9, -93, { ...rekeyed, suffix: 'A' });
    scenario.depotPosts('D6A', 3, -110, late).ownerPosts('D8B', 12, -89, LAST_ADJUSTMENT);
    scenario.ownerPosts('D8B', -9, -88, LAST_ADJUSTMENT).ownerPosts('D6A', 3, -88, late);
    expect(await causes(scenario)).toEqual(['late-posting -3', 'same-transaction 0']);
  });
});
