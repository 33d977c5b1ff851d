// A first run has no earlier balances to prove against. These are the mishaps that it can catch all the same.
import { describe, expect, test } from 'vitest';
import { reconcileBatches } from '../../src/index.ts';

const CUTOFF = '2026-05-12';
const [ITEM, OLD, OLDER, STEADY] = ['5305010000001', '5305010000002', '5305010000003', '5305010000999'];

function csv(rows) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  return [columns, ...rows.map((row) => columns.map((column) => row[column] ?? ''))].join('\n');
}

const place = { ric: 'SMS', nsn: ITEM, condition: 'A' };
const delivery = (date) => ({ dic: 'D4S', quantity: 50, document_number: 'SP070026C0001', line_item: '0001', date });

/**
 * Rows are of ITEM, at $10, unless they say otherwise. Beside it stands a large item that balances and, unless
 * `traffic` is false, has an issue on both sides.
 */
async function reconcile({ items = [], owner = [], depot = [], ownerHistory = [], depotHistory = [], ...more }) {
  const { traffic = true, ...request } = more;
  const steady = { nsn: STEADY, quantity: 100_000 };
  const issue = (dic) =>
    traffic ? [{ dic, nsn: STEADY, quantity: 1, document_number: 'W0000161320001', date: CUTOFF }] : [];
  const catalog = new Map([{ nsn: STEADY }, { nsn: ITEM }, ...items].map((item) => [item.nsn, item]));
  const tables = {
    activities: [{ ric: 'SMS', accountable: 'Y', operator: 'dla' }],
    items: [...catalog.values()].map((item) => ({ unit_of_issue: 'EA', standard_price: '10.00', ...item })),
    'owner-balances': [steady, ...owner].map((row) => ({ ...place, purpose: 'A', ...row })),
    'owner-history': [...issue('D7A'), ...ownerHistory].map((row) => ({ ...place, unit: 'EA', ...row })),
    depot: [
      ...[steady, ...depot].map((row) => ({ cutoff: CUTOFF, ...row })),
      ...[...issue('A5A'), ...depotHistory].map(({ dic, ...row }) => ({ original_dic: dic, ...row })),
    ].map((row) => ({ ...place, unit: 'EA', purpose: 'A', ...row })),
  };
  const result = await reconcileBatches({
    owner: 'S9C',
    request: { ric: 'SMS', cutoff: CUTOFF, previousCutoff: '2026-04-14', postingDate: '2026-05-14', ...request },
    batches: Object.entries(tables).flatMap(([kind, rows]) => (rows.length > 0 ? { kind, source: csv(rows) } : [])),
  });
  const lineOf = (nsn) => result.lines.find((line) => line.nsn === nsn);
  const adjustments = result.transactions.filter(({ dic, quantity }) => /^D[89]B$/.test(dic) && quantity > 0);
  return {
    ...result,
    lineOf,
    line: lineOf(ITEM),
    /** Such as `D9B 60 from A`, where A is the purpose. */
    sent: adjustments.map(
      ({ dic, quantity, image }) => `${dic} ${quantity} ${dic === 'D9B' ? 'from' : 'to'} ${image[69]}`,
    ),
    warned: result.warnings.map(({ message }) => message).join('\n'),
  };
}

const backedOut = (line) => line.unmatched.filter(({ infloat }) => infloat).map(({ side, date }) => `${side} ${date}`);

function expectHeld({ line, sent, warnings }) {
  expect(line).toMatchObject({ outcome: 'not-compared', adjustment: 0, reason: { code: expect.any(String) } });
  expect(sent).toEqual([]);
  expect(warnings).not.toEqual([]);
}

test('books that agree raise no warning', async () => {
  const { line, sent, warnings, rejects } = await reconcile({ owner: [{ quantity: 100 }], depot: [{ quantity: 100 }] });
  expect(line).toMatchObject({ outcome: 'balanced', ownerQuantity: 100, depotQuantity: 100 });
  expect({ sent, warnings, rejects }).toEqual({ sent: [], warnings: [], rejects: [] });
});

