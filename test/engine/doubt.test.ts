import { describe, expect, test } from 'vitest';
import { accountable, notAccountable, OTHER } from './scenario.ts';

const HELD = { outcomes: ['not-compared'], errors: [''], sent: [] };

describe.each([
  ['an accountable activity', accountable],
  ['an activity that is not accountable', notAccountable],
])('doubt never writes off stock at %s', (_name, activity) => {
  test('a DZH with no readable quantity', async () => {
    expect(await activity().owner(5).depot('').run()).toMatchObject({
      ...HELD,
      line: { depotQuantity: null },
      warned: ['unreadable-quantity'],
    });
  });

  test.each([
    ['date', { cutoff: '6999' }],
    ['activity', { ricFrom: 'SM5' }],
    ['owner', { ricTo: 'S9X' }],
  ])('a DZH rejected for its %s', async (_field, fields) => {
    expect(await activity().owner(5).depot(5, fields).run()).toMatchObject({
      ...HELD,
      line: { reason: { code: 'held-by-reject' } },
    });
  });

  test('a rejected owner balance', async () => {
    expect(await activity().owner('five').depot(5).run()).toMatchObject(HELD);
  });

  test('a later batch with another quantity, even one that would balance', async () => {
    const scenario = activity().owner(5).depot(5);
    expect(await scenario.batch('depot', [scenario.dzh(3)]).run()).toMatchObject({
      ...HELD,
      line: { reason: { code: 'conflicting-dzh' } },
    });
  });

  test('a balance with no DZH and no catalog item', async () => {
    expect(await activity().owner(5, { nsn: OTHER }).run()).toMatchObject({ ...HELD, warned: ['not-in-catalog'] });
  });

  test('an item whose catalog row was rejected is not called unknown', async () => {
    expect(await activity().price('ten').owner(5).depot(5).run()).toMatchObject(HELD);
  });

  test('a DZH whose cutoff is a day or two out', async () => {
    const scenario = activity().owner(5);
    const stray = scenario.dzh(5).replace(/(\d{4})( {4})$/, (_, day, rest) => `${Number(day) - 1}${rest}`);
    const result = await scenario.raw('depot', stray).run();
    expect(result).toMatchObject(HELD);
    expect(result.warned).toContain('dzh-other-cutoff');
  });

  test("a DZH under purpose L does not displace the line's own", async () => {
    expect((await activity().owner(5).depot(1, { purpose: 'L' }).depot(5).run()).outcomes).toEqual(['balanced']);
  });
});

test('a DZH sent again under another consecutive number changes nothing', async () => {
  const scenario = accountable().owner(5).depot(5, { consecutiveNumber: '0000001' });
  const result = await scenario.batch('depot', [scenario.dzh(5, { consecutiveNumber: '0000002' })]).run();
  expect(result).toMatchObject({ outcomes: ['balanced'], notices: [], warned: [] });
});

describe('a rejected history record', () => {
  const damaged = (day: number, depot: number) =>
    accountable().owner(5).depot(depot).depotPosts('D6A', 4, day, { quantity: '0O004' }).run();

  test('holds an unequal line, and warns', async () => {
    expect(await damaged(-1, 9)).toMatchObject({ ...HELD, warned: ['rejected-records', 'held-by-reject'] });
  });

  test('leaves an equal line balanced', async () => {
    expect((await damaged(-1, 5)).outcomes).toEqual(['balanced']);
  });

  test('holds nothing in a run that it cannot belong to', async () => {
    expect((await damaged(-120, 9)).sent).toEqual(['D8B A 4']);
  });
});

describe('a run with DZH missing', () => {
  const numbered = (number: number) => ({ consecutiveNumber: String(number).padStart(7, '0') });
  const cases = {
    'dzh-short': [() => accountable().owner(5), { expectedCount: 2 }],
    'dzh-gap': [
      () =>
        accountable()
          .owner(5)
          .item({ nsn: OTHER })
          .depot(0, { nsn: OTHER, ...numbered(2) }),
      {},
    ],
    'dzh-without-stock-number': [() => accountable().owner(5).depot(5, { nsn: '' }), {}],
  } as const;

  test.each(Object.entries(cases))(
    'is refused as %s, and with allowIncomplete holds lines with no DZH',
    async (code, [scenario, request]) => {
      await expect(scenario().run(request)).rejects.toMatchObject({ code });
      const result = await scenario().run({ ...request, allowIncomplete: true });
      expect(result.line).toMatchObject({ outcome: 'not-compared', errors: [] });
      expect(result.warned).toContain(code);
    },
  );

  test.each([[{}], [numbered(1)]])('a resent DZH %j cannot stand in for a missing one', async (fields) => {
    const scenario = accountable().owner(5).depot(5, fields);
    await expect(scenario.batch('depot', [scenario.dzh(5, fields)]).run({ expectedCount: 3 })).rejects.toMatchObject({
      code: 'dzh-short',
    });
  });

  test.each([[{}], [numbered(1)]])('a rejected DZH %j has arrived', async (fields) => {
    expect(
      (
        await accountable()
          .owner(5)
          .depot(5, { ...fields, cutoff: '6999' })
          .run({ expectedCount: 2 })
      ).outcomes,
    ).toEqual(['not-compared']);
  });

  test('is refused when no DZH is for its cutoff, unless its scope is active', async () => {
    const request = { cutoff: '1996-07-09' };
    await expect(accountable().run(request)).rejects.toMatchObject({ code: 'no-dzh' });
    expect((await accountable().run({ ...request, scope: 'active' })).lines).toEqual([]);
  });
});

describe('warnings', () => {
  test('history on one side only', async () => {
    expect((await accountable().owner(5).depot(5).ownerPosts('D7A', 1, -9).run()).warned).toEqual([
      'one-sided-history',
    ]);
    expect((await accountable().owner(5).depot(5).ownerPosts('D8B', 0, -9).run()).warned).toEqual([]);
  });

  test.each([
    [111_111, ['no-history']],
    [111_112, ['no-history', 'large-losses']],
  ])('a loss of %i beside a million in balance gives %j', async (quantity, warned) => {
    expect((await accountable().owner(quantity).run()).warned).toEqual(warned);
  });
});

test.each([
  [{ samplePercent: 101 }, 'samplePercent'],
  [{ samplPercent: 1 }, 'samplPercent'],
  [{ mandatoryResearch: { value: 'lots' } }, 'mandatoryResearch.value'],
])('the policy %j is refused by name', async (policy, name) => {
  await expect(accountable().run({ policy })).rejects.toMatchObject({
    code: 'invalid-policy',
    message: expect.stringContaining(name),
  });
});
