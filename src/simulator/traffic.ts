import { type Day, toYddd } from '../records/dates.ts';
import type { Item } from '../records/model.ts';
import { LARGEST_PLAIN_QUANTITY } from '../records/quantity.ts';
import type { Side } from '../records/sides.ts';
import {
  balance,
  conditionsOf,
  type Entry,
  effectOn,
  entriesOf,
  type Movement,
  SIDES,
  type SimulatedStock,
  sum,
} from './books.ts';
import { usualLot } from './catalog.ts';
import type { Random } from './random.ts';
import { type Dates, LONGEST_DELAY } from './schedule.ts';

export const OWNER_ADDRESS = 'SC0700';
export const CUSTOMERS = ['W25G1U', 'W81XWH', 'W90C4K', 'N00104', 'N63126', 'V21847', 'FB2029', 'FB4800', 'M00264'];

type EntryFields = Omit<Entry, 'side' | 'day'>;

/** The ordinary business of one depot. Nothing here leaves the two sides' books apart for more than six days. */
export class Traffic {
  readonly #random: Random;
  readonly #address: string;
  readonly #serials = new Map<string, number>();

  constructor(random: Random) {
    this.#random = random;
    this.#address = `SW3${random.digits(3)}`;
  }

  /** A stock number with empty books. */
  newStock(item: Item): SimulatedStock {
    const random = this.#random;
    return {
      item,
      lot: usualLot(item, random),
      pace: random.magnitude(5, 90) / 10,
      conditions: random.chance(0.25) ? ['A', random.pick('BBFFJHK')] : ['A'],
      purposes: random.chance(0.15) ? ['A', random.pick('BDF')] : ['A'],
      contract: `SP07${random.digits(4)}${random.pick('CDM')}${random.digits(4)}`,
      onLoan: 0,
      deliveries: 0,
      movements: [],
      ownerOnly: [],
      unrecorded: [],
    };
  }

