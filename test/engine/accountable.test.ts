import { describe, expect, test } from 'vitest';
import { accountable, at, NSN, OTHER } from './scenario.ts';

describe('the period and the infloat window', () => {
  test.each([
    [-7, 'adjusted', 4],
    [-6, 'infloat', 0],
    [0, 'infloat', 0],
  ])(
    'a receipt that only the depot posted, on day %i of the cutoff, leaves the line %s',
    async (day, outcome, adjustment) => {
      expect((await accountable().owner(5).depot(9).depotPosts('D6A', 4, day).run()).line).toMatchObject({
        outcome,
        adjustment,
      });
    },
  );

  test.each([
    [-98, 0],
    [-97, 1],
    [1, 0],
  ])('a transaction on day %i of the cutoff shows as unmatched %i times', async (day, count) => {
    expect((await accountable().owner(5).depot(9).depotPosts('D6A', 4, day).run()).line.unmatched).toHaveLength(count);
  });

  test('each side is backed out of its own balance', async () => {
    const { line } = await accountable().owner(90).depot(107).ownerPosts('D7A', 10, -1).depotPosts('D6A', 4, -2).run();
    expect(line.adjustment).toBe(3);
  });

  test('among equals that are far apart the latest are left over', async () => {
    const { line } = await accountable()
      .owner(5)
      .depot(9)
      .depotPosts('D6A', 4, -1)
      .depotPosts('D6A', 4, -30)
      .ownerPosts('D6A', 4, -15)
      .run();
    expect(line).toMatchObject({ outcome: 'infloat', unmatched: [{ date: '1996-08-12', infloat: true }] });
  });

  test('an unmatched receipt says when its day of off-loading stands in for its posting date', async () => {
    const scenario = accountable().owner(5).depot(13).depotPosts('D6A', 4, -30);
    const { line } = await scenario.raw('depot', `${scenario.record('depot', 'D4S', 4, -30)}1996-08-12`).run();
    expect(line.unmatched.map(({ note, infloat }) => [Boolean(note), infloat])).toEqual([
      [true, false],
      [false, true],
    ]);
  });

  test('matchEarlierPeriods leaves in a correction whose twin is before the period', async () => {
    const scenario = accountable()
      .owner(2500)
      .depot(3200)
      .depotPosts('D8C', 500, -99)
      .depotPosts('D8A', 700, -88)
      .ownerPosts('D8C', 500, -2);
    scenario.ownerPosts('D8B', -500, -2, { managementCode: 'P', documentNumber: 'SC070061350001' });
    expect((await scenario.run()).line.adjustment).toBe(1200);
    const { line } = await scenario.run({ policy: { matchEarlierPeriods: true } });
    expect(line.adjustment).toBe(700);
    expect(line.findings.map(({ cause, quantity }) => [cause, quantity])).toEqual([
      ['corrected-earlier', 0],
      ['missing-at-owner', 700],
    ]);
  });
});

describe('the transaction table', () => {
  const unmatched = async (owner: Parameters<ReturnType<typeof accountable>['ownerPosts']>, depot: typeof owner) =>
    (
      await accountable()
        .owner(5)
        .depot(6)
        .ownerPosts(...owner)
        .depotPosts(...depot)
        .run()
    ).line.unmatched.length;

  test.each([
    ['D7A', 3, 'A5A', 3, 0],
    ['D7A', -3, 'A6A', 3, 0],
    ['D7A', -3, 'AG6', 3, 0],
    ['D7B', 3, 'ARA', 3, 0],
    ['D7A', -3, 'ARL', 3, 0],
    ['D6A', 3, 'D6B', 3, 2],
    ['D8A', 3, 'D9A', -3, 2],
    ['D7A', 3, 'A5A', 4, 2],
  ])(
    "the owner's %s of %i and the depot's %s of %i leave %i unmatched",
    async (own, quantity, theirs, other, count) => {
      expect(await unmatched([own, quantity, -20], [theirs, other, -40])).toBe(count);
    },
  );

  test('the suffix always counts, and the contract line item only on a D4_', async () => {
    expect(await unmatched(['D6A', 3, -20, { suffix: 'A' }], ['D6A', 3, -20])).toBe(2);
    expect(await unmatched(['D6A', 3, -20, { lineItem: '0001' }], ['D6A', 3, -20])).toBe(0);
    expect(await unmatched(['D4S', 3, -20, { lineItem: '0001' }], ['D4S', 3, -20])).toBe(2);
  });

  test('a DAC bears on both its lines, and matches a D9C and a D8C', async () => {
    const scenario = accountable()
      .owner(10)
      .depot(7)
      .depot(4, { condition: 'F' })
      .depotPosts('DAC', 3, -1, { newCondition: 'F' });
    expect((await scenario.run()).lines.map((line) => line.adjustment)).toEqual([0, 1]);
    const { lines } = await scenario.ownerPosts('D9C', 3, -1).ownerPosts('D8C', 3, -1, { condition: 'F' }).run();
    expect(lines.map((line) => line.unmatched)).toEqual([[], []]);
  });

  test.each([
    ['D8B', {}],
    ['D9B', {}],
    ['DAD', {}],
    ['D8D', {}],
    ['D6U', {}],
    ['A0A', { advice: '8D' }],
    ['D7A', { advice: '8E' }],
    ['D6A', { purpose: 'L' }],
  ])('%s %j is never compared', async (dic, fields) => {
    const { line, warned } = await accountable().owner(5).depot(9).ownerPosts(dic, 4, -1, fields).run();
    expect(line).toMatchObject({ adjustment: 4, unmatched: [] });
    expect(warned).not.toContain('unknown-dic');
  });

  test('any other DIC has no effect and is counted in a warning, on a balanced line too', async () => {
    const { warnings } = await accountable().owner(5).depot(5).ownerPosts('ZZZ', 4, -1).ownerPosts('A0A', 4, -1).run();
    expect(warnings).toMatchObject([{ code: 'unknown-dic', message: expect.stringContaining('A0A (1), ZZZ (1)') }]);
  });

  test('the table is policy', async () => {
    const policy = { transactions: [{ dic: 'ZZ_', effect: 'increase', matchAs: 'dic' }] };
    expect((await accountable().owner(5).depot(9).depotPosts('ZZZ', 4, -1).run({ policy })).outcomes).toEqual([
      'infloat',
    ]);
  });
});

