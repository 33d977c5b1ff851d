import { describe, expect, test } from 'vitest';
import { place } from '../../src/folders/placing.ts';
import { glanceAt } from '../../src/intake/glance.ts';
import { inspectBatch } from '../../src/intake/inspect.ts';
import { toDay } from '../../src/records/dates.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { chunked, dzh, lines, NSN, optionsFor, read, transaction } from './support.ts';

const army = (layouts = null) => ({
  activities: new Map([
    ['SMS', { ric: 'SMS', name: '', accountable: false, operator: 'army', dds: false, layouts } as const],
  ]),
});
const FIELDS = {
  dic: 'DKA',
  ricTo: 'S9C',
  ricFrom: 'SMS',
  nsn: NSN,
  unit: 'EA',
  condition: 'A',
  quantity: '0000000120',
  cutoff: '6223',
};
const dka = (fields = {}, layouts = undefined) => writeRecord('dka', { ...FIELDS, ...fields }, layouts);
const COUNT = {
  dic: 'DKA',
  ric: 'SMS',
  nsn: NSN,
  unit: 'EA',
  condition: 'A',
  quantity: 120,
  cutoff: '2026-08-11',
  inventoryType: '',
  inventoryLot: '',
};
const HEADER = 'ric,nsn,unit,condition,quantity,cutoff';

describe('a count', () => {
  test.for([
    ['as a DKA', dka()],
    ['with five digits', dka({ quantity: '00120' })],
    ['as a table', lines(HEADER, `SMS,${NSN},EA,A,120,2026-08-11`)],
    ['under other headers', lines('Depot;Stock Number;UI;Cond;Count;PICD', `sms;5305-01-234-5678;each;a;120,0;6223`)],
  ])('reads the same %s', async ([, file]) => {
    expect(await read('counts', file, army())).toMatchObject({ records: [COUNT], rejects: [] });
  });

  test("is read from the activity's own positions", async () => {
    const layouts = { dka: { quantity: [30, 36], cutoff: [73, 75], inventoryLot: null } };
    const file = dka({ quantity: '0000120', cutoff: '223' }, layouts);
    expect((await read('counts', file, army(layouts))).records).toEqual([COUNT]);
  });

  test('takes the cutoff of its batch, and is rejected if it has another', async () => {
    const { records, rejects } = await read('counts', lines(dka({ cutoff: '' }), dka({ cutoff: '6222' })), {
      ...army(),
      cutoff: toDay('2026-08-11'),
    });
    expect([records, rejects]).toMatchObject([[COUNT], [{ code: 'other-cutoff' }]]);
  });

  test.for([
    [{ quantity: '' }, 'bad-quantity'],
    [{ quantity: '}0012' }, 'bad-quantity'],
    [{ condition: '' }, 'bad-condition'],
    [{ unit: '' }, 'missing-value'],
    [{ cutoff: '' }, 'missing-value'],
    [{ cutoff: '6999' }, 'bad-date'],
    [{ dic: 'DZH' }, 'wrong-record-type'],
    [{ ricTo: 'S9E' }, 'other-owner'],
  ])('with %o is rejected as %s, and keeps its stock number', async ([fields, code]) => {
    const { records, rejects } = await read('counts', lines(dka(), dka(fields)), army());
    expect([records.length, rejects]).toMatchObject([1, [{ code, nsn: NSN, ric: 'SMS', line: 2 }]]);
  });

  test.for(['', '-1', '1.5', 'none'])('of "%s" in a table is rejected, and never taken for 0', async (quantity) => {
    const { records, rejects } = await read(
      'counts',
      lines(HEADER, `SMS,${NSN},EA,A,0,2026-08-11`, `SMS,${NSN},EA,F,${quantity},2026-08-11`),
      army(),
    );
    expect([records, rejects]).toMatchObject([
      [{ quantity: 0 }],
      [{ field: 'quantity', nsn: NSN, day: toDay('2026-08-11') }],
    ]);
  });
});

