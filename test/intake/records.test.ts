import { describe, expect, test } from 'vitest';
import { toDay } from '../../src/records/dates.ts';
import { dzh, dzk, lines, NSN, read, transaction } from './support.ts';

const insert = (record, position, text) => record.slice(0, position - 1) + text + record.slice(position - 1);
const remove = (record, position) => record.slice(0, position - 1) + record.slice(position);

describe('good records', () => {
  test('a DZH', async () => {
    expect((await read('depot', dzh())).records).toEqual([
      {
        stream: 'dzh',
        ric: 'SMS',
        nsn: NSN,
        unit: 'EA',
        purpose: 'A',
        condition: 'A',
        quantity: 120,
        managerOwner: '1',
        shelfLife: '0',
        securityCode: 'U',
        inventoryCategory: 'L',
        day: '2026-08-11',
        image: dzh(),
      },
    ]);
  });

  test.each([
    ['a reversal', dzk({ quantity: 'J0050' }), { quantity: -10_050 }],
    ['thousands', dzk({ quantity: '0120M' }), { quantity: 120_000 }],
    ['a DAC', dzk({ originalDic: 'DAC', newCondition: 'F' }), { dic: 'DAC', condition: 'A', newCondition: 'F' }],
    ['DDD', dzk({ date: '220' }), { day: '2026-08-08', postingDateGiven: false }],
    ['an ISO posting date', `${dzk()}2026-08-10`, { day: '2026-08-10', postingDateGiven: true }],
    ['a YYDDD posting date', `${dzk({ date: '220' })} 25222 `, { day: '2025-08-10', postingDateGiven: true }],
    ['a YDDD posting date and no other', `${dzk({ date: '' })}\t6222`, { day: '2026-08-10' }],
    ['an unknown original DIC', dzk({ originalDic: 'ZZ9' }), { dic: 'ZZ9' }],
    [
      'a blank condition',
      dzk({ originalDic: 'D8A', quantity: '00000', condition: '' }),
      { condition: ' ', quantity: 0 },
    ],
    ['an invalid condition', dzh({ condition: '?' }), { condition: '?' }],
    ['a local stock number', dzh({ nsn: '0107LF12345678X' }), { nsn: '0107LF12345678X' }],
    ['a hyphen in the stock number', dzh({ nsn: '5305-012345678' }), { nsn: NSN }],
    ['a narrow quantity', dzh({ quantity: '0000120' }), { quantity: 120 }],
  ])('%s', async (_, record, expected) => {
    expect((await read('depot', record)).records).toMatchObject([expected]);
  });

  test('owner history and violations keep an unknown DIC, each in its own stream', async () => {
    for (const kind of ['owner-history', 'violations']) {
      expect((await read(kind, transaction({ dic: 'XY1' }))).records).toMatchObject([{ stream: kind, dic: 'XY1' }]);
    }
  });

  test.each([
    transaction({ dic: 'DZ9' }),
    transaction({ nsn: 'LOCAL', quantity: '}012M', documentNumber: 'SOME TEXT' }).toLowerCase(),
  ])('an unusual record is a file on its own: %s', async (record) => {
    expect((await read('owner-history', record)).records).toHaveLength(1);
  });

  test('identical records all count', async () => {
    expect((await read('depot', lines(dzk(), dzk(), dzk()))).records).toHaveLength(3);
  });

  test('"no history" is accepted and is no transaction', async () => {
    const blank = { quantity: '', originalDic: '', date: '' };
    const file = lines(...['8', '9'].map((digit) => dzk({ ...blank, documentNumber: digit.repeat(14) })));
    expect(await read('depot', file)).toMatchObject({ records: [], rejects: [], receipt: { accepted: 2 } });
  });

  test('a DZH with an unreadable quantity has none, and one warning covers them all', async () => {
    const file = lines(dzh(), ...['', '00000001O0', '12 34', '-5'].map((quantity) => dzh({ quantity })));
    const { records, receipt } = await read('depot', file);
    expect(records.map(({ quantity }) => quantity)).toEqual([120, null, null, null, null]);
    expect(receipt.warnings).toEqual([
      { code: 'unreadable-quantity', message: expect.stringContaining('4 times, first on line 2') },
    ]);
  });

  test("the batch's cutoff fills in for a DZH with none, and a DZH with another is rejected", async () => {
    const file = lines(dzh({ cutoff: '' }), dzh(), dzh({ cutoff: '6195' }));
    const { records, rejects } = await read('depot', file, { cutoff: toDay('2026-08-11') });
    expect(records).toMatchObject([{ image: dzh(), day: '2026-08-11' }, { day: '2026-08-11' }]);
    expect(rejects).toMatchObject([{ line: 3, code: 'other-cutoff', nsn: NSN, day: null }]);
  });
});

