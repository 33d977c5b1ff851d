// A report is read rightly, or the doubt is named.
import { describe, expect, test } from 'vitest';
import { dzh, textCells, workbookParts, zip } from '../intake/support.ts';
import { balances, CLEAN, CUTOFF, depot, dzhRow, history, ITEM, OTHER, reconcile, STEADY, text } from './support.ts';

const BALANCED = { ...CLEAN, line: { outcome: 'balanced' } };
const HELD = { adjustments: [], line: { outcome: 'not-compared' }, warned: expect.arrayContaining(['held-by-reject']) };
const withBalances = (...lines) => reconcile({ 'owner-balances.csv': text(...lines) });
const codesOf = ({ rejects }) => rejects.map(({ code }) => code);

describe('columns', () => {
  test.each([
    [
      'a name that fits only without its bracket loses',
      'NSN,CC,Quantity (Due In),On Hand',
      (nsn, n) => `${nsn},A,3,${n}`,
    ],
    ['FSC and NIIN make a stock number', 'FSC,NIIN,CC,Qty', (nsn, n) => `${nsn.slice(0, 4)},${nsn.slice(4)},A,${n}`],
    ['a NIIN gets its zeros back', 'FSC,NIIN,CC,Qty', (nsn, n) => `${nsn.slice(0, 4)},${Number(nsn.slice(4))},A,${n}`],
  ])('%s', async (_, header, row) => {
    expect(await withBalances(header, row(STEADY, 90000), row(ITEM, 80))).toMatchObject(BALANCED);
  });

  test('a comma in a whole number parts its thousands', async () => {
    const files = {
      'owner-balances.csv': text('nsn\tcc\tqty', `${STEADY}\tA\t90000`, `${ITEM}\tA\t1,250`),
      'depot.csv': depot(dzhRow(ITEM, 1250)),
    };
    expect(await reconcile(files)).toMatchObject(BALANCED);
  });

  test('a band of headings above a whole header changes nothing', async () => {
    const result = await withBalances('Details,,Values', 'NSN,CC,Qty', `${STEADY},A,90000`, `${ITEM},A,80`);
    expect(result).toMatchObject(BALANCED);
  });

  test('a quantity with a note that may not matter is read, with a warning', async () => {
    const result = await withBalances('NSN,CC,On Hand (Total)', `${STEADY},A,90000`, `${ITEM},A,80`);
    expect(result).toMatchObject({ line: { outcome: 'balanced' }, warned: ['column-assumed'] });
  });

  test('a first row in another script is rejected, and not taken for more of the header', async () => {
    const { rejects } = await reconcile({ 'supply-classes.csv': text('fsc,manager', '５３０５,S9C', '5306,S9C') });
    expect(rejects).toMatchObject([{ line: 2, file: 'supply-classes.csv' }]);
  });

  test('two names that fit equally are refused by name', async () => {
    const { refusal } = await withBalances('NSN,CC,On Hand,Qty On Hand', `${ITEM},A,80,70`);
    expect(refusal).toMatch(/^duplicate-column: .*"On Hand" and "Qty On Hand"/);
  });

  test("a running balance is no transaction's quantity", async () => {
    const ledger = text(
      'DIC,NSN,Doc,CC,Date,Balance,Trans Qty',
      `D7A,${STEADY},N0010461320009,A,${CUTOFF},90000,2`,
      `D7A,${ITEM},N0010461310001,A,2026-05-11,55,25`,
    );
    const result = await reconcile({ 'owner-history.csv': ledger, 'owner-balances.csv': balances(`${ITEM},A,55`) });
    expect(result).toMatchObject({ ...CLEAN, line: { outcome: 'infloat' } });
  });

  test('a cost beside a quantity and a unit price is not the cost of one', async () => {
    const items = text('NSN,UI,Qty,Unit Price,Cost', `${STEADY},EA,90000,4.00,360000.00`, `${ITEM},EA,80,4.00,320.00`);
    const { line } = await reconcile({ 'items.csv': items, 'depot.csv': depot(dzhRow(ITEM, 83)) });
    expect(line).toMatchObject({ adjustment: 3, value: '12.00' });
  });

  test("DLA's own names and units", async () => {
    const rows = [
      `${STEADY},Each,4`,
      `${ITEM},Each,4`,
      `${OTHER},Lot,4`,
      '5305010000003,Round,4',
      '5305010000004,Meal,4',
    ];
    expect(await reconcile({ 'items.csv': text('NSN,UI,Acquisition Value', ...rows) })).toMatchObject(BALANCED);
  });

  test('a mapping names what no list of names would', async () => {
    const files = { 'owner-balances.csv': text('Part,Quantity,Free', `${STEADY},1,90000`, `${ITEM},7,80`) };
    const mapping = { nsn: 'Part', quantity: 'Free', condition: { value: 'A' } };
    expect(await reconcile(files, { columns: { 'owner-balances': mapping } })).toMatchObject(BALANCED);
  });

  test.each([
    [{ quantity: 'Fre' }, /^missing-column: .*quantity, which the mapping takes from "Fre"/],
    [{ amount: 'quantity' }, /^bad-mapping: .*"amount", which is no field/],
  ])('the mapping %j is refused, although the table could be read without it', async (mapping, message) => {
    expect((await reconcile({}, { columns: { 'owner-balances': mapping } })).refusal).toMatch(message);
  });

  test('a value that the mapping does not translate holds its line', async () => {
    const files = { 'owner-balances.csv': text('nsn,State,qty', `${STEADY},free,90000`, `${ITEM},blocked,80`) };
    const columns = { 'owner-balances': { condition: { column: 'State', values: { free: 'A' } } } };
    const result = await reconcile(files, { columns });
    expect(result).toMatchObject(HELD);
    expect(codesOf(result)).toEqual(['unmapped-value']);
  });
});

