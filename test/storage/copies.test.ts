import { describe, expect, test } from 'vitest';
import { stocksIn } from '../../src/chunks/bucket.ts';
import { bucketOf } from '../../src/chunks/hash.ts';
import { readBalances, readItems } from '../../src/chunks/text.ts';
import { RULES } from '../../src/qlr/terms.ts';
import { LAST_DAY, toDay, toIso } from '../../src/records/dates.ts';
import type { Transaction } from '../../src/records/model.ts';
import { isSameDzh } from '../../src/records/sameness.ts';
import { STREAMS } from '../../src/records/streams.ts';
import { loadIntoMemory, MemorySource } from '../../src/runs/memory.ts';
import { pinBatches } from '../../src/runs/pins.ts';
import { historiesOf, readBucket } from '../../src/runs/source.ts';
import { accountable, NSN } from '../engine/scenario.ts';
import { chunked, optionsFor } from '../intake/support.ts';

const scenario = accountable();
const cutoff = toDay(scenario.dates.cutoff);
const on = (day: number) => toIso(cutoff + day);
type Sent = string | string[] | { append: string };

async function bucketAfter(...batches: Sent[]) {
  const options = optionsFor('depot', { asOf: cutoff + 9 });
  const texts = batches.map((sent) =>
    typeof sent === 'object' && 'append' in sent ? sent.append : [sent].flat().join('\n'),
  );
  const loaded = await Promise.all(texts.map((text) => loadIntoMemory(chunked(text), options)));
  const known = loaded.map(({ parts }, id) => ({
    ...{ id, family: id, place: id, asOf: options.asOf, expectedCount: null, parts },
    append: typeof batches[id] === 'object' && 'append' in batches[id],
  }));
  const span = { ric: 'SMS', cutoff, lookbackStart: 0 };
  const pins = pinBatches(known, span);
  expect([...pins.dzh, ...pins['depot-history']].map((pin) => pin.asOf)).toEqual(batches.map(() => options.asOf));
  const chunks = loaded.map((batch) => batch.chunks);
  return readBucket(new MemorySource(chunks, pins, span), STREAMS, bucketOf(NSN));
}

const historyAfter = async (...batches: Sent[]) => historiesOf(await bucketAfter(...batches), { rules: RULES }).depot;
const dzk = (quantity: number, fields = {}, day = -2) => scenario.record('depot', 'D4S', quantity, day, fields);
const table = (...rows: Record<string, unknown>[]) => {
  const required = { original_dic: 'D4S', ric: 'SMS', nsn: NSN, quantity: 30, document_number: 'N0010461700001' };
  return JSON.stringify(rows.map((row) => ({ ...required, condition: 'A', date: on(-2), ...row })));
};
const brief = (found: Transaction[]) => found.map((t) => `${t.quantity}${t.suffix}`).sort();

describe('records are the same when every field that both carry is equal', () => {
  const [a, b] = [dzk(30, { suffix: 'A', lineItem: '0001' }), dzk(30, { suffix: 'B', advice: '2B' })];

  test.each<[string, Sent[], string[]]>([
    ['a table after its record file', [a, table({})], ['30A']],
    ['a record file after its table, which it fills in', [table({}), a], ['30A']],
    ['two lots, and their table', [[a, b], table({}, {})], ['30A', '30B']],
    ['a table with a copy more', [a, table({}, {})], ['30', '30A']],
    ['a table, and then its lots one by one', [table({}), a, b], ['30A', '30B']],
    ['a blank suffix is not a missing one', [a, table({ suffix: '' })], ['30', '30A']],
    ['nor is it in a record', [a, dzk(30, { lineItem: '0001' })], ['30', '30A']],
    ['another unit', [a, table({ unit: 'DZ' })], ['30', '30A']],
    ['another day', [a, table({ date: on(-1) })], ['30', '30A']],
    ['an appended table', [a, { append: table({}) }], ['30', '30A']],
    ['a table with only the posting date', [`${a} ${on(0)}`, table({ date: '', posting_date: on(0) })], ['30A']],
    ['two posting dates', [`${a} ${on(0)}`, table({ posting_date: on(1) })], ['30', '30A']],
  ])('%s', async (_name, batches, expected) => {
    expect(brief((await historyAfter(...batches)).of(NSN, 0, LAST_DAY))).toEqual(expected);
  });

  test.each([[[`${a} ${on(1)}`, table({})]], [[table({}), `${a} ${on(1)}`]]])(
    'a copy with no posting date counts on the day that the other gives',
    async (batches) => {
      const history = await historyAfter(...batches);
      expect([history.of(NSN, 0, cutoff), history.of(NSN, cutoff + 1, LAST_DAY)].map(brief)).toEqual([[], ['30A']]);
    },
  );

  test('but not in a run that predates proof', async () => {
    const { depot } = historiesOf(await bucketAfter(a, table({})), {});
    expect(brief(depot.of(NSN, 0, LAST_DAY))).toEqual(['30', '30A']);
  });

  test.each([
    [{}, true],
    [{ consecutive_number: 9, security_code: 'U' }, true],
    [{ security_code: '' }, false],
    [{ purpose: 'L' }, false],
    [{ quantity: 6 }, false],
  ])('a DZH and its row with %j: %s', async (fields, same) => {
    const row = { ric: 'SMS', nsn: NSN, unit: 'EA', quantity: 5, condition: 'A', cutoff: on(0), ...fields };
    const [{ dzh }] = stocksIn(await bucketAfter(scenario.dzh(5), JSON.stringify([row])));
    expect(isSameDzh(dzh[0].record, dzh[1].record)).toBe(same);
  });
});

