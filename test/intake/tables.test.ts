import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/intake/limits.ts';
import { toDay } from '../../src/records/dates.ts';
import { dzh, dzk, lines, NSN, read, transaction } from './support.ts';

const item = { nsn: NSN, name: 'BOLT', unit_of_issue: 'EA', standard_price: '1.50' };
const balance = { ric: 'SMS', nsn: NSN, condition: 'A', quantity: '5' };
const issue = {
  dic: 'D7A',
  ric: 'SMS',
  nsn: NSN,
  unit: 'EA',
  quantity: '50',
  document_number: 'N0010462200001',
  purpose: 'A',
  condition: 'A',
  date: '2026-08-08',
};
const BASE = {
  items: item,
  'owner-balances': balance,
  'owner-history': issue,
  activities: { ric: 'SMS', name: 'Depot', accountable: 'Y', operator: 'dla' },
  'supply-classes': { fsc: '5305', manager_ric: 'S9C' },
};

/** A table of the kind's usual row, changed once for each further argument. */
function table(kind, ...changes) {
  const rows = changes.map((change) => ({ ...BASE[kind], ...change }));
  const names = [...new Set(rows.flatMap(Object.keys))];
  return [names, ...rows.map((row) => names.map((name) => row[name] ?? ''))].map((row) => row.join(';')).join('\n');
}

describe('values as people write them', () => {
  test.each([
    ...['5305-01-234-5678', '5305 01 234 5678', `="${NSN}"`, `'${NSN}`, `${NSN}.0`, '5.305012345678E+12'].map((nsn) => [
      'items',
      { nsn },
      { nsn: NSN },
    ]),
    ['items', { nsn: '0107-lf-123' }, { nsn: '0107LF123' }],
    ['items', { nsn: '5305-01234567' }, { nsn: '530501234567' }],
    ...['$1,234.50', '1234.5', '1.234,50', '1 234,50', '1234,5', 'USD 1234.500', "1'234.50", '1.23450E+03'].map(
      (price) => ['items', { standard_price: price }, { standardPriceCents: 123_450, acquisitionCostCents: 123_450 }],
    ),
    ['items', { standard_price: '9999999.99' }, { standardPriceCents: 999_999_999 }],
    ['items', { standard_price: '', MAUC: '.07' }, { standardPriceCents: 7, acquisitionCostCents: 7 }],
    [
      'items',
      { 'Unit Cost ($)': '2', CIIC: 'j' },
      { standardPriceCents: 150, acquisitionCostCents: 200, securityCode: 'J' },
    ],
    ['items', {}, { shelfLifeCode: null, backordered: false }],
    ['items', { shelf_life_code: '' }, { shelfLifeCode: '' }],
    ['items', { name: '"=1+1\t""Größe""\r\n<b>\0"' }, { name: '=1+1 "Größe" <b>' }],
    ...Object.entries({ Each: 'EA', pairs: 'PR', Boxes: 'BX', Assembly: 'AY', Plate: 'PM', 'ea.': 'EA' }).map(
      ([word, unit]) => ['items', { unit_of_issue: word }, { unit }],
    ),
    ['owner-balances', {}, { purpose: 'A', underInventory: false }],
    ['owner-balances', { purpose: '', under_inventory: 'true' }, { purpose: 'A', underInventory: true }],
    ['owner-balances', { quantity: '9,999,999,999' }, { quantity: 9_999_999_999 }],
    ['owner-balances', { quantity: '12.00', condition: 'f' }, { quantity: 12, condition: 'F' }],
    [
      'activities',
      { operator: 'Air Force', accountable: '0', dds: 'yes' },
      { operator: 'air-force', accountable: false, dds: true },
    ],
    ...['-50', '(50)', '50-', '}0050'].map((quantity) => ['owner-history', { quantity }, { quantity: -50 }]),
    ['owner-history', { reversal: 'Y' }, { quantity: -50 }],
    ['owner-history', { quantity: '-123457' }, { quantity: -123_457 }],
    ['owner-history', { document_number: 'SP0700-96-C-0042' }, { documentNumber: 'SP070096C0042' }],
    ...[
      '8/14/2026',
      '14/08/26',
      '14.08.2026',
      '2026/8/14',
      '20260814',
      '14-Aug-26',
      '14AUG2026',
      'Aug 14, 2026',
      'Friday, August 14th, 2026',
      '2026-08-14T23:30:00-11:00',
      '8/14/2026 12:00 AM',
      '226',
      '6226',
      '26226',
      '2026226',
      '46248',
      '46248.99',
    ].map((date) => ['owner-history', { date }, { day: '2026-08-14' }]),
  ])('%s %j', async (kind, change, expected) => {
    expect(await read(kind, table(kind, change))).toMatchObject({ rejects: [], records: [expected] });
  });

  test('the usual headers', async () => {
    const { records } = await read('owner-balances', `Stock Number,U/I,CC,Qty\n${NSN},EA,A,3`, { defaultRic: 'SRS' });
    expect(records).toEqual([
      { ric: 'SRS', nsn: NSN, purpose: 'A', condition: 'A', quantity: 3, underInventory: false, unit: 'EA' },
    ]);
  });

  test('a short stock number of digits is taken as local, with a warning', async () => {
    const { records, receipt } = await read('items', table('items', { nsn: '12345' }, { nsn: '0012345' }));
    expect(records).toMatchObject([{ nsn: '12345' }, { nsn: '0012345' }]);
    expect(receipt.warnings).toEqual([
      { code: 'short-stock-number', stockNumbers: ['12345'], message: expect.stringContaining('(line 2)') },
    ]);
  });
});

