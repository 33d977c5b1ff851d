import { EventEmitter, once } from 'node:events';

export type Victim = 'worker' | 'API' | 'PostgreSQL' | 'Redis';

const IN_THE_API: Victim[] = ['API', 'PostgreSQL'];
const IN_A_WORKER: Victim[] = ['worker', 'API', 'PostgreSQL', 'Redis'];

/** Each kind of step that the soak takes, and whose death can break it off. The API takes one of the workers with it. */
export const DISTURBED_BY = {
  load: IN_A_WORKER,
  run: IN_A_WORKER,
  posting: IN_THE_API,
  void: IN_THE_API,
  approval: IN_THE_API,
  inventory: IN_THE_API,
  watch: IN_A_WORKER,
  'watch item': IN_THE_API,
  webhook: IN_A_WORKER,
};
export type StepKind = keyof typeof DISTURBED_BY;

/** What one service has in hand, so that kills can be aimed at it. */
export class Steps {
  private readonly events = new EventEmitter();
  private readonly inHand = new Set<{ kind: StepKind }>();

  get underWay(): StepKind[] {
    return [...new Set([...this.inHand].map(({ kind }) => kind))];
  }

  async take<T>(kind: StepKind, work: () => Promise<T>): Promise<T> {
    const step = { kind };
    this.inHand.add(step);
    this.events.emit('begun', kind);
    return work().finally(() => this.inHand.delete(step));
  }

  async nextBegun(signal: AbortSignal): Promise<StepKind> {
    return (await once(this.events, 'begun', { signal }))[0];
  }
}
