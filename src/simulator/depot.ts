import { type Day, toDay, toIso } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Activity, Item, SupplyClass } from '../records/model.ts';
import { refusal } from '../records/refusal.ts';
import { CAUSES, type Cause } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import { postAdjustment, takeOutOfAdjustment } from './adjustments.ts';
import { conditionsOf, difference, SIDES, type SimulatedStock } from './books.ts';
import { type DueInPlan, duesInFile, type SimulatedDuesIn } from './dues-in.ts';
import { Planter, postLostRecord } from './faults.ts';
import { activitiesFile, balancesFile, dzhRecord, itemsFile, type SimulatedBatch, supplyClassesFile } from './files.ts';
import { plantItemErrors } from './item-errors.ts';
import { lossesOf, MOVES_NO_BALANCE, postToOwner, readEntry } from './outbound.ts';
import { Random } from './random.ts';
import { cutoffBeyond, type Dates, datesAfter, scopeAt } from './schedule.ts';
import { OWNER_ADDRESS, Traffic } from './traffic.ts';
import { damageRecords, historyFiles, reportsOf, type Transmission } from './transmission.ts';
import { bearingsOn, type Truth, trueLines } from './truth.ts';

export interface CycleOptions {
  /** The share of stock numbers that get new faults; 0.05 unless given. With 0, old faults have no sequel either. */
  faultRate?: number;
  /** The most faults that move one line's adjustment; 1 unless given. */
  faultsPerLine?: number;
  /** Plant only these. `settled-earlier` needs no planting: ordinary delay brings it about. */
  causes?: readonly Cause[];
  /** How many Type I, II and III errors to plant. */
  itemErrors?: number;
  /** Put some of the faults in condition L. */
  litigation?: boolean;
  /** How many history records to damage. */
  badRecords?: number;
}

export interface SimulatedRequest {
  ric: string;
  cutoff: string;
  previousCutoff: string;
  postingDate: string;
  scope: 'active' | 'full';
  expectedCount: number;
}

export interface SimulatedCycle {
  request: SimulatedRequest;
  /** What is new since the last cycle. A kind with nothing new has no batch. */
  batches: SimulatedBatch[];
  truth: Truth;
}

export interface DepotSetting {
  owner: string;
  activity: Activity;
  catalog: readonly Item[];
  classes: readonly SupplyClass[];
  stockNumbers: number;
  start: Day;
  random: Random;
}

/** Traffic begins this long before the books' first previous cutoff, so that the first period has an edge too. */
const LEAD_IN = 14;
const DAYS_TO_COUNT = 12;

/** One storage activity's books and the owner's books for it, played a cycle at a time. */
export class Depot {
  readonly activity: Activity;
  readonly #setting: DepotSetting;
  readonly #traffic: Traffic;
  readonly #stocks = new Map<string, SimulatedStock>();
  readonly #spare: Item[];
  #coming: Dates;
  #last: (Transmission & { truth: Truth }) | null = null;

  constructor(setting: DepotSetting) {
    const { activity, random } = setting;
    this.activity = activity;
    this.#setting = setting;
    this.#traffic = new Traffic(random);
    this.#coming = datesAfter(activity, cutoffBeyond(activity, setting.start, -1));
    this.#spare = random.shuffled(setting.catalog.filter(({ keyCode }) => !/^(D.?|PG|MM)$/.test(keyCode)));
    const opened = this.#coming.previousCutoff - LEAD_IN;
    for (const item of this.#spare.splice(0, setting.stockNumbers)) {
      const stock = this.#traffic.newStock(item);
      for (const condition of stock.conditions) {
        const quantity = stock.lot * (condition === 'A' ? random.between(12, 40) : random.between(2, 6));
        for (const side of SIDES) stock.unrecorded.push({ side, condition, quantity, day: opened });
      }
      if (random.chance(0.03)) stock.onLoan = this.#traffic.quantity(stock);
      this.#traffic.play(stock, opened, this.#coming.firstNewDay - 1);
      this.#stocks.set(item.nsn, stock);
    }
  }

