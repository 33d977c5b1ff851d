import type { Logger } from 'pino';
import { describeError } from '../../db/client.ts';
import type { TaskQueue } from './queue.ts';

/** Runs some work on a timer and on demand, never twice at once. A demand made meanwhile is met afterwards. */
export class Repeater {
  private readonly timer: NodeJS.Timeout;
  private running: Promise<void> | undefined;
  private wanted = false;
  private stopped = false;
  private failing = false;

  constructor(
    private readonly name: string,
    private readonly work: () => Promise<unknown>,
    everyMilliseconds: number,
    private readonly log: Logger,
  ) {
    this.timer = setInterval(() => this.nudge(), everyMilliseconds);
    this.nudge();
  }

  nudge(): void {
    this.wanted = true;
    this.running ??= this.loop();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearInterval(this.timer);
    await this.running;
  }

  private async loop(): Promise<void> {
    await Promise.resolve();
    while (this.wanted && !this.stopped) {
      this.wanted = false;
      try {
        await this.work();
        this.failing = false;
      } catch (error) {
        if (!this.failing)
          this.log.warn({ error: describeError(error) }, `${this.name} failed, and will be tried again`);
        this.failing = true;
      }
    }
    this.running = undefined;
  }
}

const TICK_MS = 1000;

/** Keeps the queue holding whatever PostgreSQL says can be worked on, so that an emptied queue fills again. */
export function startDispatcher(readDue: () => Promise<number[]>, queue: TaskQueue, log: Logger): Repeater {
  // Every finished task nudges, and would otherwise offer the queue all the waiting ones again.
  let offered = new Set<number>();
  let since = 0;
  async function dispatch(): Promise<void> {
    if (performance.now() - since > TICK_MS) [offered, since] = [new Set(), performance.now()];
    const fresh = (await readDue()).filter((id) => !offered.has(id));
    await queue.add(fresh);
    for (const id of fresh) offered.add(id);
  }
  return new Repeater('queueing work', dispatch, TICK_MS, log);
}