  /** An address, the day, and a serial that counts up through that day, so that many documents look alike. */
  documentNumber(day: Day, address = this.#address): string {
    const stem = address + toYddd(day);
    const serial = (this.#serials.get(stem) ?? 0) + 1;
    this.#serials.set(stem, serial);
    return stem + String(serial).padStart(4, '0');
  }

  quantity(stock: SimulatedStock): number {
    return this.#random.chance(0.3) ? stock.lot : this.#random.between(1, stock.lot * 2);
  }

  play(stock: SimulatedStock, from: Day, through: Day): void {
    const random = this.#random;
    for (let day = from; day <= through; day++) {
      if (!random.chance(stock.pace / 30)) continue;
      const condition = random.chance(0.8) ? 'A' : random.pick(stock.conditions);
      if (random.chance(0.03)) this.#ownerOnlyPair(stock, condition, day);
      else this.event(stock, condition, day);
    }
  }

  /** One event of any kind, first posted on `day`. A few are taken back the same day, and the reversal is returned. */
  event(stock: SimulatedStock, condition: string, day: Day, delay = this.#delay()): Movement {
    const random = this.#random;
    const fields = this.#fields(stock, condition, day);
    const issue = fields.dic.startsWith('D7');
    const first = random.chance(issue ? 0.85 : 0.1) ? 'owner' : 'depot';
    const depotDic = issue ? `A5${fields.dic.charAt(2)}` : fields.dic;
    const movement = this.#post(stock, fields, { dic: depotDic }, first, day, delay);
    if (random.chance(0.04)) return this.#post(stock, fields, { dic: depotDic }, first, day, delay);
    if (!random.chance(0.05)) return movement;
    const denial = { dic: `A6${fields.dic.charAt(2)}`, quantity: fields.quantity };
    const reversal = { ...fields, quantity: -fields.quantity };
    return this.#post(stock, reversal, issue ? denial : { dic: depotDic }, first, day, delay);
  }

  /** Receives stock at the start of the cycle wherever either side's balance could otherwise fall below 0. */
  replenish(stock: SimulatedStock, { firstNewDay }: Dates): void {
    for (const condition of conditionsOf(stock)) {
      const lowest = SIDES.map((side) => {
        const later = entriesOf(stock, side).filter(({ day }) => day >= firstNewDay);
        const unrecorded = stock.unrecorded.filter(
          (change) => change.side === side && change.condition === condition && change.day >= firstNewDay,
        );
        const changes = [...later.map((entry) => effectOn(entry, condition)), ...unrecorded.map((u) => u.quantity)];
        return balance(stock, side, condition, firstNewDay - 1) + sum(changes.filter((change) => change < 0));
      });
      for (let short = -Math.min(...lowest); short > 0; ) {
        const quantity = Math.min(LARGEST_PLAIN_QUANTITY, short + stock.lot * this.#random.between(0, 8));
        const receipt = { ...this.#delivery(stock, firstNewDay), quantity, condition, purpose: 'A' };
        this.#post(stock, receipt, {}, 'depot', firstNewDay, 0);
        short -= quantity;
      }
    }
  }

  #delay(): number {
    return this.#random.chance(0.5) ? this.#random.between(0, 1) : this.#random.between(0, LONGEST_DELAY);
  }

  #post(
    stock: SimulatedStock,
    fields: EntryFields,
    atDepot: Partial<EntryFields>,
    first: Side,
    day: Day,
    delay: number,
  ): Movement {
    const movement: Movement = {
      fate: 'ordinary',
      owner: [{ ...fields, side: 'owner', day: first === 'owner' ? day : day + delay }],
      depot: [{ ...fields, ...atDepot, side: 'depot', day: first === 'depot' ? day : day + delay }],
    };
    stock.movements.push(movement);
    return movement;
  }

  #fields(stock: SimulatedStock, condition: string, day: Day): EntryFields {
    const random = this.#random;
    const purpose = random.chance(0.8) ? 'A' : random.pick(stock.purposes);
    const common = { quantity: this.quantity(stock), condition, purpose };
    const requisition = (): string => this.documentNumber(day - random.between(0, 9), random.pick(CUSTOMERS));
    const kind = random.fraction();
    if (kind < 0.55) {
      const suffix = random.chance(0.1) ? random.pick('ABC') : '';
      const advice = random.chance(0.15) ? random.pick(['2A', '2B', '2L']) : '';
      return { ...common, dic: `D7${random.pick('AAAABCE')}`, documentNumber: requisition(), suffix, advice };
    }
    if (kind < 0.7) return { ...common, ...this.#delivery(stock, day), quantity: stock.lot * random.between(1, 4) };
    if (kind < 0.82) {
      const offloaded = day - random.between(0, 3);
      return { ...common, dic: `D6${random.pick('AABK')}`, documentNumber: requisition(), offloaded };
    }
    const documentNumber = this.documentNumber(day);
    if (kind < 0.94 || condition === 'L') return { ...common, dic: random.pick(['D8A', 'D9A']), documentNumber };
    const newCondition = condition === 'A' ? (stock.conditions[1] ?? 'J') : 'A';
    return { ...common, dic: 'DAC', documentNumber, newCondition };
  }

  /** Each delivery on a stock number's contract has a line item of its own. */
  #delivery(stock: SimulatedStock, day: Day): Pick<Entry, 'dic' | 'documentNumber' | 'lineItem' | 'offloaded'> {
    const lineItem = `${String(++stock.deliveries).padStart(4, '0')}AA`;
    return { dic: 'D4S', documentNumber: stock.contract, lineItem, offloaded: day - this.#random.between(0, 3) };
  }

  /** A purpose change or an in-place issue with its return: the depot never hears of it, and no balance moves. */
  #ownerOnlyPair(stock: SimulatedStock, condition: string, day: Day): void {
    const documentNumber = this.documentNumber(day, OWNER_ADDRESS);
    const entry = {
      side: 'owner',
      quantity: this.quantity(stock),
      documentNumber,
      condition,
      purpose: 'A',
      day,
    } as const;
    if (this.#random.chance(0.5)) {
      stock.ownerOnly.push({ ...entry, dic: 'D7A', advice: '8D' }, { ...entry, dic: 'D6U' });
    } else {
      stock.ownerOnly.push({ ...entry, dic: 'D9D' }, { ...entry, dic: 'D8D', purpose: stock.purposes[1] ?? 'F' });
    }
  }
}