describe('a bad record is rejected alone', () => {
  test.each([
    ['bad-quantity', '25-29', '00O50', dzk({ quantity: '00O50' })],
    ['bad-quantity', '25-29', '     ', dzk({ quantity: '' })],
    ['bad-quantity', '25-29', '50   ', dzk({ quantity: '50' })],
    ['bad-date', '73-76', '6367', dzk({ date: '6367' })],
    ['bad-date', '73-76', '    ', dzk({ date: '' })],
    ['bad-date', '73-76', '223 ', dzh({ cutoff: '223' })],
    ['bad-date', '81-90', '2026-02-30', `${dzk()}2026-02-30`],
    ['missing-value', '73-76', '    ', dzh({ cutoff: '' })],
    ['bad-stock-number', '8-22', '5305 12345678  ', dzh({ nsn: '5305 12345678' })],
    ['bad-stock-number', '8-22', ' '.repeat(15), dzk({ nsn: '' })],
    ['bad-unit', '23-24', 'E ', dzh({ unit: 'E' })],
    ['bad-dic', '54-56', '   ', dzk({ originalDic: '' })],
    ['bad-dic', '1-3', 'D*H', dzh({ dic: 'D*H' })],
    ['bad-consecutive-number', '60-66', '00000X7', dzh({ consecutiveNumber: '00000X7' })],
    ['other-owner', '4-6', 'S9E', dzh({ ricTo: 'S9E' })],
    ['unknown-activity', '67-69', 'XYZ', dzh({ ricFrom: 'XYZ' })],
    ['wrong-record-type', '1-3', 'D7A', transaction()],
    ['bad-character', '21', '\t', insert(dzh(), 21, '\t')],
    ['bad-character', '41', 'é', insert(dzh(), 41, 'é')],
    ['bad-character', '41', '\uFFFD', insert(dzh(), 41, '\0')],
    ['shifted-record', '67-69', '7SM', insert(dzh(), 41, ' ')],
    ['record-too-short', '67-69', '', dzh().slice(0, 50)],
    ['record-too-long', '81-84', 'JUNK', `${dzh()}JUNK`],
  ])('%s at %s: "%s"', async (code, positions, value, record) => {
    const { records, rejects } = await read('depot', lines(dzh(), record, dzk()));
    expect(records).toHaveLength(2);
    expect(rejects).toMatchObject([{ line: 2, code, positions, value }]);
    expect(rejects[0].record.trimEnd()).toBe(record.replace('\0', '\uFFFD').trimEnd());
  });

  test("a depot's record among the owner's", async () => {
    const { rejects } = await read('owner-history', lines(transaction(), dzk()));
    expect(rejects).toMatchObject([{ code: 'wrong-record-type', stream: null, nsn: NSN }]);
  });

  test('an unknown activity names violation reason AB', async () => {
    const { rejects } = await read('depot', dzk({ ricFrom: 'XYZ' }));
    expect(rejects).toMatchObject([{ ric: null, nsn: NSN, message: expect.stringContaining('violation reason AB') }]);
  });

  test('100,000 records with 50 bad ones load in one pass', async () => {
    const bad = [dzk({ quantity: '0O050' }), dzk({ date: '6400' }), insert(dzk(), 30, '\t'), dzk({ ricFrom: 'XYZ' })];
    const good = dzk();
    const file = Array.from({ length: 100_000 }, (_, at) => (at % 2000 === 7 ? bad[((at - 7) / 2000) % 4] : good));
    const { rejects, receipt } = await read('depot', file.join('\r\n'), {}, [65_521]);
    expect(receipt).toMatchObject({ accepted: 99_950, rejected: 50, skipped: 0 });
    expect(rejects.map(({ line }) => line)).toEqual(Array.from({ length: 50 }, (_, at) => at * 2000 + 8));
  });
});

