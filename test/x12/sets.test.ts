import { describe, expect, test } from 'vitest';
import { renderInspection } from '../../src/cli/commands/inspect.ts';
import { inspectBatch } from '../../src/intake/inspect.ts';
import { checkLayoutOverrides } from '../../src/intake/overrides.ts';
import { toDay } from '../../src/records/dates.ts';
import { fromX12Unit, toX12Unit, X12_DEFAULTS } from '../../src/records/x12.ts';
import { chunked, dzh, dzk, NSN, optionsFor, read, transaction } from '../intake/support.ts';
import { balance, edited, interchange, PARTIES, readSets, SETS, status } from './support.ts';

const OTHER = '5305010000002';
const twin = async (record: string, kind: 'depot' | 'owner-history' = 'depot') => (await read(kind, record)).records;
const one = async (set: string[], x12?: object) => (await readSets([set], x12)).records[0];

/** A good record goes with it, so that the file does not fail whole. */
async function rejectOf(set: string[], x12?: object) {
  const { rejects, records } = await readSets([set, status('AD')], x12);
  expect([rejects.length, records]).toEqual([1, []]);
  return rejects[0];
}

describe('each set gives the record that 80 columns would', () => {
  test('846R', async () => {
    const codes = 'REF*FJ*7~LM*DF~LQ*FH*2~LQ*FE*0~LQ*EQ*U~LQ*EM*L~QTY';
    expect((await readSets([edited(SETS[846], ['QTY', codes])])).records).toEqual(
      await twin(dzh({ managerOwner: '' })),
    );
  });

  test.each([
    [947, { originalDic: 'D9A' }],
    [867, { originalDic: 'D7A' }],
    [527, { originalDic: 'D4S', documentNumber: 'SPE7M126P0042', lineItem: '0001' }],
    [940, { originalDic: 'A5A' }],
    [945, { originalDic: 'A6A' }],
  ])('%s', async (code, fields) => {
    const x12 = { 945: { quantity: 'W1203' } };
    expect((await readSets([SETS[code]], x12)).records).toEqual(await twin(dzk(fields)));
    const owners = await readSets([edited(SETS[code], ['W1~', '~'])], x12, 'owner-history');
    expect(owners.records).toEqual(await twin(transaction({ ...fields, dic: fields.originalDic }), 'owner-history'));
  });
});

describe('loops', () => {
  test("an item's quantities share its segments and its parties, and lots are no part of them", async () => {
    const lots = ['LS*1', 'REF*FJ*99', 'DTM*197*20200101', 'N1*SB**M4*XXX', 'QTY*17*5*EA', 'LE*1'];
    const first = [
      `LIN**SW*LOCAL1*FS*${NSN}`,
      'LM*DF',
      'LQ*99*B',
      'QTY*17*10*EA',
      'LM*DF',
      'LQ*83*A',
      ...lots,
      'QTY*17*20*EA',
      'LM*DF',
      'LQ*83*F',
      'LQ*99*C',
      'N1*SB**M4*SRS',
    ];
    const { records } = await readSets([status('LC', ...first, ...balance(OTHER))]);
    expect(
      records.map(
        ({ ric, nsn, condition, purpose, quantity, day }) => `${ric} ${nsn} ${condition}${purpose} ${quantity} ${day}`,
      ),
    ).toEqual([`SRS ${NSN} AB 10 2026-08-11`, `SRS ${NSN} FC 20 2026-08-11`, `SMS ${OTHER} AA 120 2026-08-11`]);
  });

  test('one record lends nothing to the next', async () => {
    const second = [`W19*AA*7*EA**FS*${OTHER}**********AJ`, 'N9*TN*N0010462200002', 'LM*DF', 'LQ*83*B'];
    const { records } = await readSets([
      [...edited(SETS[947], ['LQ*99*A', 'LQ*99*A~LQ*84*P~N1*SB**M4*SRS']), ...second],
    ]);
    expect(records[1]).toMatchObject({ ric: 'SMS', dic: 'D8A', purpose: ' ', managementCode: '', day: '2026-08-20' });
  });

  test('an item with no quantity is rejected, and not lost', async () => {
    const { records, rejects } = await readSets([status('LC', `LIN**FS*${OTHER}`, 'REF*FJ*4', ...balance())]);
    expect(records).toHaveLength(1);
    expect(rejects).toMatchObject([{ stream: 'dzh', nsn: OTHER, consecutiveNumber: 4, day: toDay('2026-08-11') }]);
  });

  test("codes of another agency's are not read", async () => {
    expect((await rejectOf(edited(SETS[846], ['LM*DF', 'LM*XX']))).field).toBe('condition');
  });

  test('a consignee is not the depot', async () => {
    expect((await one(edited(SETS[940], ['LX*1', 'LX*1~N1*RC**M4*SRS']))).ric).toBe('SMS');
  });
});

