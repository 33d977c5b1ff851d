// An owner's system and a depot that keep true books of their own, and talk to a real service. They share no rule with
// the engine, so a test can compare what qlr sent with what the books needed.
import assert from 'node:assert/strict';
import { toDay, toDdd, toIso, toYddd } from '../../src/records/dates.ts';
import { LAYOUTS, readField, writeRecord } from '../../src/records/layouts.ts';
import { writeQuantity } from '../../src/records/quantity.ts';
import type { Api, Json } from '../support/service.ts';

/** Second Tuesdays, on which accountable activities cut off. Others cut off on the first: `plus(MAY, -7)`. */
export const [APRIL, MAY, JUNE] = ['2026-04-14', '2026-05-12', '2026-06-09'];
export const [JULY, AUGUST, SEPTEMBER] = ['2026-07-14', '2026-08-11', '2026-09-08'];

/** Any date may be written `05-14`, which is in 2026. */
export const iso = (date: string) => (date.length === 5 ? `2026-${date}` : date);
export const plus = (date: string, days: number) => toIso(toDay(iso(date)) + days);

/** A large item that never differs. It keeps a test's adjustment small beside the whole, and no history empty. */
export const STEADY = 999;
const ITEMS = [...Array.from({ length: 40 }, (_, at) => at + 1), STEADY];

/** An item and a condition, such as `'2F'`. A bare number is that item in condition A. */
export type LineName = number | string;

function lineOf(name: LineName) {
  const [, item, condition] = /^(\d+)(\D?)$/.exec(String(name)) ?? assert.fail(`${name} names no line`);
  return { item: Number(item), condition: condition || 'A' };
}

function keyOf(name: LineName) {
  const { item, condition } = lineOf(name);
  return item + condition;
}

/** A negative quantity is a reversal. */
export type Transaction = [dic: string, quantity: number, documentNumber: string, fields?: Fields];

export interface Fields {
  /** Item 1 in condition A unless given. */
  line?: LineName;
  unit?: string;
  purpose?: string;
  suffix?: string;
  lineItem?: string;
  newCondition?: string;
  managementCode?: string;
  /** A receipt's day of off-loading, where that is not the day of posting. */
  offLoaded?: string;
  /** False leaves the posting date off the record. */
  postingDate?: boolean;
  /** False moves the balance, but keeps the record out of `sendHistory`. */
  inHistory?: boolean;
}

interface BalanceOptions {
  /** The file holds only these lines. */
  only?: LineName[];
  /** What the file says in place of the truth. Null leaves the line out. */
  misstate?: Record<LineName, number | null>;
  /** The balances are those of this day, whatever cutoff they are sent for. */
  takenOn?: string;
  /** Anything else is a parameter of the upload, such as `append` or `asOf`. */
  [parameter: string]: unknown;
}

const effectOf = (dic: string, quantity: number) => (/^(D4|D6|D8|A6)/.test(dic) ? quantity : -quantity);

/** An outbound record in a few words, such as `D8B -50` for a reversal. */
export const brief = ({ dic, quantity, reversal }: Json) => `${dic} ${reversal ? -quantity : quantity}`;

/** One side's books. */
abstract class Books {
  protected readonly movements: { date: string; line: string; change: number }[] = [];
  private unsent: { date: string; record: string }[] = [];
  protected abstract readonly historyKind: string;

  constructor(
    protected readonly world: World,
    stock: Record<LineName, number>,
  ) {
    for (const [line, change] of Object.entries(stock)) this.movements.push({ date: '', line: keyOf(line), change });
  }

  protected abstract image(dic: string, day: number, fields: object): string;

  /** The record as a history file would hold it. It posts nothing. */
  record(date: string, [dic, quantity, documentNumber, own]: Transaction, more: Fields = {}) {
    const { line = 1, offLoaded = date, postingDate = true, inHistory: _, ...rest } = { ...own, ...more };
    const { item, condition } = lineOf(line);
    const place = { ricTo: 'S9C', ricFrom: this.world.ric, nsn: this.world.nsn(item), condition, purpose: 'A' };
    const fields = { ...place, unit: 'EA', quantity: writeQuantity(quantity), documentNumber, ...rest };
    const image = this.image(dic, toDay(iso(offLoaded)), fields);
    return postingDate ? `${image} ${iso(date)}` : image;
  }