describe('a bad row is rejected alone, and can be entered again once mended', () => {
  test.each([
    ['items', 'nsn', '5.30501E+12', 'scientific-notation'],
    ['items', 'nsn', '5,30501E+12', 'scientific-notation'],
    ['items', 'nsn', '107012345678', 'lost-zeros'],
    ['items', 'nsn', '#N/A', 'bad-stock-number'],
    ['items', 'nsn', '', 'missing-value'],
    ['items', 'unit_of_issue', 'Bushelful', 'bad-unit'],
    ['items', 'standard_price', 'n/a', 'bad-price'],
    ['items', 'standard_price', '-1.00', 'bad-price'],
    ['items', 'standard_price', '€1.00', 'bad-price'],
    ['items', 'standard_price', '10000000.00', 'bad-price'],
    ['items', 'standard_price', '2.10003E+04', 'scientific-notation'],
    ['items', 'nsn', 'inf', 'bad-stock-number'],
    ['items', 'standard_price', '0.125', 'fraction-of-a-cent'],
    ['items', 'standard_price', '', 'missing-value'],
    ['owner-balances', 'quantity', '-1', 'negative-balance'],
    ['owner-balances', 'quantity', '1O', 'bad-quantity'],
    ['owner-balances', 'quantity', '1.5', 'bad-quantity'],
    ['owner-balances', 'quantity', '$5', 'bad-quantity'],
    ['owner-balances', 'quantity', '10000000000', 'bad-quantity'],
    ['owner-balances', 'quantity', '1.2E+09', 'scientific-notation'],
    ['owner-balances', 'quantity', '1.000', 'ambiguous-number'],
    ['owner-balances', 'quantity', '', 'missing-value'],
    ['owner-balances', 'condition', 'O', 'bad-condition'],
    ['owner-balances', 'ric', 'XYZ', 'unknown-activity'],
    ['owner-history', 'date', '03/04/2026', 'ambiguous-date'],
    ['owner-history', 'date', '26-08-14', 'ambiguous-date'],
    ['owner-history', 'date', '2026-02-29', 'bad-date'],
    ['owner-history', 'date', '26400', 'bad-date'],
    ['owner-history', 'dic', 'DZK', 'wrong-record-type'],
    ['owner-history', 'condition', 'Good', 'bad-code'],
    ['owner-history', 'quantity', '3000000000', 'bad-quantity'],
    ['activities', 'operator', 'nasa', 'bad-operator'],
    ['activities', 'accountable', 'maybe', 'bad-flag'],
    ['activities', 'ric', 'SM', 'bad-ric'],
    ['supply-classes', 'fsc', '530', 'bad-supply-class'],
  ])('%s: %s "%s" is %s', async (kind, field, value, code) => {
    const { records, rejects } = await read(
      kind,
      table(kind, {}, { [field]: value }, 'nsn' in BASE[kind] ? { nsn: '5305000000001' } : {}),
    );
    expect(records).toHaveLength(2);
    expect(rejects).toMatchObject([{ line: 3, code, field, column: field, value }]);
    if (field !== 'nsn' && 'nsn' in BASE[kind]) expect(rejects[0].nsn).toBe(NSN);
    expect((await read(kind, rejects[0].record)).records).toEqual([]);
    const mended = JSON.stringify({ ...JSON.parse(rejects[0].record), [field]: BASE[kind][field] });
    expect((await read(kind, mended)).records).toEqual([records[0]]);
  });

  test('a line item that has lost its zeros', async () => {
    const { rejects } = await read('owner-history', table('owner-history', { dic: 'D4S', line_item: '100' }));
    expect(rejects).toMatchObject([{ code: 'lost-zeros', stream: 'owner-history', day: toDay('2026-08-08') }]);
  });

  test('a number cell that cannot be a whole stock number', async () => {
    const { rejects } = await read('items', JSON.stringify([5305010000000, 12345].map((nsn) => ({ ...item, nsn }))));
    expect(rejects.map(({ code }) => code)).toEqual(['scientific-notation', 'lost-zeros']);
  });

  test('a row with a cell too many stays rejected until someone has checked it', async () => {
    const { rejects } = await read('owner-balances', lines('ric,nsn,condition,quantity,', `SMS,${NSN},A,1,234`));
    expect(rejects).toMatchObject([{ code: 'extra-cells', ric: 'SMS', nsn: NSN, condition: null }]);
    expect((await read('owner-balances', rejects[0].record)).rejects).toMatchObject([
      { code: 'unplaced-text', nsn: NSN },
    ]);
    const mended = JSON.stringify({ ...JSON.parse(rejects[0].record), quantity: 1234, unplaced: undefined });
    expect((await read('owner-balances', mended)).records).toMatchObject([{ quantity: 1234 }]);
  });

  test('a stray quote costs one row, and lines keep their numbers', async () => {
    const rows = ['"TWO\nLINES"', '"OPEN', 'PLAIN', 'PIPE 3" LONG', '"NEVER CLOSED', 'LAST'].map(
      (name) => `${name},${NSN},EA,1`,
    );
    const { records, rejects } = await read('items', lines('name,nsn,ui,price', ...rows, 'CUT,SHORT'));
    expect(records.map(({ name }) => name)).toEqual(['TWO LINES', 'PLAIN', 'PIPE 3" LONG', 'LAST']);
    expect(rejects.map(({ line, code, nsn }) => [line, code, nsn])).toEqual([
      [4, 'bad-quote', NSN],
      [7, 'bad-quote', NSN],
      [9, 'missing-cells', null],
    ]);
  });

  test('a broken line of JSON', async () => {
    const good = JSON.stringify(balance);
    const { records, rejects } = await read('owner-balances', lines(good.slice(0, -4), good, '7'));
    expect(records).toHaveLength(1);
    expect(rejects).toMatchObject([{ line: 1, code: 'bad-json', nsn: NSN, record: good.slice(0, -4) }, { line: 3 }]);
  });

  test("a bound sender's table", async () => {
    const { rejects } = await read('owner-balances', table('owner-balances', {}, { ric: 'SRS' }), { onlyRic: 'SMS' });
    expect(rejects).toMatchObject([{ code: 'other-activity', ric: null, nsn: null }]);
  });
});