  /** The cutoff and posting date of the cycle that `next` will play. */
  get coming(): { cutoff: string; postingDate: string } {
    return { cutoff: toIso(this.#coming.cutoff), postingDate: toIso(this.#coming.postingDate) };
  }

  /** Plays the days through the next cutoff's posting date. */
  next(options: CycleOptions = {}): SimulatedCycle {
    const { activity } = this;
    const { random, owner } = this.#setting;
    const dates = this.#coming;
    const scope = scopeAt(activity, dates.cutoff);
    const fullScope = scope === 'full';
    const sound = random
      .shuffled(this.#playStocks(options))
      .filter((stock) => reportsOf(stock, dates, fullScope).length);
    const setting = { ...this.#setting, traffic: this.#traffic, spare: this.#spare, dates, fullScope, sound };
    const { errors, stocks, misreported, strays } = plantItemErrors(options.itemErrors ?? 0, setting);
    for (const stock of stocks) this.#stocks.set(stock.item.nsn, stock);

    const parties = { owner, ric: activity.ric };
    const all = [...this.#stocks.values()].sort((a, b) => (a.item.nsn < b.item.nsn ? -1 : 1));
    const reports = all.flatMap((stock) => reportsOf(stock, dates, fullScope, misreported.get(stock.item.nsn)));
    const dzh = [...reports, ...strays].map((report, at) => dzhRecord(report, at + 1, parties, dates.cutoff));
    const balances = balancesFile(all, activity.ric, dates.cutoff);
    const transmission = { stocks: all, parties, dates, dzh, balances, withDzk: activity.accountable };
    const badRecords = damageRecords(options.badRecords ?? 0, sound, transmission, random);

    const reported = new Set(reports.map(({ item }) => item.nsn));
    const held = new Set([...badRecords, ...errors.filter(({ kind }) => kind === 'III-unit')].map(({ nsn }) => nsn));
    const lines = all
      .filter(({ item }) => (fullScope || reported.has(item.nsn)) && !held.has(item.nsn))
      .flatMap((stock) => trueLines(stock, dates, activity.accountable));
    const truth = { lines, errors, badRecords };

    const request = { ric: activity.ric, ...this.coming, previousCutoff: toIso(dates.previousCutoff) };
    this.#last = { ...transmission, truth };
    this.#coming = datesAfter(activity, dates.cutoff);
    const batches = [balances, ...historyFiles(transmission, 'new')];
    return { request: { ...request, scope, expectedCount: dzh.length }, batches, truth };
  }

  /** Everything that the last cycle needs on its own, with no service: reference data and all history sent so far. */
  folder(): SimulatedBatch[] {
    const last = this.#lastCycle();
    const { catalog, classes } = this.#setting;
    const reference = [activitiesFile([this.activity]), supplyClassesFile(classes), itemsFile(catalog)];
    return [...reference, last.balances, ...historyFiles(last, 'sent')];
  }

  /** The owner's due-in file on the last cycle's posting date. It draws on a stream of its own, so the books stay as they were. */
  duesIn(plan: DueInPlan): SimulatedDuesIn {
    const { stocks, dates } = this.#lastCycle();
    return duesInFile(stocks, { ric: this.activity.ric, day: dates.postingDate }, plan, new Random(dates.postingDate));
  }

  /**
   * Posts outbound 80-column records to the owner's books: a run's adjustments, or a researcher's corrections. They show
   * in the next cycle's history and balances. Each is posted on its own date, or on `date` where that is later.
   */
  post(records: readonly string[], date?: string): void {
    const { postingDate } = this.#lastCycle().dates;
    const earliest = Math.max(postingDate, date ? toDay(date) : 0);
    const postings = records
      .filter((record) => !MOVES_NO_BALANCE.test(record))
      .map((record) => ({ stock: this.#stockOf(record), entry: readEntry(record, earliest) }));
    for (const { stock, entry } of postings) postToOwner(stock, entry, postingDate, this.activity.accountable);
  }

  /** The owner re-enters a violated transaction, given as its violation record or its DZK. */
  reenterViolation(record: string, date?: string): void {
    this.#postLost('owner', record, date);
  }

  /** The depot posts a transaction that it lacked, given as the owner's record. */
  depotPosts(record: string, date?: string): void {
    this.#postLost('depot', record, date);
  }

  /**
   * In place of `post` where there is no service: posts the last cycle's true adjustments, and the next day reverses the
   * parts that only the infloat window caused, as a researcher would (E-024P 5b(1)(c), 5c(2)(b)).
   */
  postTrueAdjustments(): void {
    const { dates, truth } = this.#lastCycle();
    if (!this.activity.accountable) return;
    for (const { nsn, condition, difference: adjustment } of truth.lines) {
      const stock = this.#stocks.get(nsn);
      if (!stock || condition === 'L') continue;
      const documentNumber = this.#traffic.documentNumber(dates.cutoff, OWNER_ADDRESS);
      postAdjustment(stock, { documentNumber, condition, day: dates.postingDate }, adjustment);
      for (const { movement, inWindow } of bearingsOn(stock, condition, dates)) {
        if (inWindow === 0 || (movement.fate !== 'rekeyed' && movement.fate !== 'corrected')) continue;
        takeOutOfAdjustment(stock, condition, dates.cutoff, -inWindow, dates.postingDate + 1);
      }
    }
  }

  /** Gives the stock numbers that got no fault. */
  #playStocks(options: CycleOptions): SimulatedStock[] {
    const dates = this.#coming;
    const planter = new Planter(this.#setting.random, this.#traffic, dates, {
      rate: options.faultRate ?? 0.05,
      mostPerLine: options.faultsPerLine ?? 1,
      litigation: options.litigation ?? false,
      causes: options.causes ?? CAUSES,
      sequelsSince: cutoffBeyond(this.activity, dates.previousCutoff, -1),
    });
    return [...this.#stocks.values()].filter((stock) => {
      if (!this.activity.accountable) this.#takeInventory(stock, dates.previousCutoff + DAYS_TO_COUNT);
      this.#traffic.play(stock, dates.firstNewDay, dates.postingDate);
      const faulty = stock.pace > 0 && planter.plant(stock);
      this.#traffic.replenish(stock, dates);
      return !faulty;
    });
  }

  /** Where the depot is not accountable, a physical inventory is what brings the owner's books back in line. */
  #takeInventory(stock: SimulatedStock, day: Day): void {
    for (const condition of conditionsOf(stock)) {
      const found = difference(stock, condition, Number.POSITIVE_INFINITY);
      if (found === 0) continue;
      const documentNumber = this.#traffic.documentNumber(day, OWNER_ADDRESS);
      const entry = { side: 'owner', documentNumber, condition, purpose: 'A', day } as const;
      stock.ownerOnly.push({ ...entry, dic: found > 0 ? 'D8A' : 'D9A', quantity: Math.abs(found) });
    }
  }

  /** Asking twice changes nothing, since a DAC is found on both of its lines. */
  #postLost(side: Side, record: string, date: string | undefined): void {
    const day = Math.max(this.#lastCycle().dates.postingDate + 1, date ? toDay(date) : 0);
    const [movement] = lossesOf(this.#stockOf(record), side, readEntry(record, day));
    if (!movement?.loss) throw refusal('not-lost', `The ${side} never lacked this transaction: ${record}`);
    if (movement.fate === 'lost') postLostRecord(movement, { ...movement.loss.entry, day }, 'corrected');
  }

  #stockOf(record: string): SimulatedStock {
    const { nsn, ricFrom } = LAYOUTS.transaction;
    const stock = readField(record, ricFrom) === this.activity.ric && this.#stocks.get(readField(record, nsn));
    if (!stock)
      throw refusal('not-stocked', `This record is not for a stock number of ${this.activity.ric}: ${record}`);
    return stock;
  }

  #lastCycle(): Transmission & { truth: Truth } {
    if (!this.#last) throw refusal('no-cycle', `${this.activity.ric} has played no cycle yet. Call next() first.`);
    return this.#last;
  }
}