  /** Posts a transaction on that day, and returns its record. */
  post(date: string, transaction: Transaction, more: Fields = {}) {
    const record = this.record(date, transaction, more);
    this.enter(date, transaction, more, record);
    return record;
  }

  protected enter(date: string, [dic, quantity, , own]: Transaction, more: Fields, record: string) {
    const { line = 1, newCondition, inHistory = true } = { ...own, ...more };
    this.drift(date, effectOf(dic, quantity), line);
    if (dic === 'DAC') this.drift(date, quantity, `${lineOf(line).item}${newCondition}`);
    if (inHistory) this.unsent.push({ date: iso(date), record });
  }

  /** Moves a balance with no record at all. */
  drift(date: string, change: number, line: LineName = 1) {
    this.movements.push({ date: iso(date), line: keyOf(line), change });
  }

  /** The true balances at the end of a day, or after all that was posted, as `{'1A': 100}`. */
  balances(through = '9999-12-31') {
    const held: Record<string, number> = {};
    for (const { date, line, change } of this.movements)
      if (date <= iso(through)) held[line] = (held[line] ?? 0) + change;
    return held;
  }

  balance(line: LineName = 1, through?: string) {
    return this.balances(through)[keyOf(line)] ?? 0;
  }

  /** Takes the records through that day that have not been sent, for a test to lose, spoil or send by itself. */
  takeHistory(through: string) {
    const due = this.unsent.filter(({ date }) => date <= iso(through));
    this.unsent = this.unsent.filter((entry) => !due.includes(entry));
    return due.map(({ record }) => record);
  }

  /** Sends what is new through that day. Returns the batch, if there was anything to send. */
  async sendHistory(date: string, query: object = {}) {
    const records = this.takeHistory(date);
    return records.length > 0 ? this.send(date, records, { append: true, ...query }) : undefined;
  }

  /** Sends records, a table or bytes just as they are, as this side's history. */
  send(date: string, content: string | string[] | Uint8Array, query: object = {}) {
    const source = Array.isArray(content) ? content.join('\n') : content;
    return this.world.api.load(this.historyKind, source, { asOf: iso(date), ...query });
  }

  protected reported(cutoff: string, { only, misstate = {}, takenOn = cutoff, ...query }: BalanceOptions) {
    const held: Record<string, number | null> = this.balances(takenOn);
    for (const [line, quantity] of Object.entries(misstate)) held[keyOf(line)] = quantity;
    const rows = Object.entries(held)
      .filter(([line, quantity]) => quantity !== null && (!only || only.map(keyOf).includes(line)))
      .map(([line, quantity]) => ({ ...lineOf(line), quantity: quantity as number }));
    return { rows, query: { asOf: plus(cutoff, 2), ...query } };
  }
}

/** How the owner's system treats the records that it reads from the feed. */
export interface Habits {
  /** False applies them, but leaves them out of its history. */
  shows?: boolean;
  /** How often it applies each: 0 loses it for good, and 2 doubles it. */
  times?: number | ((record: Json) => number);
  /** False shows them with only the day that qlr wrote in them, and not the day of applying. */
  postingDate?: boolean;
}

class Owner extends Books {
  protected readonly historyKind = 'owner-history';
  private readonly read = new Set<string>();
  habits: Habits = {};

  protected image(dic: string, day: number, fields: object) {
    return writeRecord('transaction', { ...fields, dic, date: toDdd(day) });
  }

  sendBalances(cutoff: string, options: BalanceOptions = {}) {
    const { api, ric } = this.world;
    const { rows, query } = this.reported(cutoff, options);
    const lines = rows.map(({ item, condition, quantity }) => [ric, this.world.nsn(item), condition, quantity].join());
    const table = ['ric,nsn,condition,quantity', ...lines].join('\n');
    return api.load('owner-balances', table, { cutoff: iso(cutoff), ...query });
  }

  /** Reads what is new on the feed, and applies it on that day. Records that fail `only` wait for a later pull. */
  async pull(date: string, options: Habits & { only?: (record: Json) => boolean } = {}) {
    const { shows = true, times = 1, postingDate = true, only = () => true } = { ...this.habits, ...options };
    const fresh = (await this.world.feed()).filter((record) => !this.read.has(record.id) && only(record));
    for (const record of fresh) {
      this.read.add(record.id);
      const { dic, quantity, reversal, nsn, condition, image } = record;
      const newCondition = readField(image, LAYOUTS.transaction.newCondition);
      const fields = { line: this.world.itemOf(nsn) + condition, newCondition, inHistory: shows };
      const shown = postingDate ? `${image} ${iso(date)}` : image;
      for (let left = typeof times === 'number' ? times : times(record); left > 0; left--)
        this.enter(date, [dic, reversal ? -quantity : quantity, ''], fields, shown);
    }
    return fresh;
  }
}