describe('values', () => {
  test('a minus is a reversal, of any size', async () => {
    expect((await one(edited(SETS[947], ['*50*', '*-20.0*']))).quantity).toBe(-20);
    expect((await one(edited(SETS[867], ['*50*', '*1234567*']))).quantity).toBe(1_234_567);
  });

  test('a balance that is no whole number leaves its line uncompared', async () => {
    const { records, receipt } = await readSets([edited(SETS[846], ['*120*', '*1.5*'])]);
    expect([records[0].quantity, receipt.warnings[0].code]).toEqual([null, 'unreadable-quantity']);
  });

  test('a receipt is posted on the day that it was prepared', async () => {
    const receipt = await one(edited(SETS[527], ['G62*35', 'G62*BB*20260812~G62*35']));
    expect(receipt).toMatchObject({
      day: '2026-08-12',
      postingDateGiven: true,
      image: expect.stringContaining('AA 6220'),
    });
  });

  test.each([
    [edited(SETS[527], ['CS*SPE7M1-26-P-0042***C7*0001', 'N9*TN*N0010462200001'], ['LIN*A', 'LIN*S']), 'D6T'],
    [edited(SETS[867], ['PTD*SS', 'PTD*BI']), 'D7J'],
    [edited(SETS[947], ['W19*AA', 'W19*AH'], ['**AD', '**AJ']), 'D8Z'],
    [edited(SETS[940], ['*NA*', '*NE*']), 'A5J'],
    [edited(SETS[867], ['LM*DF', 'LM*DF~LQ*0*DZK']), 'D7A'],
    [edited(SETS[867], ['LM*DF', 'LM*DF~LQ*0*d7p']), 'D7P'],
  ])('the DIC is the one given, or else the one implied: %#', async (set, dic) => {
    expect((await one(set)).dic).toBe(dic);
  });

  test('a unit is converted, and comes back as it went', async () => {
    expect((await one(edited(SETS[846], ['*EA', '*BO']))).unit).toBe('BT');
    expect((await one(edited(SETS[846], ['*EA', '*CA>1']))).unit).toBe('CS');
    const { units } = X12_DEFAULTS;
    const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ012345'];
    const written = letters
      .flatMap((a) => letters.map((b) => [a + b, toX12Unit(a + b, units)]))
      .filter(([, code]) => code !== null);
    expect(written.length).toBeGreaterThan(950);
    for (const [unit, code] of written) expect(fromX12Unit(code, units)).toBe(unit);
  });
});

