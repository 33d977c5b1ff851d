import type { Activity, Item, SupplyClass } from '../records/model.ts';
import type { ErrorKind } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import type { SimulatedStock } from './books.ts';
import type { Random } from './random.ts';
import type { Dates } from './schedule.ts';
import type { Traffic } from './traffic.ts';
import type { Truth } from './truth.ts';

/** What one DZH says. */
export interface DepotReport {
  item: Item;
  condition: string;
  quantity: number;
}

export interface ItemErrorSetting {
  random: Random;
  traffic: Traffic;
  dates: Dates;
  fullScope: boolean;
  activity: Activity;
  catalog: readonly Item[];
  classes: readonly SupplyClass[];
  owner: string;
  /** Items that the depot has never stocked. Each is used once. */
  spare: Item[];
  /** Stock numbers that the depot will report and that have no other fault. Each is used once. */
  sound: SimulatedStock[];
}

export interface ItemErrors {
  errors: Truth['errors'];
  /** New to the books, and on one side's only or in another condition on each. */
  stocks: SimulatedStock[];
  /** The item data that the depot wrongly holds, by stock number. */
  misreported: Map<string, Item>;
  /** DZH for stock numbers that the owner does not manage. */
  strays: DepotReport[];
}

/** The condition in which each side holds the stock, or null for not at all. */
const HOLDINGS: Partial<Record<ErrorKind, Record<Side, string | null>>> = {
  I: { owner: 'A', depot: null },
  II: { owner: null, depot: 'A' },
  'III-condition': { owner: 'A', depot: 'F' },
};

const KINDS: readonly ErrorKind[] = [
  'I',
  'II',
  'III-condition',
  'III-unit',
  'III-security',
  'III-shelf-life',
  'III-category',
  'III-nsn',
  'III-manager',
];

/** Null where the catalog has nothing for the depot's data to differ from. */
function wrongData(kind: ErrorKind, item: Item, activity: Activity): Partial<Item> | null {
  if (kind === 'III-unit') return { unit: item.unit === 'EA' ? 'BX' : 'EA' };
  if (kind === 'III-security' && item.securityCode) return { securityCode: item.securityCode === 'U' ? 'J' : 'U' };
  if (kind === 'III-shelf-life' && item.shelfLifeCode !== null) {
    return { shelfLifeCode: item.shelfLifeCode === '2' ? '4' : '2' };
  }
  if (kind === 'III-category' && item.inventoryCategory && activity.operator === 'dla') {
    return { inventoryCategory: item.inventoryCategory === 'L' ? 'M' : 'L' };
  }
  return null;
}

function strayItem(kind: ErrorKind, { random, catalog, classes, owner }: ItemErrorSetting): Item | null {
  const deleted = catalog.filter(({ keyCode }) => keyCode === 'DX');
  if (kind === 'III-nsn' && deleted.length > 0 && random.chance(0.5)) return random.pick(deleted);
  const candidates = classes.filter(({ managerRic }) => (managerRic === owner) === (kind === 'III-nsn'));
  if (candidates.length === 0) return null;
  const nsn = `${random.pick(candidates).fsc}00${random.digits(7)}`;
  return catalog.some((item) => item.nsn === nsn) ? null : { ...random.pick(catalog), nsn };
}

function plantOne(kind: ErrorKind, setting: ItemErrorSetting, planted: ItemErrors): string | null {
  const { random, traffic, dates } = setting;
  const holding = HOLDINGS[kind];
  if (holding) {
    const item = kind !== 'I' || setting.fullScope ? setting.spare.pop() : undefined;
    if (!item) return null;
    const stock = { ...traffic.newStock(item), pace: 0 };
    const quantity = random.magnitude(1, stock.lot);
    for (const side of ['owner', 'depot'] as const) {
      const condition = holding[side];
      if (condition) stock.unrecorded.push({ side, condition, quantity, day: dates.firstNewDay });
    }
    planted.stocks.push(stock);
    return item.nsn;
  }
  if (kind === 'III-nsn' || kind === 'III-manager') {
    const item = strayItem(kind, setting);
    if (!item || planted.strays.some((stray) => stray.item.nsn === item.nsn)) return null;
    planted.strays.push({ item, condition: 'A', quantity: random.between(1, 40) });
    return item.nsn;
  }
  const item = setting.sound.pop()?.item;
  const wrong = item && wrongData(kind, item, setting.activity);
  if (!item || !wrong) return null;
  planted.misreported.set(item.nsn, { ...item, ...wrong });
  return item.nsn;
}

/** Takes the kinds in turn, and passes over one that cannot happen here. Wrong item data lasts for one cycle. */
export function plantItemErrors(count: number, setting: ItemErrorSetting): ItemErrors {
  const planted: ItemErrors = { errors: [], stocks: [], misreported: new Map(), strays: [] };
  for (let left = count; left > 0; left -= KINDS.length) {
    for (const kind of setting.random.shuffled(KINDS).slice(0, left)) {
      const nsn = plantOne(kind, setting, planted);
      if (nsn) planted.errors.push({ nsn, kind });
    }
  }
  return planted;
}
