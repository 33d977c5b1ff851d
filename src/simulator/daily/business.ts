import type { Day } from '../../records/dates.ts';
import type { Item } from '../../records/model.ts';
import type { Side } from '../../records/sides.ts';
import { balance, conditionsOf, type Entry, type Movement, SIDES, type SimulatedStock } from '../books.ts';
import { postLostRecord } from '../faults.ts';
import type { Random } from '../random.ts';
import { LONGEST_DELAY } from '../schedule.ts';
import { OWNER_ADDRESS, Traffic } from '../traffic.ts';
import { DEPOT_KINDS, type Habits } from './habits.ts';
import { workday } from './workdays.ts';

/** About how many real faults a depot has in a month, whatever its size. */
const FAULTS_A_MONTH = 8;
/** The contract line on which every delivery is of the same quantity. */
const STANDING_ORDER = '9001AA';

/** Both sides' true books for one depot, played a day at a time. */
export class Business {
  readonly stocks = new Map<string, SimulatedStock>();
  readonly accountable: boolean;
  /** While false, nothing new goes wrong and no lost record turns up. */
  faulty = true;
  readonly #traffic: Traffic;
  readonly #standingOrders = new Set<SimulatedStock>();
  #lost: Movement[] = [];

  constructor(
    readonly habits: Habits,
    catalog: readonly Item[],
    readonly opened: Day,
    private readonly random: Random,
  ) {
    this.accountable = DEPOT_KINDS[habits.kind].accountable;
    this.#traffic = new Traffic(random);
    const items = random.shuffled(catalog.filter(({ keyCode }) => !keyCode)).slice(0, habits.stockNumbers);
    for (const item of items.sort((a, b) => (a.nsn < b.nsn ? -1 : 1))) this.stocks.set(item.nsn, this.#open(item));
  }

  play(day: Day): void {
    if (this.#workday('owner', day) !== day) return;
    for (const stock of this.stocks.values()) {
      const [movements, ownerOnly] = [stock.movements.length, stock.ownerOnly.length];
      this.#traffic.play(stock, day, day);
      if (this.#standingOrders.has(stock) && this.random.chance(0.15)) this.#deliver(stock, day);
      for (const entry of stock.ownerOnly.slice(ownerOnly)) entry.day = this.#workday('owner', entry.day);
      const added = stock.movements.slice(movements);
      for (const movement of added) this.#keepToWorkdays(movement);
      if (!this.faulty) continue;
      // A stock number has about three events a month.
      const [only] = added.length === 1 && this.accountable ? added : [];
      if (only && this.random.chance(FAULTS_A_MONTH / (3 * this.stocks.size))) this.#spoil(only);
      if (!this.accountable) this.#loseOrFind(stock, day);
      else if (this.habits.tracelessFaults) this.#moveWithoutRecord(stock, day);
    }
    this.#lost = this.#lost.filter(({ fate }) => fate === 'lost');
    for (const movement of this.#lost) {
      const due = this.faulty && (movement.loss as { entry: Entry }).entry.day + LONGEST_DELAY < day;
      if (due && this.random.chance(0.006)) this.postLost(movement, day, 'late');
    }
  }

  /** The side that lost a record posts it. */
  postLost(movement: Movement, day: Day, fate: 'late' | 'corrected'): void {
    if (movement.loss) postLostRecord(movement, { ...movement.loss.entry, day }, fate);
  }

  /** Receives stock on both sides wherever a balance would be below 0, which no balance file can say. */
  replenish(day: Day): void {
    for (const stock of this.stocks.values()) {
      for (const condition of conditionsOf(stock)) {
        const short = -Math.min(...SIDES.map((side) => balance(stock, side, condition, day)));
        if (short <= 0) continue;
        const documentNumber = this.#traffic.documentNumber(day);
        const entry = { dic: 'D6A', quantity: short, documentNumber, condition, purpose: 'A', day, offloaded: day };
        stock.movements.push({
          fate: 'ordinary',
          owner: [{ ...entry, side: 'owner' }],
          depot: [{ ...entry, side: 'depot' }],
        });
      }
    }
  }

  /** The owner posts what a physical inventory found, even if that is nothing. */
  postCount(stock: SimulatedStock, condition: string, found: number, day: Day): void {
    const documentNumber = this.#traffic.documentNumber(day, OWNER_ADDRESS);
    const [dic, quantity] = [found < 0 ? 'D9A' : 'D8A', Math.abs(found)];
    stock.ownerOnly.push({ side: 'owner', dic, quantity, documentNumber, condition, purpose: 'A', day });
  }

  #workday(side: Side, day: Day): Day {
    return workday(this.habits.idle, side, day);
  }

  /** Where the depot is not accountable, only remnants worth little are ever adjusted, so it holds many of them. */
  #open(item: Item): SimulatedStock {
    const { random } = this;
    const stock = this.#traffic.newStock(item);
    const remnant = !this.accountable && item.standardPriceCents < 5_000;
    if (remnant) Object.assign(stock, { pace: 0, conditions: ['A'], lot: Math.floor(9_000 / item.standardPriceCents) });
    else if (this.habits.equalDeliveries && random.chance(0.08)) this.#standingOrders.add(stock);
    if (remnant && random.chance(0.3)) return stock;
    for (const condition of stock.conditions) {
      const lots = condition === 'A' ? random.between(20, 60) : random.between(4, 10);
      const quantity = remnant ? random.between(1, stock.lot) : stock.lot * lots;
      for (const side of SIDES) stock.unrecorded.push({ side, condition, quantity, day: this.opened });
    }
    return stock;
  }

  #deliver(stock: SimulatedStock, day: Day): void {
    const { random } = this;
    const order = { dic: 'D4S', documentNumber: stock.contract, lineItem: STANDING_ORDER, quantity: stock.lot };
    const entry = { ...order, condition: 'A', purpose: 'A', offloaded: day - random.between(0, 2) };
    const [later, ownerFirst] = [day + random.between(0, LONGEST_DELAY), random.chance(0.1)];
    stock.movements.push({
      fate: 'ordinary',
      owner: [{ ...entry, side: 'owner', day: ownerFirst ? day : later }],
      depot: [{ ...entry, side: 'depot', day: ownerFirst ? later : day }],
    });
  }

