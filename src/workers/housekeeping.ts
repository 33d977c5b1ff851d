import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Db } from '../../db/client.ts';
import { sweep } from '../service/admin/sweep.ts';
import { clearLeftovers } from '../service/retention/clearing.ts';
import { Repeater } from './dispatcher.ts';

const SWEEP_MS = 3_600_000;
const CLEARING_MS = 10_000;
/** One statement, such as a vacuum, can take minutes. Nothing is lost when it is cut off. */
const PATIENCE_MS = 5000;

export function startHousekeeping(db: Db, log: Logger): { stop(): Promise<void> } {
  const stopping = new AbortController();
  const { signal } = stopping;
  const repeat = (name: string, work: typeof clearLeftovers, every: number): Repeater =>
    new Repeater(name, () => work(db, signal).catch((error) => signal.aborted || Promise.reject(error)), every, log);
  const repeaters = [
    repeat('sweeping', sweep, SWEEP_MS),
    repeat('clearing what was removed', clearLeftovers, CLEARING_MS),
  ];
  return {
    async stop() {
      stopping.abort();
      const stopped = Promise.all(repeaters.map((repeater) => repeater.stop()));
      await Promise.race([stopped, delay(PATIENCE_MS, undefined, { ref: false })]);
    },
  };
}