describe('clues', () => {
  const all = { stream: 'dzh', ric: 'SMS', nsn: NSN, condition: 'A', day: toDay('2026-08-11'), consecutiveNumber: 7 };

  test.each([
    ['a bad unit', dzh({ unit: '?' }), all],
    ['a damaged DIC', dzh({ dic: 'DXH' }), all],
    ['a blank in front', ` ${dzh()}`, all],
    ['the first character lost', dzh().slice(1), all],
    ['tabs for blanks', dzh().replace(/ {2,}/g, '\t'), all],
    ['a character inside the stock number', insert(dzh(), 12, 'é'), all],
    ['a character in place of a digit', dzh({ nsn: '5305é12345678' }), { ...all, nsn: null }],
    ['a digit lost from the stock number', remove(dzh(), 12), { ...all, nsn: null }],
    ['a digit added to the stock number', insert(dzh(), 12, '9'), { ...all, nsn: null }],
    ['a shift after the RIC', remove(dzh(), 70), { ...all, condition: null, day: null }],
    [
      'a cut after the quantity',
      dzh().slice(0, 36),
      { stream: 'dzh', nsn: NSN, ric: null, condition: null, day: null },
    ],
    ['a cut inside the stock number', dzh().slice(0, 19), { stream: 'dzh', nsn: null }],
    ['a shifted local stock number', `  ${dzh({ nsn: '0107LF1234' })}`, { ...all, nsn: '0107LF1234' }],
    ['a DZK with position 7 lost', remove(dzk(), 7), { stream: 'depot-history', nsn: NSN, day: toDay('2026-08-08') }],
    ['a posting date', `${dzk({ quantity: '?' })}26222`, { day: toDay('2026-08-10') }],
    ['a bad posting date', `${dzk()}26400`, { day: null }],
    ['a trailer', 'END OF FILE 000123', { stream: null, ric: null, nsn: null, day: null }],
  ])('%s', async (_, record, clues) => {
    expect((await read('depot', lines(dzh(), record))).rejects).toMatchObject([clues]);
  });

  test('a character added or lost anywhere never gives a wrong stock number, and outside it gives the right one', async () => {
    for (const [kind, record] of [
      ['depot', dzh()],
      ['depot', dzk()],
      ['owner-history', transaction()],
    ]) {
      for (let position = 1; position <= 69; position++) {
        const damaged = [
          remove(record, position),
          ...[' ', '\t', 'é', '7', 'X'].map((c) => insert(record, position, c)),
        ];
        const { rejects } = await read(kind, lines(record, ...damaged));
        const allowed = position < 7 || position > 24 ? [NSN] : [NSN, null];
        expect(rejects.length).toBeGreaterThanOrEqual(5);
        for (const reject of rejects) expect(allowed, reject.record).toContain(reject.nsn);
      }
    }
  });
});

describe('a sender bound to one activity', () => {
  const bound = { onlyRic: 'SMS' };

  test('gets the same answer for an activity that exists and one that does not', async () => {
    const { rejects } = await read('depot', lines(dzh(), dzh({ ricFrom: 'SRS' }), dzh({ ricFrom: 'XYZ' })), bound);
    expect(rejects.map(({ code }) => code)).toEqual(['other-activity', 'other-activity']);
    expect(rejects[0].message.replace('SRS', 'XYZ')).toBe(rejects[1].message);
    expect(rejects[0]).toMatchObject({ stream: null, ric: null, nsn: null, condition: null, day: null });
    expect(rejects[1]).toMatchObject({ stream: 'dzh', ric: 'SMS', nsn: NSN });
  });

  test('gets the same answer when its own RIC stands elsewhere in the record', async () => {
    const file = lines(...['SRS', 'XYZ'].map((ricFrom) => `${dzk({ ricFrom })}SMSAA 220`));
    const [known, unknown] = (await read('depot', file, bound)).rejects;
    expect(known.code).toBe(unknown.code);
  });

  test("learns nothing from a shifted record, and cannot hold another's stock with a damaged one", async () => {
    const shifted = ['SRS', 'XYZ'].map((ricFrom) => insert(dzh({ ricFrom }), 41, ' '));
    const { rejects } = await read('depot', lines(...shifted, insert(dzh({ ricFrom: 'SRS' }), 41, '\t')), bound);
    expect(rejects.map(({ code }) => code)).toEqual(['other-activity', 'other-activity', 'bad-character']);
    expect(rejects[2].ric).toBe('SMS');
  });
});