test.each<[string, Sent[], string[]]>([
  ['a mended quantity', [dzk(500), dzk(50)], ['50', '500']],
  ['one mended to 0', [dzk(500), dzk(0)], ['0', '500']],
  ['one mended in a table', [dzk(500, { suffix: 'A' }), table({})], ['30', '500A']],
  [
    'one mended beside one repeated',
    [
      [dzk(7), dzk(500)],
      [dzk(7), dzk(50)],
    ],
    ['50', '500'],
  ],
  ['two in one batch', [[dzk(500), dzk(50)]], []],
  ['a resend', [dzk(50), dzk(50)], []],
  ['an appended batch', [dzk(500), { append: dzk(50) }], []],
  ['a resend after an appended batch', [dzk(500), { append: dzk(50) }, dzk(500)], []],
  ['a reversal', [dzk(500), dzk(-50)], []],
  ['a reversal and the right quantity', [dzk(500), [dzk(-500), dzk(50)]], []],
  ['a reversal on a later day', [dzk(500), dzk(50), dzk(-500, {}, 3)], []],
  ['another suffix', [dzk(500, { suffix: 'A' }), dzk(50, { suffix: 'B' })], []],
  ['another line item', [dzk(500, { lineItem: '0001' }), dzk(50, { lineItem: '0002' })], []],
  ['another condition', [dzk(500), dzk(50, { condition: 'F' })], []],
  ['another day', [dzk(500), dzk(50, {}, -1)], []],
  ['a repeat and a second record', [dzk(500), [dzk(500), dzk(50)]], []],
  ['a third batch with both', [dzk(500), dzk(50), [dzk(500), dzk(50)]], []],
])('the conflicts after %s', async (_name, batches, expected) => {
  expect(brief((await historyAfter(...batches)).conflicts(NSN, 0, cutoff))).toEqual(expected);
});

test('lines that 0.2.0 stored are read whole, and a later one replaces an item whole', () => {
  const items = ['1\tEA\t1000\t800\tS\t?\tL\tDR\t2\tS9E\tY\tSCREW\n', '1\tPR\t900\t900\t\t0\t\t\t\t\t\t\n'];
  expect(readItems(items)).toMatchObject([
    { acquisitionCostCents: 800, shelfLifeCode: null, replacedBy: '2', backordered: true, name: 'SCREW' },
    { unit: 'PR', acquisitionCostCents: 900, securityCode: '', keyCode: '', backordered: false, name: '' },
  ]);
  expect(readBalances(['1\tA\tF\tY\t7\n2\tA\tA\t\t8\n'])).toEqual([
    { nsn: '1', purpose: 'A', condition: 'F', underInventory: true, quantity: 7, unit: '' },
    { nsn: '2', purpose: 'A', condition: 'A', underInventory: false, quantity: 8, unit: '' },
  ]);
});