describe('a reject names its element, holds its stock, and can be mended', () => {
  test.each<[string, number, string, string, string, string | null]>([
    ['a quantity', 947, '*50*', '*5O*', 'bad-quantity', 'W1902'],
    ['a part of a unit', 867, '*50*', '*0.5*', 'bad-quantity', 'QTY02'],
    ["DoD's unit where X12's belongs", 846, '*EA', '*BT', 'bad-unit', 'QTY03'],
    ['a quantity in another unit', 947, '*00*NU', '*ZZ*NU', 'bad-unit', 'W1504'],
    ['a cancellation', 867, 'BPT*00', 'BPT*01', 'bad-code', 'BPT01'],
    ['a date', 947, '*20260808', '*20260231', 'bad-date', 'G6202'],
    ['a gain that is called a loss', 947, 'LM*DF', 'LM*DF~LQ*0*D8A', 'bad-dic', 'LQ02'],
    ['an unknown reason', 947, 'W19*AA', 'W19*QQ', 'bad-dic', 'W1901'],
    ['two conditions', 846, 'LQ*83*A', 'LQ*83*A~LQ*83*B', 'ambiguous-value', 'LQ02'],
    ['a long condition', 846, 'LQ*83*A', 'LQ*83*AB', 'bad-code', 'LQ02'],
    ['another quantity than that on hand', 846, 'QTY*17', 'QTY*33', 'bad-code', 'QTY01'],
    ['no cutoff', 846, 'DTM*197', 'DTM*007', 'missing-value', null],
    ['no document number', 940, 'N9*TN', 'N9*XX', 'missing-value', null],
    ['another owner', 527, 'M4*S9C', 'M4*S9G', 'other-owner', 'N104'],
    ['an original among the history', 940, '*NA*W1', '*NA*XX', 'wrong-record-type', 'W0507'],
  ])('%s', async (_, code, good, bad, expected, column) => {
    const reject = await rejectOf(edited(SETS[code], [good, bad]));
    expect(reject).toMatchObject({ code: expected, column, ric: 'SMS', nsn: NSN });
    expect(reject.message).toMatch(
      new RegExp(
        `^In interchange 000000101, set 0001 \\(${code}[A-Z]\\), segment \\d+ of the set${column ? `, ${column}` : ''}: `,
      ),
    );
    const mended = reject.record.replace(bad.replaceAll('~', '~\n'), good);
    expect((await read('depot', mended, { isMended: true })).records).toEqual([await one(SETS[code])]);
  });

  test("a depot's key sends nothing for another, and holds nothing of it", async () => {
    const file = interchange([edited(SETS[947], ['M4*SMS', 'M4*SRS'], ['*50*', '*X*']), SETS[846]]);
    expect((await read('depot', file, { onlyRic: 'SMS' })).rejects).toMatchObject([
      { code: 'other-activity', ric: null, nsn: null },
    ]);
  });
});

describe('what never loads', () => {
  test.each([
    ['an exercise', edited(SETS[846], ['BIA*00', 'BIA*77']), 'exercise-set', 'purpose 77'],
    ['a copy', edited(SETS[947], ['*W1', '*FI']), 'copied-set', 'action FI'],
    ['a due-in', edited(SETS[527], ['*D4*', '*DA*']), 'set-not-read', '527 of type DA (which is no 527R)'],
    ['another set', ['888', 'BGN*00'], 'set-not-read', '888 (an item data change, which stands for a DZB)'],
  ])('%s', async (_, set, code, words) => {
    const { records, rejects, receipt } = await readSets([set, SETS[867]]);
    expect([records.length, rejects, receipt.skipped]).toEqual([1, [], 1]);
    expect(receipt.warnings).toEqual([{ code, message: expect.stringContaining(words) }]);
    expect((await readSets([set])).refusal).toMatchObject({
      code: 'no-good-record',
      message: expect.stringContaining(words),
    });
  });

  test('a test interchange, which does not use up its number', async () => {
    const trial = interchange([SETS[846]], { usage: 'T' });
    expect((await read('depot', trial)).refusal.message).toContain('not marked P for production');
    const inspection = await inspectBatch(chunked(trial), optionsFor('depot'), 1);
    expect(inspection).toMatchObject({ records: [{ accepted: true }], warnings: [{ code: 'test-interchange' }] });
    expect((await read('depot', trial + interchange([SETS[867]]))).records).toMatchObject([{ dic: 'D7A' }]);
  });

  test('a quantity that was retained', async () => {
    expect((await readSets([[...SETS[867], 'QTY*V1*9*EA']])).records).toMatchObject([{ quantity: 50 }]);
  });
});

test('announcements and "no history" are accepted, and are no records', async () => {
  const { records, receipt } = await readSets([
    status('X4', 'LIN', 'QTY*46*12'),
    status('LN', 'QTY*46*30'),
    status('AD'),
  ]);
  const cutoff = toDay('2026-08-11');
  expect(records).toEqual([]);
  expect(receipt).toMatchObject({
    accepted: 3,
    announced: [
      { ric: 'SMS', stream: 'dzh', cutoff, count: 12 },
      { ric: 'SMS', stream: 'depot-history', cutoff, count: 30 },
    ],
  });
});

