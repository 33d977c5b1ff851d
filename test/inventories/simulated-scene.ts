import { expect } from 'vitest';
import { type Day, toDay, toIso } from '../../src/records/dates.ts';
import { sum } from '../../src/simulator/books.ts';
import { CountingDepot, type SimulatedBatch } from '../../src/simulator/index.ts';
import type { CountsArrival } from '../../src/simulator/inventories/count-mishaps.ts';
import { Random } from '../../src/simulator/random.ts';
import type { Stage } from '../mishaps/scene.ts';

/** An Army depot's cutoff. */
export const OPENED = toDay('2025-02-04');

let made = 0;

/** One simulated depot and its owner, with a monitor between them and the service. */
export class CountingScene {
  readonly ric = `Y${String(made++).padStart(2, '0')}`;
  readonly depot: CountingDepot;
  readonly random: Random;
  /** After how many days the owner applies an adjustment, or null for never. */
  delay: () => number | null = () => 0;
  /** How many adjustments that were not 0 have been found true. */
  adjusted = 0;
  readonly #posted = new Set<number>();

  private constructor(
    readonly stage: Stage,
    seed: number,
  ) {
    const { ric } = this;
    this.depot = new CountingDepot({
      seed,
      owner: 'S9C',
      ric,
      catalog: stage.catalog,
      stockNumbers: 60,
      opened: OPENED,
    });
    this.random = new Random(-seed);
  }

  static async open(stage: Stage, seed: number) {
    const scene = new CountingScene(stage, seed);
    await stage.api.call('PUT', `/v1/activities/${scene.ric}`, { accountable: false, operator: 'army', dds: false });
    return scene;
  }

  get date() {
    return toIso(this.depot.today);
  }

  async send(...batches: SimulatedBatch[]) {
    for (const { kind, source, asOf, cutoff } of batches)
      expect(await this.stage.api.load(kind, source, { asOf, cutoff })).toMatchObject({
        status: 'loaded',
        rejected: 0,
      });
  }

  /** Plays on to a day, and sends the owner's history through it. */
  async playThrough(day: Day) {
    this.depot.playThrough(day);
    await this.send(...this.depot.histories());
  }

  /** Gives the batches' ids. */
  async sendCounts({ files }: CountsArrival) {
    const ids: number[] = [];
    for (const { records, expectedCount } of files)
      ids.push((await this.stage.api.load('counts', records.join('\n'), { asOf: this.date, expectedCount })).id);
    return ids;
  }

  /** Every third stock number gains or loses a little. */
  misplaceSome() {
    for (const { item, lot, pace } of this.depot.stocked.filter(() => this.random.chance(1 / 3))) {
      const quantity = pace > 0 ? this.random.between(1, lot) : 1;
      this.depot.misplace(item.nsn, quantity * this.random.pick([1, -1]));
    }
  }

  /** Requests an inventory of all that the owner has. Gives their stock numbers. */
  async schedule(cutoff: Day, quarter?: string) {
    const request = { ric: this.ric, date: this.date, cutoff: toIso(cutoff), quarter, room: 1000 };
    await this.stage.api.post('/v1/inventory-schedules', request);
    await this.readFeed();
    return [...this.depot.requests.keys()];
  }

  /** Hands the depot and the owner what is new on the feed, and gives it. */
  async readFeed() {
    const records = await this.#newRecords();
    this.depot.read(records, this.delay);
    return records;
  }

  inventories() {
    return this.stage.api.all(`/v1/inventories?ric=${this.ric}&asOf=${this.date}`);
  }

  /**
   * Posts all that is counted and has no warning, and gives the stock numbers. Each line must adjust by what is truly
   * due, and the feed must carry just that.
   */
  async post() {
    const { depot, stage } = this;
    await stage.api.post('/v1/inventories/post', { ric: this.ric, date: this.date });
    const posted = (await this.inventories()).filter(({ id, status }) => status === 'posted' && !this.#posted.has(id));
    const lines = posted.flatMap(({ nsn, lines }) => lines.map((line) => ({ nsn, ...line })));
    const named = (quantityOf) => lines.map((line) => `${line.nsn} ${line.condition} ${quantityOf(line)}`);
    const due = named(({ nsn, condition }) => depot.due(nsn, condition));
    expect(named(({ adjustment }) => adjustment)).toEqual(due);

    const records = await this.readFeed();
    const isOf = (line) => (record) => record.nsn === line.nsn && record.condition === line.condition;
    const signed = ({ dic, quantity }) => (dic === 'D9A' ? -quantity : quantity);
    expect(named((line) => sum(records.filter(isOf(line)).map(signed)))).toEqual(due);
    expect(records.filter((record) => !lines.some((line) => isOf(line)(record)))).toEqual([]);

    for (const { id } of posted) this.#posted.add(id);
    this.adjusted += lines.filter(({ adjustment }) => adjustment !== 0).length;
    return posted.map(({ nsn }) => nsn);
  }

  async #newRecords() {
    const { stage } = this;
    const records = [];
    for (let more = true; more; ) {
      const page = await stage.api.get(`/v1/feed?limit=1000${stage.feedCursor ? `&cursor=${stage.feedCursor}` : ''}`);
      records.push(...page.items.filter(({ ric }) => ric === this.ric));
      stage.feedCursor = page.cursor ?? stage.feedCursor;
      more = page.next !== null;
    }
    return records;
  }
}
