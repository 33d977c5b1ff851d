import { describe, expect, test } from 'vitest';
import { Holds, holdOn } from '../../src/qlr/holds.ts';
import type { Plan } from '../../src/qlr/plan.ts';
import { emptyTally } from '../../src/qlr/tally.ts';
import { type BatchInput, runLocally, unlessEmpty } from '../../src/runs/local.ts';
import { loadIntoMemory } from '../../src/runs/memory.ts';
import { chunked } from '../intake/support.ts';
import { accountable, NSN, OTHER } from './scenario.ts';

const THIRD = '5305000000003';
const writer = accountable();
const file = (kind: BatchInput['kind'], lines: string[], more: Partial<BatchInput> = {}): BatchInput => ({
  ...{ kind, source: lines.join('\n') },
  ...more,
});
const balances = (rows: string[], more = {}) =>
  file('owner-balances', ['nsn,purpose,condition,quantity', ...rows], more);
const catalog = (...rows: string[]) =>
  file('items', ['nsn,key_code,replaced_by,ui,price', ...rows.map((r) => `${r},EA,1`)]);

/** The plan of a run whose files have only an idle stock number, and then these batches. */
async function planAfter(...later: BatchInput[]): Promise<Plan> {
  const batches = [
    file('activities', ['ric,accountable,operator', 'SMS,Y,dla']),
    catalog('5305999999999,,'),
    balances(['5305999999999,A,A,1']),
    file('depot', [writer.dzh(1, { nsn: '5305999999999' })]),
    ...later,
  ];
  let made: Plan | undefined;
  await runLocally(
    { owner: 'S9C', request: { ric: 'SMS', ...writer.dates }, batches },
    {
      load: (jobs) =>
        Promise.all(
          jobs.map((job) => loadIntoMemory(chunked(job.batch.source as string), job.options).catch(unlessEmpty)),
        ),
      async reconcile({ plan }) {
        made = plan;
        return [{ tally: emptyTally(), candidates: [], lines: [], listed: [] }];
      },
    },
  );
  return made as Plan;
}

const warnedAfter = async (...later: BatchInput[]) => (await planAfter(...later)).warnings.map(({ code }) => code);
const holdIn = (plan: Plan, nsn: string, condition = 'A', hasOwnerBalance = true) =>
  holdOn({ condition, hasDzh: true, hasOwnerBalance }, new Holds(plan).of(nsn))?.code;

describe("parts of the owner's balances", () => {
  const run = (row: string, depot: number) =>
    accountable().owner(5).depot(depot).batch('owner-balances', ['nsn,purpose,condition,quantity', row], true).run();

  test('add up', async () => {
    expect((await run(`${NSN},B,A,3`, 9)).sent).toEqual(['D8B A 1']);
  });

  test('hold an unequal line that both give under one purpose', async () => {
    expect(await run(`${NSN},A,A,5`, 5)).toMatchObject({ sent: [], line: { reason: { code: 'balance-repeated' } } });
    expect((await run(`${NSN},A,A,5`, 10)).outcomes).toEqual(['balanced']);
  });

  test('keep the holds of their rejects until they are replaced', async () => {
    const parts = [balances([`${NSN},A,A,five`, `${THIRD},A,A,1`]), balances([`${OTHER},A,A,1`], { append: true })];
    expect(holdIn(await planAfter(...parts), NSN)).toBe('held-by-reject');
    expect(holdIn(await planAfter(...parts, balances([`${NSN},A,A,5`])), NSN)).toBeUndefined();
  });
});

describe("an owner's balance rejected with no stock number", () => {
  const planWith = (row: string) => planAfter(balances([`${NSN},A,A,5`, row]));
  const HELD = 'balance-without-stock-number';

  test('holds the lines of its condition, or all if it shows none', async () => {
    const [inA, inAny] = [await planWith('5.30500E+12,A,A,7'), await planWith(',A,?,7')];
    expect([holdIn(inA, OTHER), holdIn(inA, OTHER, 'F'), holdIn(inAny, OTHER, 'F')]).toEqual([HELD, undefined, HELD]);
  });

  test('once dismissed, holds only lines of its condition that have no balance', async () => {
    const dismiss = (plan: Plan) => ({ ...plan, holdsOnAll: plan.holdsOnAll?.map((h) => ({ ...h, dismissed: true })) });
    const [inA, inAny] = [dismiss(await planWith('5.30500E+12,A,A,7')), dismiss(await planWith(',A,?,7'))];
    const held = [holdIn(inA, NSN), holdIn(inA, OTHER, 'A', false), holdIn(inAny, OTHER, 'A', false)];
    expect(held).toEqual([undefined, HELD, undefined]);
  });

  test('is not what a total is', async () => {
    expect(holdIn(await planWith('Total,,,5'), NSN)).toBeUndefined();
  });
});

