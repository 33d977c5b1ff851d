import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Refusal } from '../records/refusal.ts';
import type { ThreadJobs } from './thread-jobs.ts';
import { tuneForReconciling } from './v8-settings.ts';

const NAME = 'qlr-second-thread';

/** Runs one task at a time on another core. It starts at once, so that its modules load while ours do. */
export class SecondThread {
  private readonly worker: Worker;

  constructor() {
    tuneForReconciling();
    // With both cores busy, the collector's helper threads only get in the way.
    if (availableParallelism() <= 2) setFlagsFromString('--no-parallel-scavenge');
    this.worker = new Worker(new URL(import.meta.url), { workerData: NAME });
  }

  async run<Name extends keyof ThreadJobs>(
    name: Name,
    input: Parameters<ThreadJobs[Name]>[0],
  ): Promise<Awaited<ReturnType<ThreadJobs[Name]>>> {
    this.worker.postMessage({ name, input });
    const [{ output, refusal, failure }] = await once(this.worker, 'message');
    if (refusal) throw new Refusal(refusal.code, refusal.message);
    if (failure) throw failure;
    return output;
  }

  stop(): void {
    this.worker.unref();
    void this.worker.terminate();
  }
}

if (!isMainThread && workerData === NAME) {
  const { THREAD_JOBS } = await import('./thread-jobs.ts');
  parentPort?.on('message', async ({ name, input }: { name: keyof ThreadJobs; input: never }) => {
    try {
      parentPort?.postMessage({ output: await THREAD_JOBS[name](input) });
    } catch (error) {
      const refusal = error instanceof Refusal && { code: error.code, message: error.message };
      parentPort?.postMessage(refusal ? { refusal } : { failure: error });
    }
  });
}
