import { describe, expect, test } from 'vitest';
import { at, NSN, notAccountable, OTHER } from './scenario.ts';

describe('207302a and c: what is compared', () => {
  test('a duplicate DZH is dropped and listed, and the first stands', async () => {
    const result = await notAccountable().owner(5).depot(5).depot(9).run();
    expect(result.line).toMatchObject({ depotQuantity: 5, outcome: 'balanced' });
    expect(result.notices.map((notice) => notice.remarks)).toEqual(['DUPLICATE DZH DROPPED']);
    expect(result.warned).toEqual(['duplicate-dzh']);
  });

  test('key code MM and purpose L are left out', async () => {
    const result = await notAccountable()
      .item({ nsn: OTHER, key_code: 'MM' })
      .owner(3, { nsn: OTHER })
      .owner(7, { purpose: 'L' })
      .run();
    expect(result.lines).toEqual([]);
    expect(result.f024c.linesNotProcessed).toBe(1);
  });
});

describe('207302d: the errors', () => {
  test('d(1): a DZH from an activity that is not known is rejected with violation reason AB', async () => {
    const { rejects } = await notAccountable().depot(5, { ricFrom: 'XXX' }).run();
    expect(rejects).toMatchObject([{ code: 'unknown-activity', message: expect.stringContaining('AB'), line: 2 }]);
  });

  test('d(2)(a): a balance with no DZH is Type I', async () => {
    expect((await notAccountable().owner(5).run()).errors).toEqual(['I']);
  });

  test('d(2)(b): a DZH with no balance is Type II, unless it is for nothing', async () => {
    expect((await notAccountable().depot(5).run()).errors).toEqual(['II']);
    expect((await notAccountable().depot(0).run()).line).toMatchObject({ outcome: 'balanced', errors: [] });
  });

  test('d(2)(c): item data that differs is Type III, and each kind is counted', async () => {
    const result = await notAccountable()
      .owner(5)
      .depot(5, { securityCode: 'J', shelfLife: '4', inventoryCategory: 'T' })
      .run();
    expect(result.errors).toEqual(['III-security,III-shelf-life,III-category']);
  });

  test('there is no infloat, no zero mark and no F-024E', async () => {
    const result = await notAccountable().owner(5).depot(9).depotPosts('D6A', 4, 0).run();
    expect(result).toMatchObject({ outcomes: ['discrepant'], sent: [], f024e: null });
  });
});

describe('207302e: Type I', () => {
  test('e(1), e(2): an item under inventory is only counted', async () => {
    const result = await notAccountable().owner(50, { under_inventory: 'Y' }).run();
    expect(result).toMatchObject({ errors: ['I'], sent: [], outcomes: ['discrepant'] });
    expect(result.line.freezeCode).toBeUndefined();
  });

  test('e(1), e(2): assets issued since the cutoff are only counted', async () => {
    expect(await notAccountable().owner(50).ownerPosts('D7A', 50, 2).run()).toMatchObject({ errors: ['I'], sent: [] });
  });

  test('e(1): history after the posting date does not count towards what is on hand', async () => {
    const scenario = notAccountable().owner(5).ownerPosts('D7A', 5, 9);
    expect((await scenario.run({ postingDate: '1996-08-14' })).sent).toEqual(['D9B A 5']);
  });

  test.each([
    ['99.99', 'D9B A 1'],
    ['100.00', 'D9B A 1'],
    ['100.01', 'ZJA A'],
  ])('e(3): assets worth $%s give %s', async (price, sent) => {
    expect((await notAccountable().price(price).owner(1).run()).sent).toEqual([sent]);
  });

  test('e(3): the test is on the standard price, all conditions together, and what is on hand', async () => {
    const cheap = notAccountable().item({ standard_price: '10.00', acquisition_cost: '999.00' });
    expect((await cheap.owner(6).owner(4, { condition: 'F' }).run()).sent).toEqual(['D9B A 6', 'D9B F 4']);
    expect((await notAccountable().owner(6).owner(5, { condition: 'F' }).run()).sent).toEqual(['ZJA A']);
    const issued = await notAccountable().owner(50).ownerPosts('D7A', 43, 1).run();
    expect(issued).toMatchObject({ sent: ['D9B A 7'], line: { outcome: 'adjusted', adjustment: -7 } });
  });

  test.each(['E', 'U'])('e(3)(a): category %s is inventoried whatever its value', async (category) => {
    expect((await notAccountable().item({ inventory_category: category }).owner(1).run()).sent).toEqual(['DJA A']);
  });

  test('e(3)(a): condition L is inventoried whatever its value', async () => {
    expect((await notAccountable().owner(1, { condition: 'L' }).run()).sent).toEqual(['DJA A']);
  });

  test('e(3)(b): condition H is dropped whatever its value, with no management code P', async () => {
    const result = await notAccountable().owner(500).owner(500, { condition: 'H' }).run();
    expect(result.sent).toEqual(['ZJA A', 'D9B H 500']);
    expect(result.transactions[1]?.image).toBe(
      'D9BS9C 5305000000001  EA00500SC070062190001                       SMSAH 228     ',
    );
  });

  test('e(4): what stays on hand is frozen with code D, and what is dropped is not', async () => {
    const { lines } = await notAccountable().owner(500).owner(1, { condition: 'H' }).run();
    expect(lines.map((line) => line.freezeCode)).toEqual(['D', undefined]);
  });
});