  /** Days off move a posting on, but never leave the two sides further apart than the infloat window allows. */
  #keepToWorkdays({ owner, depot }: Movement): void {
    const entries = [...owner, ...depot];
    const last = Math.max(...entries.map(({ side, day }) => this.#workday(side, day)));
    for (const entry of entries) {
      entry.day = this.#workday(entry.side, Math.max(entry.day, last - LONGEST_DELAY));
      // With no posting date, the window has to be counted from the day of off-loading.
      if (entry.offloaded !== undefined && !this.habits.datesReceipts)
        entry.offloaded = Math.max(entry.offloaded, last - LONGEST_DELAY);
    }
  }

  /** One side loses its record, holds it as a violation, or keys it under another suffix. */
  #spoil(movement: Movement): void {
    const fault = this.random.pick(['owner', 'owner', 'depot', 'depot', 'violated', 'rekeyed'] as const);
    const side = fault === 'depot' ? 'depot' : 'owner';
    const entry = movement[side][0] as Entry;
    if (fault === 'rekeyed') {
      entry.suffix = entry.suffix ? '' : 'A';
      movement.fate = 'rekeyed';
      return;
    }
    movement[side] = [];
    movement.fate = 'lost';
    movement.loss = { entry, cutoff: entry.day };
    if (fault === 'violated') movement.violation = { ...entry };
    this.#lost.push(movement);
  }

  #moveWithoutRecord(stock: SimulatedStock, day: Day): void {
    const { random } = this;
    if (!random.chance(0.5 / (30 * this.stocks.size))) return;
    const quantity = this.#traffic.quantity(stock) * random.pick([1, -1]);
    stock.unrecorded.push({ side: random.pick(SIDES), condition: 'A', quantity, day });
  }

  /** A remnant vanishes from the depot or is found there: a Type I or a Type II error. */
  #loseOrFind(stock: SimulatedStock, day: Day): void {
    if (stock.pace > 0 || !this.random.chance(0.002)) return;
    const held = balance(stock, 'depot', 'A', day);
    // Once only, since the manual leaves a remnant that both sides hold in different quantities as it is.
    if (stock.unrecorded.some((change) => change.day > this.opened)) return;
    const quantity = held > 0 ? -held : this.random.between(1, stock.lot);
    stock.unrecorded.push({ side: 'depot', condition: 'A', quantity, day });
  }
}