class Depot extends Books {
  protected readonly historyKind = 'depot';
  private readonly cutoffs = new Set<string>();
  /** The unit of issue in an item's DZH, where it is not EA. */
  readonly units: Record<number, string> = {};

  protected image(dic: string, day: number, fields: object) {
    return writeRecord('dzk', { ...fields, dic: 'DZK', historyCode: 'W', originalDic: dic, date: toYddd(day) });
  }

  /**
   * Sends a numbered DZH for each line with stock. With `active`, as at a DDS depot outside April, it sends one for each
   * line of the stock numbers that have moved since its last DZH, even if nothing is left.
   */
  sendBalances(cutoff: string, options: BalanceOptions & { active?: boolean } = {}) {
    const day = iso(cutoff);
    const { active = this.world.dds && day.slice(5, 7) !== '04', ...rest } = options;
    const { rows, query } = this.reported(day, rest);
    const last = [...this.cutoffs].sort().findLast((earlier) => earlier < day) ?? '';
    const moved = this.movements.filter(({ date }) => date > last && date <= day).map(({ line }) => lineOf(line).item);
    this.cutoffs.add(day);
    const records = rows
      .filter(({ item, quantity }) => (active ? moved.includes(item) : quantity > 0))
      .map(({ item, condition, quantity }, at) =>
        writeRecord('dzh', {
          ...{ dic: 'DZH', ricTo: 'S9C', requestType: '2', managerOwner: '1', shelfLife: '0', securityCode: 'U' },
          ...{ ricFrom: this.world.ric, nsn: this.world.nsn(item), purpose: 'A', condition },
          unit: this.units[item] ?? 'EA',
          quantity: String(quantity).padStart(10, '0'),
          consecutiveNumber: String(at + 1).padStart(7, '0'),
          cutoff: toYddd(toDay(day)),
        }),
      );
    return this.world.api.load('depot', records.join('\n'), { expectedCount: records.length, ...query });
  }
}

export interface Setting {
  /** What both sides hold at the start. By default, 100 of item 1. */
  stock?: Record<LineName, number>;
  /** Changes to an accountable DLA depot that is outside the DDS and reconciles each month. */
  activity?: { accountable?: boolean; dds?: boolean; [field: string]: unknown };
  habits?: Habits;
}

type File = 'owner-balances' | 'owner-history' | 'dzh' | 'depot-history';

interface FileOptions {
  /** The day of sending. By default, two days after the cutoff. */
  on?: string;
  without?: File[];
}

/** Anything else goes into the run's request, such as `release` or `policy`. */
type RunOptions = { on?: string; [field: string]: unknown };

/** Which finding to resolve: by default, the first that has a cause and a quantity. Anything else goes into the body. */
type CorrectionOptions = {
  line?: LineName;
  finding?: { id?: string; cause?: string; quantity?: number };
  [field: string]: unknown;
};

let made = 0;

/** Each world has an activity and stock numbers of its own, so that many can share a service. */
export class World {
  readonly ric: string;
  readonly dds: boolean;
  readonly owner: Owner;
  readonly depot: Depot;
  private readonly cutoffs = new Set<string>();

  private constructor(
    readonly api: Api,
    private readonly catalog: number,
    { stock = { 1: 100 }, activity, habits = {} }: Setting,
  ) {
    this.ric = `W${(made++).toString(36).toUpperCase().padStart(2, '0')}`;
    this.dds = activity?.dds ?? false;
    this.owner = new Owner(this, { ...stock, [STEADY]: 100_000 });
    this.depot = new Depot(this, { ...stock, [STEADY]: 100_000 });
    this.owner.habits = habits;
  }

  /** Items 1 to 40 are in the catalog, at $10 each. */
  static async create(api: Api, setting: Setting = {}) {
    const world = await new World(api, made, setting).register(setting);
    const item = { name: 'SCREW', unit_of_issue: 'EA', standard_price: '10.00', security_code: 'U' };
    await world.sendItems(Object.fromEntries(ITEMS.map((number) => [number, item])));
    return world;
  }