describe('a consecutive number that is used again', () => {
  /** Each batch is the conditions of its DZH, numbered from 1. */
  const heldAfter = async (...batches: string[]) => {
    const numbered = (conditions: string) =>
      [...conditions].map((condition, at) => writer.dzh(5, { condition, consecutiveNumber: `000000${at + 1}` }));
    const plan = await planAfter(...batches.map((conditions) => file('depot', numbered(conditions))));
    return [...'ABCF'].filter((condition) => holdIn(plan, NSN, condition) === 'dzh-number-reused').join('');
  };

  test.each([
    ['a mended condition', ['BF', 'BA'], 'AF'],
    ['a resend', ['AB', 'AB'], ''],
    ['a resend in another order', ['AB', 'BA'], ''],
    ['a resend with one more in front', ['AB', 'CAB'], ''],
    ['a resend with one taken out', ['AFB', 'AB'], 'F'],
    ['a mend that was taken back', ['A', 'F', 'A'], 'F'],
  ])('%s', async (_name, batches, held) => {
    expect(await heldAfter(...batches)).toBe(held);
  });

  test('adjusts nothing, and leaves an equal line balanced', async () => {
    const scenario = accountable().owner(5).depot(5, { condition: 'F', consecutiveNumber: '0000001' });
    const result = await scenario.batch('depot', [scenario.dzh(5, { consecutiveNumber: '0000001' })]).run();
    expect(result.outcomes).toEqual(['balanced', 'not-compared']);
  });
});

test('a table that repeats a DZH cannot stand in for a missing one', async () => {
  const scenario = accountable().owner(5).depot(5, { consecutiveNumber: '0000001' });
  scenario.batch('depot', ['nsn,unit,quantity,condition,cutoff', `${NSN},EA,5,A,${scenario.dates.cutoff}`]);
  await expect(scenario.run({ expectedCount: 3 })).rejects.toMatchObject({ code: 'dzh-short' });
});

describe('a chain of replacements', () => {
  const chain = catalog(`${NSN},DR,${OTHER}`, `${OTHER},DR,${THIRD}`, `${THIRD},,`);
  const ALL = [NSN, OTHER, THIRD];
  const moved = (side: 'owner' | 'depot', dic: string, quantity: number, day: number) =>
    file(side === 'owner' ? 'owner-history' : 'depot', [writer.record(side, dic, quantity, day)]);

  test.each<[string, BatchInput, string[], string[]]>([
    ['the depot holds the first', file('depot', [writer.dzh(5)]), ALL, [OTHER]],
    ['the depot reports none of the first', file('depot', [writer.dzh(0)]), [], [OTHER]],
    ['the owner holds the second', balances([`${OTHER},A,A,5`]), ALL, []],
    ['the owner holds the last', balances([`${THIRD},A,A,5`]), [], []],
    ['the owner moved the first', moved('owner', 'D7A', 5, -3), ALL, []],
    ['the depot moved the first', moved('depot', 'A5A', 5, -3), ALL, []],
    ['the first moved before the period', moved('owner', 'D7A', 5, -150), [], []],
    ['the first has only a zero mark', moved('owner', 'D8B', 0, -3), [], []],
  ])('when %s', async (_name, batch, replacements, replacing) => {
    expect(await planAfter(chain, batch)).toMatchObject({ replacements, replacing });
  });

  test('may loop, and may be ended by a later row but not by a price list', async () => {
    const chainAfter = async (batch: BatchInput) =>
      (await planAfter(chain, balances([`${NSN},A,A,5`]), batch)).replacements;
    expect(await chainAfter(catalog(`${THIRD},DR,${NSN}`))).toEqual(ALL);
    expect(await chainAfter(catalog(`${NSN},,`))).toEqual([]);
    expect(await chainAfter(file('items', ['nsn,ui,price', `${NSN},EA,2`]))).toEqual(ALL);
  });
});