describe('what reads two ways', () => {
  const days = (...dates) => read('owner-history', table('owner-history', ...dates.map((date) => ({ date }))));
  const quantities = (...all) =>
    read('owner-balances', table('owner-balances', ...all.map((quantity) => ({ quantity }))));

  test('is settled by a later row, and the order is kept', async () => {
    expect((await days('03/04/2026', '2026-01-01', '04/13/2026')).records.map(({ day }) => day)).toEqual([
      '2026-03-04',
      '2026-01-01',
      '2026-04-13',
    ]);
    expect((await days('03/04/2026', '13/04/2026')).records[0].day).toBe('2026-04-03');
    expect((await quantities('1.234', '7', '2,00')).records.map(({ quantity }) => quantity)).toEqual([1234, 7, 2]);
    expect((await quantities('1.000', '2.00')).records[0].quantity).toBe(1);
  });

  test('is settled by an earlier row', async () => {
    expect((await days('13/04/2026', '03/04/2026')).records[1].day).toBe('2026-04-03');
    expect((await quantities('1,000,000', '1,000')).records[1].quantity).toBe(1000);
  });

  test('is rejected when the file shows both ways', async () => {
    const { records, rejects } = await days('13/04/2026', '03/04/2026', '04/13/2026');
    expect(records).toHaveLength(2);
    expect(rejects).toMatchObject([{ line: 3, code: 'ambiguous-date', day: null }]);
  });

  test('a comma in a comma-delimited file marks thousands', async () => {
    const { records } = await read('owner-balances', `ric,nsn,cc,qty\nSMS,${NSN},A,"1,000"`);
    expect(records).toMatchObject([{ quantity: 1000 }]);
  });

  test('and a mistyped value there does not turn thousands into units', async () => {
    const file = lines('ric,nsn,cc,qty', `SMS,${NSN},A,"1,000"`, `SMS,${NSN},A,"2,00"`);
    expect((await read('owner-balances', file)).rejects).toMatchObject([{ line: 2, code: 'ambiguous-number' }]);
  });

  test('a cutoff is settled by the one named for the batch', async () => {
    const file = `ric,nsn,ui,cc,qty,cutoff\nSMS,${NSN},EA,A,4,8/11/2026`;
    expect((await read('depot', file, { cutoff: toDay('2026-08-11') })).records).toMatchObject([{ day: '2026-08-11' }]);
  });

  test('waits for evidence only so far', async () => {
    const file = (first, last) =>
      `ric;nsn;cc;qty\n${[...first, ...Array(LIMITS.heldRows).fill(1), last].map((n, at) => `SMS;${5305000000000 + at};A;${n}`).join('\n')}`;
    expect((await read('owner-balances', file(['1.000'], '2,00'))).rejects).toMatchObject([
      { code: 'ambiguous-number' },
    ]);
    expect((await read('owner-balances', file(['2,00', '1.234'], '2.00'))).refusal.code).toBe('mixed-conventions');
  });
});

