import { type Day, toIso } from '../../records/dates.ts';
import { LAYOUTS, readField } from '../../records/layouts.ts';
import type { Item } from '../../records/model.ts';
import { refusal } from '../../records/refusal.ts';
import type { Outbound } from '../../records/result.ts';
import { balance, conditionsOf, effectOn, type Movement, type SimulatedStock, sum } from '../books.ts';
import { Business } from '../daily/business.ts';
import { type Extract, Extracts, textOf } from '../daily/extracts.ts';
import type { Habits } from '../daily/habits.ts';
import { OwnerSystem } from '../daily/owner-system.ts';
import type { Parties, SimulatedBatch } from '../files.ts';
import { MOVES_NO_BALANCE } from '../outbound.ts';
import { Random } from '../random.ts';
import { Traffic } from '../traffic.ts';
import { type CountRequest, countRecord, isCounted, noticeRecord, readRequest } from './records.ts';

export interface CountingSetting extends Parties {
  seed: number;
  catalog: readonly Item[];
  stockNumbers: number;
  /** The day of the opening balances. */
  opened: Day;
}

/** By then both sides have posted all that was on its way at the cutoff. */
export const DAYS_TO_COUNT = 10;

const HABITS: Omit<Habits, 'stockNumbers'> = {
  kind: 'not-accountable',
  idle: 'nobody',
  showsFeed: true,
  datesReceipts: true,
  equalDeliveries: false,
  announcesCount: true,
  sendsOpening: true,
  tracelessFaults: false,
};

/** A Service's depot that takes part in physical inventories, with its owner. Only what is planted goes wrong. */
export class CountingDepot {
  /** The last day that has been played. */
  today: Day;
  /** The inventories that it has still to count, by stock number. */
  readonly requests = new Map<string, CountRequest>();
  readonly #business: Business;
  readonly #extracts: Extracts;
  readonly #owner: OwnerSystem;
  readonly #traffic: Traffic;
  /** Receipts that the depot leaves out of a count, because it had not yet reported them. */
  readonly #leftOut = new Set<Movement>();

  constructor(private readonly setting: CountingSetting) {
    const { seed, catalog, stockNumbers, opened } = setting;
    this.today = opened;
    const random = new Random(seed);
    this.#traffic = new Traffic(random.fork());
    this.#business = new Business({ ...HABITS, stockNumbers }, catalog, opened, random.fork());
    this.#business.faulty = false;
    this.#extracts = new Extracts(this.#business, setting);
    this.#owner = new OwnerSystem(this.#business);
  }