  /** Another depot that holds the same stock numbers. */
  neighbour(setting: Setting = {}) {
    return new World(this.api, this.catalog, setting).register(setting);
  }

  private async register({ activity }: Setting) {
    const months = Array.from({ length: 12 }, (_, at) => at + 1);
    const usual = { accountable: true, operator: 'dla', dds: false, months };
    await this.api.call('PUT', `/v1/activities/${this.ric}`, { ...usual, ...activity });
    return this;
  }

  nsn(item = 1) {
    return `5305${String(this.catalog).padStart(6, '0')}${String(item).padStart(3, '0')}`;
  }

  itemOf(nsn: string) {
    return Number(nsn.slice(-3));
  }

  /** Sends catalog rows by item. Besides the unit and the price, the file has only the columns that they name. */
  sendItems(items: Record<number, Record<string, string>>) {
    const usual = { unit_of_issue: 'EA', standard_price: '10.00' };
    const rows = Object.entries(items).map(([item, row]) => ({ nsn: this.nsn(Number(item)), ...usual, ...row }));
    const columns = [...new Set(rows.flatMap(Object.keys))];
    const lines = rows.map((row: Json) => columns.map((column) => row[column] ?? '').join());
    return this.api.load('items', [columns.join(), ...lines].join('\n'));
  }

  /** Both sides post it on the same day. The depot's record of an issue is an A5_. */
  both(date: string, [dic, ...rest]: Transaction, more: Fields = {}) {
    this.owner.post(date, [dic, ...rest], more);
    this.depot.post(date, [dic.replace(/^D7/, 'A5'), ...rest], more);
  }

  /** Sends a cutoff's four files, and returns their batches. History that is left out goes with the next sending. */
  async sendFiles(cutoff: string, { on = plus(cutoff, 2), without = [] }: FileOptions = {}) {
    const day = iso(cutoff);
    if (!this.cutoffs.has(day)) this.both(day, ['D7A', 1, `W00001${toYddd(toDay(day))}0001`], { line: STEADY });
    this.cutoffs.add(day);
    const senders = {
      'owner-balances': () => this.owner.sendBalances(day, { asOf: iso(on) }),
      'owner-history': () => this.owner.sendHistory(on),
      'depot-history': () => this.depot.sendHistory(on),
      dzh: () => this.depot.sendBalances(day, { asOf: iso(on) }),
    };
    const batches: Partial<Record<File, Json>> = {};
    for (const file of Object.keys(senders) as File[])
      if (!without.includes(file)) batches[file] = await senders[file]();
    return batches;
  }

  /** A run that is ready. Its posting date is `on`: by default, two days after the cutoff. */
  async preview(cutoff: string, { on = plus(cutoff, 2), ...more }: RunOptions = {}) {
    const run = await this.api.run({ ric: this.ric, cutoff: iso(cutoff), postingDate: iso(on), ...more });
    assert.equal(run.status, 'ready', `The run is ${run.status}: ${run.error?.message}`);
    return run;
  }

  async retry(run: Json, body?: object) {
    await this.api.post(`/v1/runs/${run.id}/retry`, body);
    return this.api.settled(`/v1/runs/${run.id}`);
  }

  /** Posts a preview despite its warnings, after a retry if it is out of date. */
  async post(run: Json) {
    if ((await this.api.get(`/v1/runs/${run.id}`)).obstacle?.code === 'inputs-changed') await this.retry(run);
    return this.api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
  }

  /** Previews and posts. The owner pulls the feed that day, unless `pull` is false. */
  async run(cutoff: string, { on = plus(cutoff, 2), pull = true, ...more }: RunOptions = {}) {
    const run = await this.post(await this.preview(cutoff, { on, ...more }));
    if (pull) await this.owner.pull(on);
    return run;
  }

  /** A whole month: `sendFiles`, then `run`. */
  async cycle(cutoff: string, { without, ...more }: FileOptions & RunOptions = {}) {
    await this.sendFiles(cutoff, { on: more.on, without });
    return this.run(cutoff, more);
  }

  void(run: Json, date: string, reason = 'A file was wrong.') {
    return this.api.post(`/v1/runs/${run.id}/void`, { reason, date: iso(date) });
  }

