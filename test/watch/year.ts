/** Plays a depot that sends its history daily, with or without someone who acts on the watch. The benchmark shares it. */
import { type Day, toIso } from '../../src/records/dates.ts';
import { conditionsMoved, type Movement, otherSide, type SimulatedStock } from '../../src/simulator/books.ts';
import { DAILY_MISHAPS, type DailyArrival, type DailyMishap } from '../../src/simulator/daily/daily-mishaps.ts';
import { type Extract, Extracts, textOf } from '../../src/simulator/daily/extracts.ts';
import { workday } from '../../src/simulator/daily/workdays.ts';
import { cutoffBeyond, type Dates, datesAfter } from '../../src/simulator/schedule.ts';
import { furtherMishap, pullFeed } from '../mishaps/feed.ts';
import { Mailroom } from '../mishaps/mailroom.ts';
import { Monitor } from '../mishaps/monitor.ts';
import { movementOf } from '../mishaps/researcher.ts';
import { type DepotPlan, Scene, type Stage } from '../mishaps/scene.ts';
import type { Score } from '../mishaps/score.ts';
import { planCycles } from '../mishaps/year.ts';
import type { Json } from '../support/service.ts';

export interface WatchedDepot extends DepotPlan {
  /** After the first, which gives the watch a posted run to follow. */
  cycles: number;
  /** Without it the files come just the same, and nobody watches. */
  watched: boolean;
  /** No record is ever lost. */
  clean?: boolean;
  dailyMishaps?: DailyMishap[];
}

const WEEK = 7;
const DAILY_MISHAP_CHANCE = 0.04;

/** Each working morning: the files of the days before, a watch, and a next step for each new item. */
class Mornings {
  readonly #extracts: Extracts;
  readonly #seen = new Set<number>();
  readonly #heldUntil = new Map<string, Day>();
  readonly #held: DailyArrival['files'] = [];
  /** Files that are sent whole once the month's balances are. */
  readonly #damaged: [Extract, Day][] = [];

  constructor(
    private readonly scene: Scene,
    private readonly depot: WatchedDepot,
  ) {
    this.#extracts = new Extracts(scene.business, { owner: 'S9C', ric: scene.activity.ric });
  }

  async play() {
    const { scene } = this;
    scene.on(scene.today + 1, () => this.play());
    if (workday('both', 'owner', scene.today) !== scene.today) return;
    for (const whole of this.#extracts.histories(scene.today - 1)) this.#mail(whole);
    await this.#sendHeld((file) => (this.#heldUntil.get(file) ?? 0) <= scene.today);
    if (this.depot.watched) await this.#watch();
  }

  async mendFiles() {
    await this.#sendHeld(() => true);
    this.#heldUntil.clear();
    for (const [whole, day] of this.#damaged.splice(0)) await this.#upload(whole, day);
  }

  #mail(whole: Extract) {
    const { random, today } = this.scene;
    const { dailyMishaps = [] } = this.depot;
    const isStruck = dailyMishaps.length > 0 && whole.rows.length > 1 && random.chance(DAILY_MISHAP_CHANCE);
    const name = isStruck && whole.file !== 'violations' ? random.pick(dailyMishaps) : undefined;
    const { files, daysLate }: DailyArrival = name ? DAILY_MISHAPS[name](whole, random) : { files: [whole] };
    this.#held.push(...files);
    if (!name) return;
    this.scene.mishap(`daily file ${name}`, whole.file);
    if (daysLate) this.#heldUntil.set(whole.file, today + daysLate);
    else if (name !== 'sent twice') this.#damaged.push([whole, today]);
  }

  async #sendHeld(isDue: (file: string) => boolean) {
    for (const file of this.#held.splice(0)) {
      if (isDue(file.file)) await this.#upload(file, this.scene.today);
      else this.#held.push(file);
    }
  }