  /** Those of which the depot has some in condition A. */
  get stocked(): SimulatedStock[] {
    return [...this.#business.stocks.values()].filter((stock) => balance(stock, 'depot', 'A', this.today) > 0);
  }

  stock(nsn: string): SimulatedStock {
    const stock = this.#business.stocks.get(nsn);
    if (!stock) throw refusal('not-stocked', `${nsn} is not a stock number of ${this.setting.ric}.`);
    return stock;
  }

  playThrough(day: Day): void {
    while (this.today < day) {
      this.#business.play(++this.today);
      // A depot that is not accountable makes no adjustment of its own.
      for (const stock of this.#business.stocks.values())
        stock.movements = stock.movements.filter(({ depot }) => !/^D[89]A/.test(depot[0]?.dic ?? ''));
      this.#business.replenish(this.today);
    }
  }

  /** Today the shelf gains or loses some in condition A, and no record says so. */
  misplace(nsn: string, quantity: number): void {
    this.stock(nsn).unrecorded.push({ side: 'depot', condition: 'A', quantity, day: this.today });
  }

  /** Today the shelf loses all of a stock number, and it moves no more: a Type I error. */
  loseAll(nsn: string): void {
    const stock = this.stock(nsn);
    stock.pace = 0;
    for (const condition of conditionsOf(stock)) {
      const quantity = -balance(stock, 'depot', condition, Number.POSITIVE_INFINITY);
      stock.unrecorded.push({ side: 'depot', condition, quantity, day: this.today });
    }
  }

  /** The depot receives some today. The owner posts it some days later, or holds it as a violation until `reenter`. */
  receive(nsn: string, fate: 'violated' | { postedAfter: number; isCounted: boolean }): void {
    const stock = this.stock(nsn);
    const { today: day } = this;
    // A large one, since nobody could tell a receipt in transit from a gain or a loss of the same quantity.
    const [documentNumber, quantity] = [this.#traffic.documentNumber(day), stock.lot * 5];
    const receipt = { dic: 'D6A', quantity, documentNumber, condition: 'A', purpose: 'A', day, offloaded: day };
    const movement: Movement = { fate: 'ordinary', owner: [], depot: [{ ...receipt, side: 'depot' }] };
    const entry = { ...receipt, side: 'owner' } as const;
    stock.movements.push(movement);
    if (fate === 'violated') {
      Object.assign(movement, { fate: 'lost', loss: { entry, cutoff: day }, violation: { ...entry } });
      return;
    }
    movement.owner.push({ ...entry, day: day + fate.postedAfter });
    if (!fate.isCounted) this.#leftOut.add(movement);
  }

  /** Today the owner re-enters all its violations. */
  reenter(): void {
    for (const { movements } of this.#business.stocks.values())
      for (const movement of movements)
        if (movement.fate === 'lost') this.#business.postLost(movement, this.today, 'late');
  }

  /**
   * Takes records from the feed. The depot reads a DJA, and the owner's branch passes a ZJA on to it. The owner applies
   * an adjustment after `delay` days, or with null never.
   */
  read(records: readonly Pick<Outbound, 'dic' | 'nsn' | 'image'>[], delay: () => number | null = () => 0): void {
    for (const { dic, nsn, image } of records) {
      if (dic === 'DJA' || dic === 'ZJA') {
        if (readField(image, LAYOUTS.dja.managementCode) === 'N') this.requests.delete(nsn);
        else this.requests.set(nsn, readRequest(image, this.today));
      } else if (!MOVES_NO_BALANCE.test(dic)) {
        const days = delay();
        this.#owner.receive(nsn, image, 'feed', this.today, days === null ? [] : [this.today + days]);
      }
    }
  }

  /** Plans a special inventory of its own, and gives the DJB. */
  announce(nsn: string, cutoff: Day): string {
    const request = { nsn, unit: this.stock(nsn).item.unit, condition: '', type: 'C', cutoff };
    this.requests.set(nsn, request);
    return noticeRecord('DJB', request, this.setting);
  }

  /** Gives up an inventory, and gives the CK4. */
  cancel(nsn: string): string {
    return noticeRecord('CK4', this.#take(nsn), this.setting);
  }

  /** The DKA for an inventory: one for each condition that the stock number has been in. */
  count(nsn: string): string[] {
    const [request, stock] = [this.#take(nsn), this.stock(nsn)];
    return conditionsOf(stock)
      .filter((condition) => (request.condition ? condition === request.condition : isCounted(condition)))
      .map((condition) => {
        const quantity = Math.max(0, this.#onShelf(stock, condition, request.cutoff));
        return countRecord(request, { condition, quantity }, this.setting);
      });
  }

  /** What has truly been found or lost on a line, less all that has been sent for it, applied or not. */
  due(nsn: string, condition: string): number {
    const stock = this.stock(nsn);
    const planted = stock.unrecorded.filter((change) => change.condition === condition);
    const sent = this.#owner.received.filter((record) => record.stock === stock);
    return (
      sum(planted.map(({ side, quantity }) => (side === 'depot' ? quantity : -quantity))) -
      sum(sent.map(({ entry }) => effectOn(entry, condition)))
    );
  }

  /** Whether a receipt was off-loaded by the cutoff, and not posted by the owner until after it. */
  hasReceiptInTransit(nsn: string, cutoff: Day): boolean {
    return this.stock(nsn).movements.some(({ owner }) =>
      owner.some(({ offloaded, day }) => offloaded !== undefined && offloaded <= cutoff && day > cutoff),
    );
  }

  /** The owner's balances of today. */
  balances(): SimulatedBatch {
    return this.#batchOf(this.#extracts.balances({ cutoff: this.today }));
  }

  /** The depot's DZH of today, in full scope. */
  dzh(): SimulatedBatch {
    return this.#batchOf(this.#extracts.dzh({ previousCutoff: this.setting.opened, cutoff: this.today }, true));
  }

  /** The owner's history and violations that have not been in a file yet. */
  histories(): SimulatedBatch[] {
    const extracts = this.#extracts.histories(this.today).filter(({ rows }) => rows.length > 0);
    return extracts.map((extract) => this.#batchOf(extract));
  }

  /**
   * The shelf as of a cutoff. The depot's infloat control goes by the date on each document, and not by its own posting:
   * a receipt counts from its off-loading, and an issue from the day of the owner's order.
   */
  #onShelf({ movements, unrecorded }: SimulatedStock, condition: string, cutoff: Day): number {
    const isBefore = (movement: Movement): boolean => {
      const document = movement.owner[0] ?? movement.violation;
      if (!document) return false;
      return (this.#leftOut.has(movement) ? document.day : (document.offloaded ?? document.day)) <= cutoff;
    };
    const changes = unrecorded.filter(
      (each) => each.side === 'depot' && each.condition === condition && each.day <= cutoff,
    );
    const moves = movements.filter(isBefore).flatMap(({ depot }) => depot);
    return sum(changes.map(({ quantity }) => quantity)) + sum(moves.map((entry) => effectOn(entry, condition)));
  }

  #take(nsn: string): CountRequest {
    const request = this.requests.get(nsn);
    if (!request) throw new RangeError(`${this.setting.ric} knows of no inventory of ${nsn}`);
    this.requests.delete(nsn);
    return request;
  }

  #batchOf(extract: Extract): SimulatedBatch {
    const { kind, file, header, cutoff } = extract;
    const name = `${file}.${header ? 'csv' : 'txt'}`;
    return { kind, name, source: textOf(extract), asOf: toIso(this.today), ...(cutoff && { cutoff }) };
  }
}