  /** For a run's request. With no line named, it releases all. */
  release(...lines: LineName[]) {
    const named = lines.map(lineOf).map(({ item, condition }) => ({ nsn: this.nsn(item), condition }));
    return { lines: named.length > 0 ? named : 'all', reason: 'The depot has counted again.' };
  }

  linePath(run: Json, line: LineName = 1) {
    const { item, condition } = lineOf(line);
    return `/v1/runs/${run.id}/lines/${this.nsn(item)}/${condition}`;
  }

  /** The drill-down, with the history that has arrived since unless `refresh` is false. */
  line(run: Json, line: LineName = 1, { refresh = true } = {}) {
    return this.api.get(`${this.linePath(run, line)}?refresh=${refresh}`);
  }

  /**
   * A run's lines in a few words, such as `{'1A': 'adjusted -7', '2A': 'balanced, carried 50'}`. A line that is not
   * compared gives its reason. The steady item is left out while it balances.
   */
  async outcomes(run: Json) {
    const words: Record<string, string> = {};
    for (const line of await this.api.all(`/v1/runs/${run.id}/lines`)) {
      const item = this.itemOf(line.nsn);
      const outcome = [line.outcome, line.reason?.code ?? line.adjustment].filter(Boolean).join(' ');
      if (item === STEADY && outcome === 'balanced') continue;
      words[item + line.condition] = line.carried ? `${outcome}, carried ${line.carried}` : outcome;
    }
    return words;
  }

  /** A line's refreshed findings, such as `['missing-at-owner 50']`. */
  async causes(run: Json, line: LineName = 1) {
    return (await this.line(run, line)).findings.map(({ cause, quantity }: Json) => `${cause} ${quantity}`);
  }

  /** Asks for a correction, and returns the `status` and `body` of the answer. Undefined if there is no such finding. */
  async tryToCorrect(run: Json, date: string, { line = 1, finding, ...more }: CorrectionOptions = {}) {
    const fits = (found: Json) =>
      finding
        ? Object.entries(finding).every(([field, value]) => found[field] === value)
        : found.cause !== 'unexplained' && found.quantity !== 0;
    const chosen = (await this.line(run, line)).findings.find(fits);
    if (!chosen) return undefined;
    const body = { findingId: chosen.id, date: iso(date), ...more };
    const answer = await this.api.request('POST', `${this.linePath(run, line)}/corrections`, body);
    assert.ok(answer.status < 500, JSON.stringify(answer.body));
    return answer;
  }

  /** Resolves a finding, and returns the correction. The owner does not apply it until it pulls the feed. */
  async correct(run: Json, date: string, options: CorrectionOptions = {}) {
    const answer = (await this.tryToCorrect(run, date, options)) ?? assert.fail('The line has no such finding');
    assert.ok(answer.status < 300, `The correction was refused: ${JSON.stringify(answer.body)}`);
    return answer.body.correction;
  }

  async undo(correction: Json, date: string, more: object = {}) {
    return (await this.api.post(`/v1/corrections/${correction.id}/undo`, { date: iso(date), ...more })).correction;
  }

  outstanding() {
    return this.api.all(`/v1/outstanding?ric=${this.ric}`);
  }

  /** This depot's records on the feed that change the owner's balance. */
  async feed() {
    return (await this.api.all('/v1/feed')).filter(
      ({ ric, to, dic, quantity }) => ric === this.ric && to === 'owner' && dic !== 'ZLC' && quantity > 0,
    );
  }

  /** The same in a few words, such as `['D8B 50', 'D8B -50']`: all of them, or one line's. */
  async sent(line?: LineName) {
    const isOfLine = ({ nsn, condition }: Json) => line === undefined || this.itemOf(nsn) + condition === keyOf(line);
    return (await this.feed()).filter(isOfLine).map(brief);
  }
}

export const warningsOf = (run: Json): string[] => run.warnings.map(({ code }: Json) => code);

// Transactions for a test that needs no particular one.
export const ISSUE: Transaction = ['D7A', 30, 'W1234561180001'];
/** The depot's record of `ISSUE`. */
export const SHIPMENT: Transaction = ['A5A', 30, 'W1234561180001'];
export const GAIN: Transaction = ['D8A', 50, 'SW310061180001'];
export const DELIVERY: Transaction = ['D4S', 50, 'SP070026C0001', { lineItem: '0001' }];
