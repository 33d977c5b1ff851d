import { setTimeout as delay } from 'node:timers/promises';
import type { Random } from '../../src/simulator/random.ts';
import type { Installation, Target } from './installation.ts';
import { DISTURBED_BY, type StepKind, type Steps, type Victim } from './steps.ts';

/** How likely each process is to be chosen. The API takes longest to come back. */
const WEIGHTS: Record<Victim, number> = { worker: 4, API: 1, PostgreSQL: 2, Redis: 3 };
/** A kill falls up to this long after a step has begun, and most fall early, since most steps are short. */
const LONGEST_WAIT_MS = 400;

function add<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** Kills processes in the middle of their work. It does not wait for one to come back before it kills the next. */
export class Killer {
  kills = 0;
  readonly byVictim = new Map<Victim, number>();
  /** The kills that fell while such a step was under way, on a process that it needs. */
  readonly byStep = new Map<StepKind, number>();

  constructor(
    private readonly installation: Installation,
    private readonly steps: Steps,
    private readonly random: Random,
  ) {}

  /** Settles once the last victim is back. */
  async kill(wanted: number): Promise<void> {
    const failure = new AbortController();
    const replacements: Promise<void>[] = [];
    while (this.kills < wanted) {
      // A depot begins a step only when it has finished one, so the work goes on however quick the kills are.
      const kind = await this.steps.nextBegun(failure.signal).catch(() => Promise.reject(failure.signal.reason));
      // Deliveries show no such progress, so they may call for only a tenth of the kills.
      if (kind === 'webhook' && this.hits(kind) * 10 >= this.kills) continue;
      await delay(this.random.magnitude(4, LONGEST_WAIT_MS));
      this.installation.checkNoneCrashed();
      const target = this.choose();
      if (!target) continue;
      this.kills++;
      add(this.byVictim, target.victim);
      for (const step of this.steps.underWay) if (DISTURBED_BY[step].includes(target.victim)) add(this.byStep, step);
      replacements.push(target.replace().catch((error: unknown) => failure.abort(error)));
    }
    await Promise.all(replacements);
    failure.signal.throwIfAborted();
  }

  private hits(step: StepKind): number {
    return this.byStep.get(step) ?? 0;
  }

  /** A process that is needed by whichever step under way has been hit least. */
  private choose(): Target | undefined {
    const [rarest] = this.steps.underWay.sort((a, b) => this.hits(a) - this.hits(b));
    const victims = rarest ? DISTURBED_BY[rarest] : [];
    const choices = this.installation.targets
      .filter((target) => victims.includes(target.victim) && target.isUp())
      .flatMap((target) => Array<Target>(WEIGHTS[target.victim]).fill(target));
    return choices.length > 0 ? this.random.pick(choices) : undefined;
  }
}