describe('history is a multiset', () => {
  test.each([
    ['a resent part adds nothing', 2, false, 3],
    ['the batch with most copies counts', 5, false, 5],
    ['an appended batch counts whole', 2, true, 5],
  ])('%s', async (_name, copies, append, count) => {
    const scenario = accountable().owner(5).depot(6);
    const record = scenario.record('depot', 'D6A', 1, -20);
    const { line } = await scenario
      .raw('depot', record, record, record)
      .batch('depot', Array(copies).fill(record), append)
      .run();
    expect(line.unmatched).toHaveLength(count);
  });
});

describe('what is posted', () => {
  test('a gain is a D8B with code P, to the purpose with the largest balance', async () => {
    const { transactions } = await accountable()
      .owner(5)
      .owner(6, { purpose: 'F' })
      .owner(99, { purpose: 'L' })
      .depot(15)
      .run();
    expect(transactions.map(({ image }) => image)).toEqual([
      'D8BS9C 5305000000001  EA00004SC070062260001                       SMSFAP228     ',
    ]);
  });

  test('a balanced line gets a mark of quantity 0 and serial 0000', async () => {
    const { transactions } = await accountable().owner(5).depot(5).run();
    expect(transactions.map(({ image }) => image)).toEqual([
      'D8BS9C 5305000000001  EA00000SC070062260000                       SMSAAP228     ',
    ]);
  });

  test.each([
    [50, ['D9B A 100']],
    [51, ['D9B A 99', 'D8B A 1', 'D9B A 1']],
    [150, ['D8B A 100', 'D9B A 100']],
    [900, ['D8B A 100', 'D9B A 100']],
  ])('a loss of 100 from 150, with %i issued since, posts %j and counts once', async (issued, sent) => {
    const result = await accountable().owner(150).depot(50).ownerPosts('D7A', issued, 1).run();
    expect(result.sent).toEqual(sent);
    expect(result.f024e).toMatchObject({
      adjustments: { total: { losses: 1, gains: 0 } },
      units: { total: { losses: 100, gains: 0 } },
    });
  });

  test('a quantity above 99,999 takes several records, each with its own serial', async () => {
    const { sent, transactions } = await accountable().depot(200_000).run();
    expect(sent).toEqual(['D8B A 99999', 'D8B A 99999', 'D8B A 2']);
    expect(transactions.map((record) => at(record, 40, 43))).toEqual(['0001', '0002', '0003']);
  });

  test('a ten-digit quantity at a nine-digit price is valued exactly', async () => {
    const { line, f024e, transactions } = await accountable().price('9999999.99').depot(9_999_999_999).run();
    expect([line.value, f024e?.value.applied.gains]).toEqual(['99999999890000000.01', '99999999890000000.01']);
    expect(transactions.reduce((all, { quantity = 0 }) => all + quantity, 0)).toBe(9_999_999_999);
    expect(new Set(transactions.map(({ image }) => image.length))).toEqual(new Set([80]));
  });

  test('condition L and invalid conditions are counted and not posted', async () => {
    const result = await accountable()
      .owner(5, { condition: 'L' })
      .depot(3, { condition: 'L' })
      .depot(2, { condition: 'O' })
      .run();
    expect(result).toMatchObject({
      outcomes: ['litigation', 'invalid-condition'],
      sent: [],
      errors: ['IV', 'III-condition'],
    });
  });

  test('an adjusted line is Type I, II, III or IV by what each side has', async () => {
    expect((await accountable().owner(5).run()).errors).toEqual(['I']);
    expect((await accountable().depot(5).run()).errors).toEqual(['II']);
    expect((await accountable().owner(5).depot(0).run()).errors).toEqual(['IV']);
    expect((await accountable().owner(5).depot(5, { condition: 'F' }).run()).errors).toEqual([
      'III-condition',
      'III-condition',
    ]);
  });
});