test("a DJB's cutoff may be still to come, and a CK4 needs none", async () => {
  const notices = [
    dka({ dic: 'DJB', quantity: '', condition: '', cutoff: '6250' }),
    dka({ dic: 'CK4', quantity: '', cutoff: '' }),
  ];
  const table = lines(`dic,${HEADER}`, `DJB,SMS,${NSN},EA,,,6250`, `CK4,SMS,${NSN},EA,A,,`);
  for (const file of [lines(...notices), table])
    expect((await read('counts', file, army())).records).toMatchObject([
      { dic: 'DJB', cutoff: '2026-09-07', quantity: null },
      { dic: 'CK4', cutoff: null },
    ]);
});

test("counts and books are refused as each other, but the owner's violations may be counts", async () => {
  const messages = [await read('counts', dzh()), await read('counts', transaction()), await read('depot', dka())].map(
    ({ refusal }) => refusal?.message,
  );
  expect(messages).toEqual([
    expect.stringContaining('Send it as depot'),
    expect.stringContaining('Send it as owner-history'),
    expect.stringContaining('Send it as counts'),
  ]);
  expect((await read('violations', transaction({ dic: 'DKA' }))).records).toHaveLength(1);
});

test('a preview tells a file of counts from its content, and marks its positions as unconfirmed', async () => {
  const { kind, records } = await inspectBatch(
    chunked(dka()),
    { ...optionsFor('depot', { activities: null }), kind: null },
    1,
  );
  expect([kind, records[0].fields.find(({ name }) => name === 'quantity')]).toMatchObject([
    'counts',
    { positions: '25-34', value: '120', unconfirmed: true },
  ]);
});

test.for([
  ['counts.csv', 'counts'],
  ['May/Physical Count.csv', 'counts'],
  ['depot.csv', 'depot'],
  ['depot-counts.csv', 'depot'],
  ['owner accounts.csv', 'owner-balances'],
  ['accounts.csv', 'question'],
])('a table that could be counts or balances, named %s, is %s', async ([name, expected]) => {
  const placed = place(name, await glanceAt(chunked(lines(HEADER, `SMS,${NSN},EA,A,120,2026-08-11`))), {});
  expect(placed.as === 'batch' ? placed.fit.kind : placed.as).toBe(expected);
});

describe('a due-in', () => {
  const table = (header: string, ...rows: string[]) =>
    lines(
      `nsn,document_number,line_item,ric,${header}`,
      ...rows.map((row) => `${NSN},SP0700-26-C-0001-0002,000100,SMS,${row}`),
    );

  test('is read under the headers of F-184', async () => {
    const file = lines(
      'NSN,TDIC,Document Number,CLIIN,LOC,EDD,VAR,DI QTY,RCVD QTY,LIT QTY,L-DATE,SHIP QTY,S-DATE',
      `${NSN},SDS,SP070026C0001,000100,SMS,26300,+05,100,40,0,00000,9999999,26200`,
    );
    expect((await read('due-ins', file)).records).toMatchObject([
      {
        type: 'SDS',
        deliveryDate: '2026-10-27',
        overPercent: 5,
        dueQuantity: 100,
        receivedQuantity: 40,
        litigationDate: null,
        shippedQuantity: null,
        shipDate: '2026-07-19',
      },
    ]);
    expect(place('contracts.csv', await glanceAt(chunked(file)), {})).toMatchObject({ fit: { kind: 'due-ins' } });
  });

  test('has a variance over, short or both', async () => {
    const { records, rejects } = await read(
      'due-ins',
      table(
        'due_quantity,variance',
        ...['+10', '10%', 'B10', '10+', '+/-10', '-10', '', '0.1'].map((text) => `9,${text}`),
      ),
    );
    expect([records.map(({ overPercent }) => overPercent), records[0].documentNumber, rejects[0].code]).toEqual([
      [10, 10, 10, 10, 10, 0, 0],
      'SP070026C00010002',
      'bad-variance',
    ]);
  });

  test('needs its quantity, and a line item with its zeros', async () => {
    const file = table('due_quantity', '9', '', '-9') + lines(`${NSN},SP070026C0001,1,SMS,9`);
    expect((await read('due-ins', file)).rejects.map(({ code }) => code)).toEqual([
      'missing-value',
      'bad-quantity',
      'lost-zeros',
    ]);
  });
});
