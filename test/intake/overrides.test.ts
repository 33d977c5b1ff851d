import { describe, expect, test } from 'vitest';
import { checkLayoutOverrides } from '../../src/intake/overrides.ts';
import { activities, dzh, dzk, lines, NSN, read, transaction } from './support.ts';

const layouts = {
  dzh: { quantity: [30, 36], condition: [70, 70], purpose: [71, 71], shelfLife: null, ricTo: null, cutoff: [77, 79] },
  dzk: { originalDic: [57, 59], quantity: [26, 29], newCondition: [60, 60] },
  transaction: { nsn: [51, 63], date: [77, 79] },
};
const options = { activities: activities(layouts) };

describe("an activity's own layout", () => {
  test('is read into the standard one, for that activity alone', async () => {
    const own = dzh({ quantity: '0000120', condition: 'F', cutoff: '223' }, layouts);
    const { records } = await read('depot', lines(own, dzh({ ricFrom: 'SRS' })), options);
    expect(records).toMatchObject([
      { quantity: 120, condition: 'F', purpose: 'A', shelfLife: null, securityCode: 'U', day: '2026-08-11' },
      { ric: 'SRS', image: dzh({ ricFrom: 'SRS' }), shelfLife: '0' },
    ]);
    expect(records[0].image).toBe(dzh({ quantity: '0000120', condition: 'F', shelfLife: '' }));
  });

  test.each([
    [{ quantity: '0050', advice: '8D' }, { advice: '8D' }],
    [{ quantity: 'J050' }, { quantity: '}1050' }],
    [{ quantity: '120M' }, { quantity: '0120M' }],
    [
      { quantity: '0050', originalDic: 'DAC', newCondition: 'F' },
      { originalDic: 'DAC', newCondition: 'F' },
    ],
  ])('a DZK with %j', async (own, standard) => {
    expect((await read('depot', dzk(own, layouts), options)).records).toMatchObject([{ image: dzk(standard) }]);
  });

  test("the owner's transactions for it", async () => {
    const { records } = await read('owner-history', transaction({}, layouts), options);
    expect(records).toMatchObject([{ image: transaction() }]);
  });

  test('gives a reject its positions and its clues', async () => {
    const record = transaction({ date: '400' }, layouts);
    const { rejects } = await read('owner-history', record, options);
    expect(rejects).toMatchObject([{ code: 'bad-date', positions: '77-79', value: '400', nsn: NSN, record }]);
  });
});

describe('checking overrides', () => {
  test('passes good ones, outbound ones too', () => {
    const outbound = { dzb: { managerRic: null }, dzg: { rejectAdvice: [77, 78] }, dja: { cutoff: [57, 60] } };
    expect(() => checkLayoutOverrides({ ...layouts, ...outbound })).not.toThrow();
  });

  test.each([
    [null, 'are an object'],
    [{ zlc: {} }, 'not a layout'],
    [{ dzh: [] }, 'object of fields'],
    [{ dzh: { colour: [1, 2] } }, 'dzh.colour is not a field'],
    [{ dzh: { constructor: [35, 35] } }, 'is not a field'],
    ...[[30, 29], [0, 1], [80, 81], [1.5, 2], [30], '30-34'].map((quantity) => [
      { dzh: { quantity } },
      'first and last',
    ]),
    [{ dzh: { quantity: [25, 35] } }, 'wider'],
    [{ dzk: { originalDic: null } }, 'cannot be dropped'],
    [{ dzh: { ricFrom: [77, 79] } }, 'stays at 67-69'],
    [{ dzk: { dic: null } }, 'stays at 1-3'],
    [{ dzh: { shelfLife: [52, 52] } }, 'overlaps securityCode'],
    [{ dzg: { managerRic: [33, 35] } }, 'overlaps'],
  ])('refuses %j', (overrides, words) => {
    expect(() => checkLayoutOverrides(overrides)).toThrow(
      expect.objectContaining({ code: 'bad-layout', message: expect.stringContaining(words) }),
    );
  });
});