describe('overrides', () => {
  const dac = edited(SETS[947], ['**AD', '**DU'], ['LQ*83*A', 'LQ*83*A~LQ*83*F~LQ*XC*J']);

  test('a DAC and a 945A are rejected until an activity says how it writes them', async () => {
    expect((await rejectOf(dac)).code).toBe('override-needed');
    expect((await rejectOf(SETS[945])).code).toBe('override-needed');
    expect(await one(dac, { 947: { oldCondition: '83', newCondition: '83' } })).toMatchObject({
      dic: 'DAC',
      condition: 'A',
      newCondition: 'F',
    });
    const named = edited(dac, ['LQ*83*F', '']);
    expect((await one(named, { 947: { oldCondition: '83', newCondition: 'XC' } })).newCondition).toBe('J');
  });

  test('a confirmation needs its DIC, since it may add stock or take it', async () => {
    expect((await rejectOf(edited(SETS[945], ['NK', 'NJ']), { 945: { quantity: 'W1203' } })).code).toBe('bad-dic');
  });

  test.each<[number, object, ...[string, string][]]>([
    [
      846,
      { 846: { onHand: '33', cutoff: '007', ignored: '17 63' } },
      ['QTY*17', 'QTY*17*5*EA~QTY*33'],
      ['DTM*197', 'DTM*007'],
    ],
    [846, { units: { EA: 'UN' } }, ['*EA', '*UN']],
    [947, { 947: { loss: 'negative' }, reasons: { A: 'CC' } }, ['W19*AA*50', 'W19*CC*-50']],
    [867, { 867: { date: '011' } }, ['DTM*514', 'DTM*011']],
    [527, { 527: { quantity: 'RCD04', unit: 'RCD05', offLoaded: '17' } }, ['RCD**', 'RCD****'], ['G62*35', 'G62*17']],
    [
      940,
      { 940: { quantity: 'W0102', unit: 'W0101', item: 'W0106', date: '10' } },
      ['50*EA**', 'EA*50****'],
      ['G62*09', 'G62*10'],
    ],
    [945, { 945: { type: 'W0602', action: 'W0603', quantity: 'W1203' } }, ['N**********NK', 'N*NK']],
  ])('an activity moves what no source confirms: %s %j', async (code, x12, ...changes) => {
    checkLayoutOverrides({ x12 });
    const usual = await one(SETS[code], { 945: { quantity: 'W1203' } });
    expect(usual.nsn).toBe(NSN);
    expect((await readSets([edited(SETS[code], ...changes)], x12)).records).toEqual([usual]);
  });

  test.each([
    [[], 'x12 must be an object'],
    [{ 850: {} }, 'x12.850 cannot be overridden'],
    [{ 846: { qty: '33' } }, 'The settings are onHand, cutoff, count, ignored'],
    [{ 846: { onHand: 33 } }, 'x12.846.onHand must be a qualifier'],
    [{ 945: { quantity: 'W0103' } }, 'an element of W12'],
    [{ units: { BX: 'BO' } }, 'gives BO to BT and to another'],
    [{ 947: { newCondition: '83' } }, 'needs both'],
  ])('%j is refused', (x12, words) => {
    expect(() => checkLayoutOverrides({ x12 })).toThrow(words);
  });
});

test('an inspection shows each element, and marks what is assumed', async () => {
  const file = interchange([
    edited(SETS[947], ['*EA', '*BO']),
    ['867', 'BPT*00**20260820*01***W1', ...PARTIES, 'PTD*SS', 'QTY*V3*X*EA', `LIN**FS*${NSN}`],
  ]);
  const inspection = await inspectBatch(chunked(file), { ...optionsFor('depot'), kind: null }, 5);
  const [first, second] = inspection.records.map(({ fields }) =>
    fields.map(({ column, unconfirmed, raw, value }) => `${column}${unconfirmed ? '†' : ''} ${raw} ${value}`),
  );
  expect(first).toEqual([
    ...['N104 SMS SMS', 'N104 S9C S9C', 'W1901† AA D9A', 'W1902† 50 50', 'W1903† BO BT', `W1906 ${NSN} ${NSN}`],
    ...['N902 N0010462200001 N0010462200001', 'G6202 20260808 2026-08-08', 'LQ02 A A', 'LQ02 A A'],
  ]);
  expect(second).toContain(`LIN03 ${NSN} null`);
  expect(renderInspection(inspection)).toMatch(
    /^Kind depot, form x12.*\nW15\*20260820.*Segment \d+: rejected \(bad-quantity\)/s,
  );
});