  async #upload(file: DailyArrival['files'][number], asOf: Day) {
    const { kind, rows, expectedCount } = file;
    if (rows.length > 0) await this.scene.api.upload(kind, textOf(file), { asOf: toIso(asOf), expectedCount });
  }

  async #watch() {
    const { api, activity, today, score } = this.scene;
    const { id } = await api.post('/v1/watches', { ric: activity.ric, asOf: toIso(today) });
    const watch = await api.settled(`/v1/watches/${id}`);
    if (watch.status !== 'ready') throw new Error(`Seed ${this.depot.seed}: ${JSON.stringify(watch.error)}`);
    score.events.add('watches');
    for (const { code, message } of watch.warnings) {
      score.events.add(`watches that warned of ${code}`);
      this.scene.note(message);
    }
    if (watch.interfaces.some(({ stalledSince }: Json) => stalledSince))
      score.events.add('watches with a stalled interface');
    if (watch.items > 0) for (const item of await api.all(`/v1/watches/${id}/items`)) await this.#takeUp(item, watch);
  }

  async #takeUp(item: Json, watch: Json) {
    const { scene } = this;
    const { business, random, today, score } = scene;
    const stock = business.stocks.get(item.nsn) as SimulatedStock;
    if (this.#seen.has(item.id)) return;
    // It may also be a lost record that has turned up, however long after.
    const [lost, turnedUp] = [item.side, otherSide(item.side)].map((side) =>
      movementOf(stock, { evidence: [{ ...item, side }] }, today),
    );
    const movement = lost ?? turnedUp;
    const isDoubted = item.caution !== null || watch.warnings.length > 0;
    // A careful person waits for the files to be put right.
    if (isDoubted && (this.#damaged.length > 0 || this.#held.length > 0)) return;
    this.#seen.add(item.id);
    score.events.add('items');
    if (!movement) {
      const kind = isDoubted ? 'doubted-item' : this.#damaged.length > 0 ? 'item-of-lost-file' : 'false-item';
      return scene.fault(kind, `${item.summary} (${toIso(today)})`, { stock, condition: item.condition });
    }
    if (lost?.fate !== 'lost') return;
    if (item.sendable) return this.#send(item, movement);
    // The depot, or whoever mends violations, takes a working day or two.
    const postedOn = workday('both', 'owner', today + random.between(1, 2));
    scene.on(postedOn, () => movement.fate === 'lost' && business.postLost(movement, postedOn, 'late'));
    if (item.cause === 'missing-at-depot')
      await scene.attempt('question', 'POST', `/v1/watch-items/${item.id}/questions`, {});
  }

  async #send({ id, summary }: Json, movement: Movement) {
    const { scene } = this;
    const { today } = scene;
    const sent = await scene.attempt('send', 'POST', `/v1/watch-items/${id}/send`, {
      date: toIso(today),
      acknowledge: true,
    });
    if (!sent) return;
    scene.score.events.add('items sent');
    scene.note(`sent: ${summary}`);
    movement.fate = 'corrected';
    await pullFeed(scene, today, cutoffBeyond(scene.activity, today, 1), furtherMishap(scene));
  }
}

/** Counts the lost records that were over a week old at this cutoff and at no earlier one, and those that it adjusted for. */
function countOldFaults({ business, score }: Scene, { previousCutoff, cutoff }: Dates, adjusted: Json[]) {
  for (const [nsn, stock] of business.stocks) {
    for (const { loss, ...movement } of stock.movements) {
      const [kept] = loss ? movement[otherSide(loss.entry.side)] : [];
      if (!kept || kept.day >= cutoff - WEEK || kept.day < previousCutoff - WEEK) continue;
      const blames = ({ quantity, evidence }: Json) =>
        quantity !== 0 && evidence.some(({ documentNumber }: Json) => documentNumber === kept.documentNumber);
      const lines = adjusted.filter((line) => line.nsn === nsn && conditionsMoved(kept).includes(line.condition));
      const isUnexplained = ({ cause }: Json) => cause === 'unexplained';
      score.events.add('old faults');
      if (lines.some(({ findings }) => findings.some((finding: Json) => blames(finding) || isUnexplained(finding))))
        score.events.add('old faults adjusted');
    }
  }
}

export async function playWatchedYear(stage: Stage, depot: WatchedDepot, score: Score) {
  const scene = new Scene(stage, depot, score);
  const { ric, ...settings } = scene.activity;
  await stage.api.call('PUT', `/v1/activities/${ric}`, settings);
  Object.assign(scene.habits, { tracelessFaults: false });
  scene.business.faulty = !depot.clean;
  const mailroom = new Mailroom(scene);
  const [monitor, mornings] = [new Monitor(scene, mailroom), new Mornings(scene, depot)];

  const opening = scene.cutoffs[0] as Day;
  await scene.advanceTo(opening);
  scene.business.replenish(opening);
  await mailroom.sendOpening(datesAfter(scene.activity, cutoffBeyond(scene.activity, opening, -1)));

  for (const [done, { dates, fullScope }] of planCycles(scene)
    .slice(0, depot.cycles + 1)
    .entries()) {
    await scene.advanceTo(dates.cutoff + scene.random.between(1, 3));
    scene.cutoffs.push(dates.cutoff);
    scene.business.replenish(dates.cutoff);
    await mornings.mendFiles();
    await mailroom.sendCycle(dates, fullScope, []);
    const { adjusted } = await monitor.reconcile({ dates, fullScope, mishaps: [], careful: true });
    if (done > 0) {
      countOldFaults(scene, dates, adjusted);
      score.events.add('later adjustments', adjusted.length);
    } else scene.on(scene.today + 1, () => mornings.play());
  }
}