describe('a table gives what its 80-column twin gives', () => {
  test('DZH and DZK together', async () => {
    const text = lines(
      'DIC,Depot,NSN,UI,Qty,Purpose,Cond,request_type,manager_owner,shelf_life,CIIC,consecutive_number,' +
        'inventory_category,cutoff,original_dic,document_number,new_condition,date,posting_date',
      'dzh,sms,5305-01-234-5678,Each,120,A,A,2,1,0,U,7,L,8/11/2026,,,,,',
      `DZH,SMS,${NSN},EA,many,A,,2,1,0,U,7,L,6223,,,,,`,
      `DZK,SMS,${NSN},EA,-120000,A,A,,,,,,,,DAC,N0010462200001,F,6220,8/13/2026`,
      `DZK,SMS,${NSN},,,,,,,,,,,,,88888888888888,,,`,
    );
    const twin = lines(
      dzh(),
      dzh({ quantity: 'MANY', condition: '' }),
      `${dzk({ quantity: '}120M', originalDic: 'DAC', newCondition: 'F' })}2026-08-13`,
      dzk({ documentNumber: '8'.repeat(14) }),
    );
    const [fromTable, fromRecords] = [await read('depot', text), await read('depot', twin)];
    expect(fromTable.records).toEqual(fromRecords.records);
    expect(fromTable.receipt.accepted).toBe(4);
  });

  test('owner history', async () => {
    const { records } = await read('owner-history', table('owner-history', { advice: '8d', suffix: 'B' }));
    expect(records).toEqual((await read('owner-history', transaction({ advice: '8D', suffix: 'B' }))).records);
    expect(records).toHaveLength(1);
  });

  test('a DZH table carries only the codes that it has columns for', async () => {
    const options = { defaultRic: 'SMS', cutoff: toDay('2026-08-11') };
    const { records } = await read('depot', `nsn,ui,cc,qty,ciic\n${NSN},EA,A,4,`, options);
    expect(records).toMatchObject([{ stream: 'dzh', shelfLife: null, securityCode: '', inventoryCategory: null }]);
  });
});