describe('207302f: Type II', () => {
  test('f(1): assets recorded since the cutoff are only counted', async () => {
    expect(await notAccountable().depot(50).ownerPosts('D6A', 50, 1).run()).toMatchObject({ errors: ['II'], sent: [] });
  });

  test('f(1): an item under inventory is only counted', async () => {
    expect(await notAccountable().depot(5).owner(0, { under_inventory: 'Y' }).run()).toMatchObject({
      errors: ['II'],
      sent: [],
    });
  });

  test('f(2)(a): category E, or any condition L, is inventoried and not recorded', async () => {
    const controlled = notAccountable().item({ inventory_category: 'E' }).depot(1, { inventoryCategory: 'E' });
    expect((await controlled.run()).sent).toEqual(['DJA B']);
    expect((await notAccountable().depot(1).depot(1, { condition: 'L' }).run()).sent).toEqual(['DJA B']);
  });

  test('f(2)(b)1: condition H that is on record is disposed of, keeping none', async () => {
    const result = await notAccountable()
      .item({ key_code: 'DA' })
      .owner(3, { condition: 'H' })
      .depot(3, { condition: 'H' })
      .run();
    expect(result.sent).toEqual(['DZB 8', 'ZLC H']);
    expect(result.transactions[1]?.image).toBe(
      'ZLCS9C 5305000000001  EA00000                                     SMS H         ',
    );
  });

  test('f(2)(b)2: condition H that is not on record gets a D8A of one, then disposal', async () => {
    expect((await notAccountable().depot(700, { condition: 'H' }).run()).sent).toEqual(['D8A H 1', 'ZLC H']);
  });

  test.each([
    ['99.99', 'D8B A 1'],
    ['100.00', 'D8B A 1'],
    ['100.01', 'ZJA B'],
  ])('f(2)(c), (d): a DZH worth $%s gives %s', async (price, sent) => {
    expect((await notAccountable().price(price).depot(1).run()).sent).toEqual([sent]);
  });

  test("f(2)(c): the value is that of all the stock number's DZH", async () => {
    expect((await notAccountable().depot(6).depot(4, { condition: 'F' }).run()).sent).toEqual(['D8B A 6', 'D8B F 4']);
    expect((await notAccountable().depot(6).depot(5, { condition: 'F' }).run()).sent).toEqual(['ZJA B']);
  });

  test('f(2)(d): a quantity that is not numeric is inventoried', async () => {
    expect(await notAccountable().depot('12X').run()).toMatchObject({
      errors: ['II'],
      sent: ['ZJA B'],
      outcomes: ['not-compared'],
    });
  });

  test('nothing is recorded in a condition that does not exist', async () => {
    expect((await notAccountable().depot(1, { condition: 'O' }).run()).sent).toEqual(['ZJA B']);
  });
});