describe('rows', () => {
  const withDepot = (...rows) => reconcile({ 'depot.csv': depot(...rows) });

  test('a total is skipped', async () => {
    expect(await withDepot(dzhRow(ITEM, 80), 'Grand total,,90082,,,,,')).toMatchObject(BALANCED);
  });

  test('a total that its rows do not come to is a warning', async () => {
    const result = await reconcile({ 'owner-balances.csv': balances(`${ITEM},A,80`, 'Total,,90095') });
    expect(result).toMatchObject({ rejects: [], warned: ['total-disagrees'] });
  });

  test('bins add up, on either side', async () => {
    const rows = [`${STEADY},EA,A,90000,1`, `${ITEM},EA,A,40,1`, `${ITEM},EA,A,40,2`];
    const table = text('nsn,ui,cc,qty,bin', ...rows);
    const histories = { 'depot-2.csv': depot().replace(`${dzhRow(STEADY, 90000)}\n`, '') };
    expect(await reconcile({ 'owner-balances.csv': table, 'depot.csv': table, ...histories })).toMatchObject(BALANCED);
  });

  test.each([
    ['a row that is there twice', [`${ITEM},A,80,1`, `${ITEM},A,80,1`], 'repeated-row'],
    ['a subtotal with no label', [`${ITEM},A,30,1`, `${ITEM},A,50,2`, `${ITEM},A,80,`], 'unlabelled-subtotal'],
  ])('%s holds its line', async (_, rows, code) => {
    const table = text('nsn,cc,qty,bin', `${STEADY},A,90000,1`, ...rows);
    const result = await reconcile({ 'owner-balances.csv': table, 'depot.csv': depot(dzhRow(ITEM, 85)) });
    expect(result).toMatchObject(HELD);
    expect(codesOf(result)).toEqual([code]);
  });

  test('a row under a group is never taken for a lost balance', async () => {
    const files = {
      'owner-balances.csv': balances(`${ITEM},F,6`, ',A,80'),
      'depot.csv': depot(dzhRow(ITEM, 6, 'F'), dzhRow(ITEM, 80)),
    };
    expect((await reconcile(files)).adjustments).toEqual([]);
  });

  test("another cutoff's balances are refused, with the file, the line and the day", async () => {
    const { refusal } = await withBalances(
      'nsn,cc,qty,cutoff',
      `${STEADY},A,90000,2026-04-14`,
      `${ITEM},A,9,2026-04-14`,
    );
    expect(refusal).toMatch(/owner-balances\.csv: .*Line 2: The cutoff is 2026-04-14/);
  });

  test('one balance of another cutoff holds its line', async () => {
    const result = await withBalances('nsn,cc,qty,cutoff', `${STEADY},A,90000,${CUTOFF}`, `${ITEM},A,9,2026-04-14`);
    expect(result).toMatchObject(HELD);
  });

  test('an item at two prices is a warning', async () => {
    const items = text('nsn,ui,price', `${STEADY},EA,4.00`, `${ITEM},EA,4.00`, `${ITEM},EA,0.04`);
    expect((await reconcile({ 'items.csv': items })).warned).toEqual(['item-repeated']);
  });

  test('a transaction with no document number holds its stock number', async () => {
    const files = {
      'owner-history.csv': history(`D7A,${ITEM},EA,25,,A,2026-05-11`),
      'owner-balances.csv': balances(`${ITEM},A,55`),
    };
    expect(await reconcile(files)).toMatchObject(HELD);
  });

  test('decreases that all have a minus are a warning, until a mapping says so', async () => {
    const files = {
      'owner-history.csv': history(`D7A,${ITEM},EA,-25,N0010461310001,A,2026-05-11`).replace(',2,', ',-2,'),
      'owner-balances.csv': balances(`${ITEM},A,55`),
    };
    expect((await reconcile(files)).warned).toContain('negative-decreases');
    const mapped = await reconcile(files, { columns: { 'owner-history': { minus: 'decrease' } } });
    expect(mapped).toMatchObject({ ...CLEAN, line: { outcome: 'infloat' } });
  });

  test('a quoted name may have as many commas as a row, and a line break', async () => {
    const items = text('nsn,name,ui,price', `${STEADY},PIN,EA,4`, `${ITEM},"NUT, PLAIN, BRASS\nHEX, 3/8 IN",EA,4`);
    expect(await reconcile({ 'items.csv': items })).toMatchObject(BALANCED);
  });
});

