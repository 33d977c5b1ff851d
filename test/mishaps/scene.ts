import { type Day, toDay } from '../../src/records/dates.ts';
import type { Activity, Item } from '../../src/records/model.ts';
import { Business } from '../../src/simulator/daily/business.ts';
import { DEPOT_KINDS, drawHabits, type Habits } from '../../src/simulator/daily/habits.ts';
import { OwnerSystem } from '../../src/simulator/daily/owner-system.ts';
import { Random } from '../../src/simulator/random.ts';
import { cutoffBeyond } from '../../src/simulator/schedule.ts';
import type { Api, Json } from '../support/service.ts';
import { explain, type Line } from './explain.ts';
import type { FaultKind, Score } from './score.ts';

/** One service, at which depots are played one after another, so that none gets another's warnings. */
export interface Stage {
  api: Api;
  catalog: Item[];
  feedCursor: string | null;
  feedIds: Set<string>;
  /** Each adjustment's document number, with the line that it was first used for. */
  documents: Map<string, string>;
}

export interface DepotPlan {
  /** Below 1,296, and used once at a service: it gives the depot its RIC. */
  seed: number;
  /** What is not given is drawn from the seed. */
  habits: Partial<Habits> & Pick<Habits, 'kind'>;
  /** With none the depot is clean. Its books still have lost and rekeyed records, and a researcher corrects them. */
  mishaps: 'none' | 'alone' | 'combined';
}

/** Every simulated day is in the past, so that no run is warned of a date to come. */
const EARLIEST_START = toDay('2023-01-01');
const LEAD_IN = 14;

/** One depot's books, its clock, and a diary of what was done there. */
export class Scene {
  readonly api: Api;
  readonly random: Random;
  readonly habits: Habits;
  readonly activity: Activity;
  readonly business: Business;
  readonly owner: OwnerSystem;
  /** The cutoff before the first run's, then each that has come. */
  readonly cutoffs: Day[];
  /** The mishaps since the last run was posted. */
  readonly recent = new Set<string>();
  today: Day;
  readonly diary: [Day, string][] = [];
  readonly #agenda = new Map<Day, (() => unknown)[]>();

  constructor(
    readonly stage: Stage,
    readonly plan: DepotPlan,
    readonly score: Score,
  ) {
    this.api = stage.api;
    this.random = new Random(plan.seed);
    this.habits = { ...drawHabits(plan.habits.kind, this.random), ...plan.habits };
    if (plan.mishaps === 'none') this.habits.tracelessFaults = false;
    const ric = `M${plan.seed.toString(36).toUpperCase().padStart(2, '0')}`;
    this.activity = { ric, name: `Seed ${plan.seed}`, ...DEPOT_KINDS[this.habits.kind] };
    const opening = cutoffBeyond(this.activity, EARLIEST_START + this.random.between(0, 364), 1);
    this.cutoffs = [opening];
    this.today = opening - LEAD_IN;
    this.business = new Business(this.habits, stage.catalog, this.today, this.random.fork());
    this.owner = new OwnerSystem(this.business);
  }

  /** Tomorrow at the soonest. */
  on(day: Day, action: () => unknown) {
    const due = Math.max(day, this.today + 1);
    this.#agenda.set(due, [...(this.#agenda.get(due) ?? []), action]);
  }

  async advanceTo(day: Day) {
    while (this.today < day) {
      this.business.play(++this.today);
      for (const action of this.#agenda.get(this.today) ?? []) await action();
    }
  }

  note(text: string) {
    this.diary.push([this.today, text]);
  }

  mishap(name: string, detail = '') {
    this.score.played.add(name);
    this.recent.add(name);
    this.note(`MISHAP ${name} ${detail}`);
  }

  /** Gives null for a refusal, which is no fault: a user is told no, and nothing changes. */
  async attempt(what: string, method: string, path: string, body?: object): Promise<Json | null> {
    const answer = await this.api.request(method, path, body);
    if (answer.status < 300) return answer.body ?? {};
    if (![404, 409, 422].includes(answer.status))
      throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    this.score.events.add(`${what} refused: ${answer.body.code}`);
    this.note(`${what} refused: ${answer.body.code}`);
    return null;
  }

  fault(kind: FaultKind, text: string, line?: Line, mishaps = [...this.recent]) {
    const where = line ? ` ${line.stock.item.nsn}/${line.condition}` : '';
    const summary = `seed ${this.plan.seed}${where}: ${text}`;
    this.score.faults.push({ kind, summary, mishaps, explain: () => explain(this, line) });
  }
}