describe('207302g: Type III', () => {
  test('g(1)(a): an unknown stock number with manager/owner code 2 is listed and not counted', async () => {
    const result = await notAccountable().depot(5, { nsn: OTHER, managerOwner: '2' }).run();
    expect(result).toMatchObject({
      lines: [],
      sent: [],
      notices: [{ remarks: 'MANAGER/OWNER CODE EQUALS 2' }],
      f024c: { stockNumbers: 1 },
    });
  });

  test.each([
    ["g(1)(b): another manager's class", '5961000000001', 'III-manager', 'AB', 'S9E'],
    ['g(1)(c): an unknown class', '9998000000001', 'III-nsn', 'AB', '   '],
    ["g(1)(d): the owner's class", OTHER, 'III-nsn', 'AD', '   '],
  ])('%s is rejected by DZG', async (_name, nsn, error, advice, manager) => {
    const { errors, transactions } = await notAccountable().depot(5, { nsn }).run();
    const [dzg] = transactions;
    expect(errors).toEqual([error]);
    expect([at(dzg, 1, 6), at(dzg, 8, 20), at(dzg, 54, 56), at(dzg, 67, 69), at(dzg, 79, 80)]).toEqual([
      'DZGSMS',
      nsn,
      manager,
      'S9C',
      advice,
    ]);
  });

  test.each([
    ['g(2)(a): a replaced item', 'DR', 'III-nsn', '2', '   '],
    ['g(2)(b): a cancelled item', 'DX', 'III-nsn', '9', '   '],
    ['g(2)(c): an item lost to another manager', 'DZ', 'III-manager', 'Y', 'S9G'],
    ['g(3): a pending gain', 'PG', 'III-manager', 'Y', 'S9G'],
  ])('%s gets a DZB and is not compared', async (_name, keyCode, error, code, manager) => {
    const result = await notAccountable().item({ key_code: keyCode, manager_ric: 'S9G' }).owner(1).depot(5).run();
    expect(result).toMatchObject({ errors: [error], outcomes: ['not-compared'], sent: [`DZB ${code}`] });
    expect([at(result.transactions[0], 7), at(result.transactions[0], 56, 58)]).toEqual([code, manager]);
  });

  describe('g(2)(d): any other deleted item', () => {
    const deleted = () => notAccountable().item({ key_code: 'DA' });

    test('is taken up at the quantity reported, or at one', async () => {
      const result = await deleted().depot(5000).depot('', { condition: 'F' }).run();
      expect(result.sent).toEqual(['DZB 8', 'D8B A 5000', 'D8B F 1']);
      expect(result.transactions[1]?.remarks).toBe('DELETED NSN');
    });

    test('is recommended for disposal when it is on record', async () => {
      expect(await deleted().owner(5).depot(5).run()).toMatchObject({
        sent: ['DZB 8'],
        notices: [{ remarks: 'DELETED NSN RECOMMENDED FOR DISPOSAL' }],
      });
    });

    test('is only listed in a condition other than A to H, J and K', async () => {
      const result = await deleted().depot(5, { condition: 'M' }).run();
      expect(result).toMatchObject({
        sent: ['DZB 8'],
        notices: [{ remarks: 'DELETED NSN WITH INVALID CONDITION CODE' }],
      });
    });

    test('is disposed of in condition H', async () => {
      expect((await deleted().depot(5, { condition: 'H' }).run()).sent).toEqual(['DZB 8', 'D8A H 1', 'ZLC H']);
    });
  });

  test('g(4): another unit of issue gets a DZB 5 with the right one', async () => {
    const { transactions, errors } = await notAccountable().owner(500).depot(5, { unit: 'HD' }).run();
    expect(errors).toEqual(['III-unit']);
    expect(transactions.map(({ image }) => image)).toEqual([
      'DZBSMS55305000000001  HD                   EA                     S9C   6228    ',
    ]);
  });

  test('g(5): a condition mismatch gets an inventory request with code K', async () => {
    const result = await notAccountable().owner(5).depot(5, { condition: 'F' }).run();
    expect(result).toMatchObject({ errors: ['III-condition', 'III-condition'], sent: ['ZJA K'] });
  });

  test('g(6): another security code gets a DZB 4, but X matches U and a blank in the catalog matches all', async () => {
    const { transactions } = await notAccountable().owner(5).depot(5, { securityCode: 'J' }).run();
    expect([at(transactions[0], 7), at(transactions[0], 52)]).toEqual(['4', 'U']);
    expect((await notAccountable().owner(5).depot(5, { securityCode: 'X' }).run()).errors).toEqual(['']);
    expect((await notAccountable().item({ security_code: 'X' }).owner(5).depot(5).run()).errors).toEqual([
      'III-security',
    ]);
    expect(
      (await notAccountable().item({ security_code: '' }).owner(5).depot(5, { securityCode: 'J' }).run()).errors,
    ).toEqual(['']);
  });

  test.each([
    ['', 'X', false],
    ['0', '', false],
    ['', '0', false],
    ['X', '0', true],
    ['0', '6', true],
  ])("g(7): the depot's shelf life '%s' against the owner's '%s' is an error: %s", async (depot, owner, error) => {
    const { transactions } = await notAccountable()
      .item({ shelf_life_code: owner })
      .owner(5)
      .depot(5, { shelfLife: depot })
      .run();
    expect(transactions.map((dzb) => [at(dzb, 7), at(dzb, 51)])).toEqual(error ? [['3', owner]] : []);
  });

  test('g(8): another inventory category gets a CK6 to the data bank, at a DLA depot only', async () => {
    const { transactions } = await notAccountable().owner(5).depot(5, { inventoryCategory: 'T' }).run();
    expect(transactions.map((ck6) => [at(ck6, 1, 6), at(ck6, 72)])).toEqual([['CK6SAB', 'L']]);
    const service = await notAccountable({ operator: 'army', dds: 'N' })
      .owner(5)
      .depot(5, { inventoryCategory: 'T' })
      .run();
    expect(service).toMatchObject({ errors: [''], sent: [] });
  });

  test.each([
    ['2499.99', []],
    ['2500.00', []],
    ['2500.01', ['F-024B']],
  ])('g(9): a difference worth $%s is on %j, and out of the accuracy rate', async (price, reports) => {
    const result = await notAccountable().price(price).owner(5).depot(6).run();
    expect(result).toMatchObject({ line: { errors: ['IV'], reports }, sent: [], f024c: { accuracyPercent: 100 } });
  });
});