describe('the research lists', () => {
  test.each([
    ['U', '16000.00', 1000, 'F-024F'],
    ['U', '16000.01', 1000, 'F-024D-1'],
    ['U', '5000.00', 3, 'F-024F'],
    ['U', '5000.01', 3, 'F-024D-1'],
    ['U', '5000.01', 4, 'F-024F'],
    ['U', '5000.01', 0, 'F-024D-1'],
    ['S', '0.01', 1000, 'F-024D-1'],
    ['$', '0.01', 1000, 'F-024D-1'],
    ['J', '2500.00', 1000, 'F-024F'],
    ['J', '2500.01', 1000, 'F-024D-1'],
    ['J', '999.99', 10, 'F-024F'],
    ['J', '1000.00', 10, 'F-024F,F-024G'],
    ['J', '1000.00', 11, 'F-024F'],
  ])('security code %s, a gain worth $%s on a balance of %i: %s', async (code, price, balance, lists) => {
    const { line } = await accountable()
      .price(price, { security_code: code })
      .owner(balance)
      .depot(balance + 1, { securityCode: code })
      .run();
    expect(line.reports.join()).toBe(lists);
  });

  test("when one line earns a list, all the stock number's tested lines are on it", async () => {
    const scenario = accountable()
      .owner(5)
      .depot(6)
      .owner(5, { condition: 'B' })
      .depot(5, { condition: 'B' })
      .depot(1, { condition: 'L' });
    expect((await scenario.run()).lines.map((line) => line.reports)).toEqual([['F-024D-1'], [], ['F-024D-1']]);
  });

  test.each([
    [5, 3],
    [10, 5],
    [100, 41],
  ])('a sample of %i%% of 41 lines is %i, and they leave F-024F', async (samplePercent, size) => {
    const scenario = accountable();
    for (let n = 100; n < 141; n++) scenario.item({ nsn: `5305000000${n}` }).depot(1, { nsn: `5305000000${n}` });
    const lists = (await scenario.run({ policy: { samplePercent } })).lines.map((line) => line.reports.join());
    expect(lists.filter((list) => list === 'F-024D-2')).toHaveLength(size);
    expect(lists.filter((list) => list === 'F-024F')).toHaveLength(41 - size);
  });
});

describe('active scope', () => {
  const dds = () => accountable({ operator: 'dla', dds: 'Y' });

  test('a stock number that did not move is not processed', async () => {
    expect(await dds().owner(5).ownerPosts('D7A', 1, -91).run()).toMatchObject({
      scope: 'active',
      lines: [],
      f024c: { linesNotProcessed: 1 },
    });
  });

  test("one that moved on the owner's books but has no DZH is not compared", async () => {
    const result = await dds().owner(5).ownerPosts('D7A', 1, -90).run();
    expect(result).toMatchObject({ outcomes: ['not-compared'], errors: [''], sent: [] });
    expect(result.warned).toContain('active-without-dzh');
  });

  test('a request may ask for full scope', async () => {
    expect((await dds().owner(5).run({ scope: 'full' })).sent).toEqual(['D9B A 5']);
  });
});

test('the replacement of a stock number that the depot reports is not written off', async () => {
  const result = await accountable()
    .item({ nsn: OTHER, key_code: 'DR', replaced_by: NSN })
    .owner(50)
    .depot(50, { nsn: OTHER })
    .run();
  expect(result).toMatchObject({
    outcomes: ['not-compared', 'not-compared'],
    errors: ['', 'III-nsn'],
    sent: ['DZB 2'],
  });
});

test('a long history is matched as a short one is', async () => {
  const unmatchedAmong = async (pairs: number) => {
    const scenario = accountable().owner(5).depot(9);
    for (let n = 0; n < pairs; n++)
      scenario.ownerPosts('D7A', 1 + (n % 3), -50).depotPosts('A5A', 1 + (n % 3), -49 + (n % 5));
    const { line } = await scenario
      .depotPosts('A5A', 1, -20)
      .ownerPosts('D7A', 1, -9, { suffix: 'B' })
      .ownerPosts('D7A', 2, -1)
      .run();
    return line.unmatched.map(({ side, effect, date }) => [side, effect, date]);
  };
  const expected = [
    ['depot', -1, '1996-07-24'],
    ['owner', -1, '1996-08-04'],
    ['owner', -2, '1996-08-12'],
  ];
  expect([await unmatchedAmong(3), await unmatchedAmong(60)]).toEqual([expected, expected]);
});
