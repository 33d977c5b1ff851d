import { toDay, toDdd, toYddd } from '../../src/records/dates.ts';
import { writeRecord } from '../../src/records/layouts.ts';
import { writeQuantity } from '../../src/records/quantity.ts';
import { type BatchInput, reconcileBatches } from '../../src/runs/local.ts';
import type { Result } from '../../src/runs/result.ts';

export const NSN = '5305000000001';
export const OTHER = '5305000000002';

type Fields = Record<string, string>;

/** An accountable activity's cutoff is a second Tuesday, and any other's a first. */
const DATES = {
  Y: { cutoff: '1996-08-13', previousCutoff: '1996-05-14', postingDate: '1996-08-15' },
  N: { cutoff: '1996-08-06', previousCutoff: '1996-02-06', postingDate: '1996-08-15' },
};

const ITEM = {
  nsn: NSN,
  name: 'SCREW',
  unit_of_issue: 'EA',
  standard_price: '10.00',
  acquisition_cost: '10.00',
  security_code: 'U',
  shelf_life_code: '0',
  inventory_category: 'L',
  key_code: '',
  replaced_by: '',
  manager_ric: '',
  backordered: 'N',
};

const csv = (rows: Fields[]) =>
  [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)].map((row) => row.join()).join('\n');

/** A small run written line by line. Another stock number, always in balance, keeps each file from being empty. */
export class Scenario {
  readonly dates;
  private readonly items = new Map<string, Fields>([[NSN, ITEM]]);
  private readonly balances: Fields[] = [];
  private readonly files = { depot: [] as string[], 'owner-history': [] as string[], violations: [] as string[] };
  private readonly later: BatchInput[] = [];

  constructor(
    private readonly accountable: 'Y' | 'N',
    private readonly activity = { operator: 'dla', dds: 'N' },
  ) {
    this.dates = DATES[accountable];
    this.item({ nsn: '5305999999999' })
      .owner(1_000_000, { nsn: '5305999999999' })
      .depot(1_000_000, { nsn: '5305999999999' });
  }

  item(fields: Fields) {
    this.items.set(fields.nsn ?? NSN, { ...ITEM, ...fields });
    return this;
  }

  price(dollars: string, fields: Fields = {}) {
    return this.item({ standard_price: dollars, acquisition_cost: dollars, ...fields });
  }

  owner(quantity: number | string, fields: Fields = {}) {
    this.balances.push({
      ric: 'SMS',
      nsn: NSN,
      purpose: 'A',
      condition: 'A',
      quantity: String(quantity),
      under_inventory: 'N',
      ...fields,
    });
    return this;
  }

  dzh(quantity: number | string, fields: Fields = {}) {
    const codes = { managerOwner: '1', shelfLife: '0', securityCode: 'U', inventoryCategory: 'L' };
    const line = { ricTo: 'S9C', nsn: NSN, unit: 'EA', ricFrom: 'SMS', purpose: 'A', condition: 'A' };
    const amount = typeof quantity === 'number' ? String(quantity).padStart(10, '0') : quantity;
    return writeRecord('dzh', {
      dic: 'DZH',
      ...line,
      ...codes,
      quantity: amount,
      cutoff: toYddd(toDay(this.dates.cutoff)),
      ...fields,
    });
  }

  depot(quantity: number | string, fields: Fields = {}) {
    return this.raw('depot', this.dzh(quantity, fields));
  }

  /** `day` counts from the cutoff. */
  record(side: 'owner' | 'depot', dic: string, quantity: number, day: number, fields: Fields = {}) {
    const date = toDay(this.dates.cutoff) + day;
    const line = { ricTo: 'S9C', nsn: NSN, unit: 'EA', ricFrom: 'SMS', purpose: 'A', condition: 'A' };
    const values = { ...line, quantity: writeQuantity(quantity), documentNumber: 'N0010461700001' };
    return side === 'owner'
      ? writeRecord('transaction', { ...values, dic, date: toDdd(date), ...fields })
      : writeRecord('dzk', {
          ...values,
          dic: 'DZK',
          historyCode: 'W',
          originalDic: dic,
          date: toYddd(date),
          ...fields,
        });
  }

  ownerPosts(dic: string, quantity: number, day: number, fields: Fields = {}) {
    return this.raw('owner-history', this.record('owner', dic, quantity, day, fields));
  }

  depotPosts(dic: string, quantity: number, day: number, fields: Fields = {}) {
    return this.raw('depot', this.record('depot', dic, quantity, day, fields));
  }

  raw(kind: keyof Scenario['files'], ...records: string[]) {
    this.files[kind].push(...records);
    return this;
  }

  /** Another batch, after the first of its kind. */
  batch(kind: BatchInput['kind'], records: string[], append = false) {
    this.later.push({ kind, source: records.join('\n'), append });
    return this;
  }

  async run(request: object = {}) {
    const batches: BatchInput[] = [
      {
        kind: 'activities',
        source: csv([{ ric: 'SMS', name: 'Depot', accountable: this.accountable, ...this.activity }]),
      },
      { kind: 'supply-classes', source: 'fsc,manager_ric\n5305,S9C\n5961,S9E' },
      { kind: 'items', source: csv([...this.items.values()]) },
      { kind: 'owner-balances', source: csv(this.balances) },
      ...Object.entries(this.files).map(([kind, records]) => ({
        kind: kind as BatchInput['kind'],
        source: records.join('\n'),
      })),
      ...this.later,
    ];
    const asked = { ric: 'SMS', ...this.dates, policy: { samplePercent: 0 }, ...request };
    return view(await reconcileBatches({ owner: 'S9C', request: asked, batches }));
  }
}

function view(result: Result) {
  const own = <T extends { nsn: string }>(values: T[]) => values.filter(({ nsn }) => nsn !== '5305999999999');
  const lines = own(result.lines);
  const transactions = own(result.transactions);
  return {
    ...result,
    lines,
    transactions,
    /** The first line. */
    line: lines[0] as Result['lines'][number],
    /** Such as `D9B A 10` or `ZJA B`. */
    sent: transactions.map(({ dic, condition, quantity, code }) =>
      [dic, ...(code ? [code] : [condition, quantity])].join(' ').trim(),
    ),
    errors: lines.map((line) => line.errors.join()),
    outcomes: lines.map((line) => line.outcome),
    warned: result.warnings.map(({ code }) => code),
  };
}

export const accountable = (activity?: { operator: string; dds: string }) => new Scenario('Y', activity);
export const notAccountable = (activity?: { operator: string; dds: string }) => new Scenario('N', activity);

/** Positions from 1, both ends included. */
export const at = (record: { image: string } | undefined, from: number, to = from) => record?.image.slice(from - 1, to);