describe('207302h: inventory requests', () => {
  test('h(1): with backorders it is a DJA to the depot, of type C, with a cutoff nine days on', async () => {
    const [dja] = (await notAccountable().item({ backordered: 'Y' }).owner(50).run()).transactions;
    expect(dja).toMatchObject({
      to: 'depot',
      image: 'DJASMSC5305000000001  EA                                    6237  S9C  A6228    ',
    });
  });

  test('h(1): a condition mismatch that involves L is a DJA', async () => {
    expect((await notAccountable().owner(5).depot(5, { condition: 'L' }).run()).sent).toEqual(['DJA K']);
  });

  test('h(2): otherwise it is a ZJA to the owner', async () => {
    const [zja] = (await notAccountable().owner(50).run()).transactions;
    expect([zja?.to, at(zja, 1, 7), at(zja, 67, 69)]).toEqual(['owner', 'ZJAS9CC', 'SMS']);
  });

  test('h(3): a stock number gets only one', async () => {
    expect(
      (await notAccountable().owner(50).owner(50, { condition: 'B' }).owner(50, { condition: 'F' }).run()).sent,
    ).toEqual(['ZJA A']);
  });

  test('h(4): none goes out where the unit of issue differs', async () => {
    expect((await notAccountable().owner(50).depot(50, { condition: 'F', unit: 'BX' }).run()).sent).toEqual(['DZB 5']);
  });

  test('h(5): none goes out for the replacement of a stock number that the depot reports', async () => {
    const replaced = () => notAccountable().item({ nsn: OTHER, key_code: 'DR', replaced_by: NSN }).owner(50);
    expect((await replaced().depot(50, { nsn: OTHER }).run()).sent).toEqual(['DZB 2']);
    expect((await replaced().run()).sent).toEqual(['ZJA A']);
  });
});

describe('207302i and j', () => {
  test('i: the same correction on several lines is one DZB', async () => {
    const scenario = notAccountable().owner(5).owner(5, { condition: 'F' });
    const result = await scenario.depot(5, { securityCode: 'J' }).depot(5, { condition: 'F', securityCode: 'P' }).run();
    expect(result).toMatchObject({ errors: ['III-security', 'III-security'], sent: ['DZB 4'] });
  });

  test('i: different corrections are one DZB with code 6 that carries them all', async () => {
    const { transactions } = await notAccountable()
      .owner(5)
      .depot(5, { unit: 'BX', securityCode: 'J', shelfLife: '4' })
      .run();
    expect(transactions.map((dzb) => [at(dzb, 7), at(dzb, 44, 45), at(dzb, 51, 52)])).toEqual([['6', 'EA', '0U']]);
  });

  test('j: F-024C counts each kind in the total, and each stock number once in the net', async () => {
    const { f024c } = await notAccountable().depot(5, { securityCode: 'J' }).run();
    expect(f024c.errors).toMatchObject({ II: { total: 1, net: 1 }, 'III-security': { total: 1, net: 0 } });
    expect(f024c).toMatchObject({ stockNumbers: 2, accuracyPercent: 50, goalPercent: 99, meetsGoal: false });
  });

  test("j: a Service depot's goal is 97%", async () => {
    expect((await notAccountable({ operator: 'navy', dds: 'N' }).run()).f024c).toMatchObject({
      goalPercent: 97,
      meetsGoal: true,
    });
  });
});