describe('an announced count', () => {
  let serial = 0;
  const part = (rows: number, expectedCount?: number, append = false) =>
    balances(
      Array.from({ length: rows }, () => `${5305100000000 + serial++},A,A,1`),
      { expectedCount, append },
    );
  const history = (rows: number, more: object) =>
    file('owner-history', Array(rows).fill(writer.record('owner', 'D7A', 1, -3)), more);

  test.each<[string, BatchInput[], boolean]>([
    ['whole balances', [part(5, 5)], false],
    ['a rejected row, which did arrive', [balances([`${NSN},A,A,1`, `${OTHER},A,A,x`], { expectedCount: 2 })], false],
    ['short balances', [part(4, 5)], true],
    ['short balances that were replaced', [part(4, 5), part(3)], false],
    ['the total on the first part', [part(3, 5), part(2, undefined, true)], false],
    ['the total on the last part', [part(3), part(2, 5, true)], false],
    ['the total on both parts', [part(3, 5), part(2, 5, true)], false],
    ['parts short of the total', [part(3, 5), part(1, 5, true)], true],
    ['a part short of its own count', [part(4, 5), part(5, 5, true)], true],
    ['a short history', [history(1, { expectedCount: 2 })], true],
    ['an empty history', [history(0, { expectedCount: 2 })], true],
    ['a short history sent again', [history(1, { expectedCount: 2 }), history(2, {})], false],
    [
      "a short history, and the next day's",
      [history(1, { expectedCount: 2, asOf: '1996-08-12' }), history(3, {})],
      true,
    ],
    ['a short catalog', [{ ...catalog(`${NSN},,`), expectedCount: 2 }], true],
  ])('%s', async (_name, batches, warns) => {
    expect((await warnedAfter(...batches)).includes('batch-short')).toBe(warns);
  });

  test("on a depot's batch is that of the cutoff's DZH", async () => {
    await expect(planAfter(file('depot', [writer.dzh(5)], { expectedCount: 3 }))).rejects.toMatchObject({
      code: 'dzh-short',
    });
    expect(await warnedAfter(file('depot', [writer.dzh(5)], { expectedCount: 2 }))).toEqual([]);
  });
});

describe('what a reader assumed', () => {
  const SHORT = ['short-stock-number'];
  const history = (date: string) =>
    file('owner-history', [
      'dic,nsn,quantity,document_number,condition,date',
      `D7A,${NSN},1,N0010461700001,A,1996-08-10`,
      `D7A,12345,1,N0010461700002,A,${date}`,
    ]);
  const twoDepots = file('activities', ['ric,accountable,operator', 'SRS,Y,dla']);
  const ofAnother = file('owner-balances', ['ric,nsn,condition,quantity', `SMS,${NSN},A,1`, 'SRS,12345,A,1']);

  test.each<[string, BatchInput[], string[]]>([
    ['about a balance', [balances(['12345,A,A,1'])], SHORT],
    ['about a balance that was replaced', [balances(['12345,A,A,1']), balances([`${NSN},A,A,1`])], []],
    ["about another depot's balance", [twoDepots, ofAnother], []],
    ['about history of the period', [history('1996-08-10')], SHORT],
    ['about earlier history', [history('1996-03-01')], []],
    ['about an item that the run does not read', [catalog('12345,,')], []],
    ['about one that it may', [catalog('12345,,'), balances(['0000000012345,A,A,1'])], SHORT],
    [
      'about the encoding of names',
      [{ kind: 'items', source: Buffer.from(`nsn,ui,price,name\n${NSN},EA,1,É\n`, 'latin1') }],
      [],
    ],
  ])('%s', async (_name, batches, warned) => {
    expect(await warnedAfter(...batches)).toEqual(warned);
  });
});

test('a later list of activities leaves alone what it has no column for', async () => {
  const first = file('activities', ['ric,name,accountable,operator,dds', 'SMS,Depot,Y,dla,Y']);
  const plan = await planAfter(first, file('activities', ['ric,accountable,operator', 'SMS,Y,navy']));
  expect(plan.activity).toEqual({ ric: 'SMS', name: 'Depot', accountable: true, operator: 'navy', dds: true });
});