describe('a run warns', () => {
  test("of large gains, as when the owner's balances were cut short", async () => {
    const { line, warned } = await reconcile({ depot: [{ quantity: 50_000 }] });
    expect(line).toMatchObject({ outcome: 'adjusted', adjustment: 50_000, value: '500000.00' });
    expect(warned).toMatch(/gains/i);
  });

  test('when neither side has any history', async () => {
    const { line, warned } = await reconcile({ owner: [{ quantity: 96 }], depot: [{ quantity: 100 }], traffic: false });
    expect(line).toMatchObject({ outcome: 'adjusted', adjustment: 4 });
    expect(warned).toMatch(/history/i);
  });

  test('of a posting date that is years ahead', async () => {
    expect((await reconcile({ postingDate: '2062-05-14' })).warned).toMatch(/2062-05-14/);
  });

  test('when an adjustment equals a receipt near the cutoff that has no posting date', async () => {
    // The owner posted it after the cutoff, but its record shows only the day of off-loading.
    const { line, warned } = await reconcile({
      owner: [{ quantity: 100 }],
      depot: [{ quantity: 150 }],
      ownerHistory: [delivery('2026-05-11')],
      depotHistory: [delivery('2026-05-11')],
    });
    expect(line).toMatchObject({ outcome: 'adjusted', adjustment: 50 });
    expect(warned).toMatch(/receipt/i);
  });

  test('when an adjusted item has a cost of 0, which hides it from every dollar test', async () => {
    const { line, warned } = await reconcile({
      items: [
        { nsn: STEADY, acquisition_cost: '10.00' },
        { nsn: ITEM, standard_price: '900.00', acquisition_cost: '0.00' },
      ],
      owner: [{ quantity: 100 }],
      depot: [{ quantity: 0 }],
    });
    expect(line).toMatchObject({ outcome: 'adjusted', adjustment: -100, value: '0.00' });
    expect(warned).toMatch(/cost/i);
  });
});

describe('of two equal deliveries, the one in flight is backed out', () => {
  test.for([
    ['the other straddles the start of the period', '2026-04-09', ['2026-04-07', '2026-05-11']],
    ['the other straddles the start of the window', '2026-05-07', ['2026-05-04', '2026-05-08']],
  ])('when %s', async ([, atOwner, atDepot]) => {
    const { line, sent } = await reconcile({
      owner: [{ quantity: 150 }],
      depot: [{ quantity: 200 }],
      ownerHistory: [delivery(atOwner)],
      depotHistory: atDepot.map(delivery),
    });
    expect(line).toMatchObject({ outcome: 'infloat', adjustment: 0 });
    expect(backedOut(line)).toEqual([`depot ${atDepot[1]}`]);
    expect(sent).toEqual([]);
  });
});

describe('a line is not compared', () => {
  test("when it could be that of an owner's balance whose stock number a spreadsheet has spoilt", async () => {
    const result = await reconcile({ owner: [{ nsn: '5.30501E+12', quantity: 7 }], depot: [{ quantity: 7 }] });
    expect(result.rejects).toMatchObject([{ kind: 'owner-balances', line: 3 }]);
    expectHeld(result);
    expect(result.lineOf(STEADY).outcome).toBe('balanced');
  });

  test('when a transaction is in dozens and the catalog in each', async () => {
    const returned = { dic: 'D6A', quantity: 2, unit: 'DZ', document_number: 'W1234561320001', date: CUTOFF };
    expectHeld(await reconcile({ owner: [{ quantity: 100 }], depot: [{ quantity: 124 }], depotHistory: [returned] }));
  });

  test("when the owner's balance is in dozens and the catalog in each", async () => {
    const result = await reconcile({ owner: [{ quantity: 10, unit: 'DZ' }], depot: [{ quantity: 120 }] });
    expectHeld(result);
    expect(result.lineOf(STEADY).outcome).toBe('balanced');
  });

  test('when the depot holds its stock under the number before last', async () => {
    const items = [
      { nsn: OLDER, key_code: 'DR', replaced_by: OLD },
      { nsn: OLD, key_code: 'DR', replaced_by: ITEM },
    ];
    expectHeld(await reconcile({ items, owner: [{ quantity: 100 }], depot: [{ nsn: OLDER, quantity: 100 }] }));
  });

  test('when the depot has changed to the new number and the owner has not', async () => {
    const items = [{ nsn: OLD, key_code: 'DR', replaced_by: ITEM }];
    const result = await reconcile({ items, owner: [{ nsn: OLD, quantity: 100 }], depot: [{ quantity: 100 }] });
    expectHeld(result);
    expect(result.lineOf(OLD)).toMatchObject({ outcome: 'not-compared', adjustment: 0 });
  });
});

describe('purposes', () => {
  test('stock that both sides hold under purpose L is no gain', async () => {
    const held = [{ purpose: 'L', quantity: 40 }];
    const { lines, sent } = await reconcile({ owner: held, depot: held });
    expect(sent).toEqual([]);
    expect(lines.filter(({ outcome }) => outcome !== 'balanced')).toEqual([]);
  });

  test('a loss comes from the largest purpose first, and leaves none below 0', async () => {
    const owner = [
      { purpose: 'A', quantity: 60 },
      { purpose: 'B', quantity: 50 },
    ];
    const { line, sent } = await reconcile({ owner, depot: [{ quantity: 10 }] });
    expect(line).toMatchObject({ outcome: 'adjusted', adjustment: -100 });
    expect(sent).toEqual(['D9B 60 from A', 'D9B 40 from B']);
  });
});