describe('workbooks', () => {
  const row = (number, cells) => `<row r="${number}">${cells}</row>`;
  const steady = `${textCells(STEADY, 'A')}<c><v>90000</v></c>`;
  const withSheet = (rows, properties = '') =>
    reconcile({ 'owner-balances.csv': null, 'owner-balances.xlsx': zip(workbookParts(rows.join(''), properties)) });
  const sheetWith = (cell) => [
    row(1, textCells('NSN', 'Condition', 'Quantity')),
    row(2, steady),
    row(3, textCells(ITEM, 'A') + cell),
  ];

  test('a formula that was never calculated is not 0', async () => {
    const result = await withSheet(sheetWith('<c><f>70+10</f><v>0</v></c>'), '<calcPr fullCalcOnLoad="1"/>');
    expect(result).toMatchObject(HELD);
  });

  test('inline text wins over a stored value', async () => {
    expect(await withSheet(sheetWith('<c t="inlineStr"><v>3</v><is><t>80</t></is></c>'))).toMatchObject(BALANCED);
  });

  test('a header may take two rows', async () => {
    const quantities = (dueIn, onHand) => `<c><v>${dueIn}</v></c><c><v>${onHand}</v></c>`;
    const rows = [
      row(1, textCells('NSN', 'Condition', 'Quantity', '')),
      row(2, textCells('', '', 'Due In', 'On Hand')),
      row(3, textCells(STEADY, 'A') + quantities(0, 90000)),
      row(4, textCells(ITEM, 'A') + quantities(5, 80)),
    ];
    expect(await withSheet(rows)).toMatchObject(BALANCED);
  });
});

describe('a refusal leads to its cause', () => {
  const record = (nsn, quantity, number) =>
    dzh({ nsn, quantity: `${quantity}`.padStart(10, '0'), consecutiveNumber: `000000${number}`, cutoff: '6132' });
  const records = [record(STEADY, 90000, 1), record(ITEM, 80, 2)];
  const withDepot = (lines, run = {}) => reconcile({ 'depot.csv': null, 'depot.txt': text(...lines) }, run);

  test('a DZH that is cut short is named, and the rest is not asked for', async () => {
    const { refusal } = await withDepot([records[0], records[1].slice(0, 60)], { expectedCount: 2 });
    expect(refusal).toMatch(/depot\.txt, line 2: /);
    expect(refusal).not.toContain('Send the rest');
  });

  test('numbered records', async () => {
    const { refusal } = await withDepot(records.map((line, at) => `00${at + 1} ${line}`));
    expect(refusal).toMatch(/depot\.txt: .*a number before each/);
  });

  test('a listing that is lined up with blanks', async () => {
    const { refusal } = await withBalances('NSN             CC   QUANTITY', `${ITEM}   A          80`);
    expect(refusal).toMatch(/lined up with blanks/);
  });
});
