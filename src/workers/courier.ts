import type { Logger } from 'pino';
import { type Db, describeError } from '../../db/client.ts';
import { dueDeliveries } from '../../db/deliveries.ts';
import { today } from '../runs/today.ts';
import { ArrivalCounter } from '../service/cycle/arrivals.ts';
import { deliver } from '../service/webhooks/delivering.ts';
import { tellOfWhatIsLate } from '../service/webhooks/notices.ts';
import { Repeater, startDispatcher } from './dispatcher.ts';
import { type QueueSettings, TaskQueue } from './queue.ts';

const DELIVERIES_AT_ONCE = 8;
const GRACE_MS = 3000;

/** Delivers webhooks until it is stopped. It has a queue of its own, so that a slow receiver holds up no run. */
export function startCourier(
  db: Db,
  queueSettings: QueueSettings,
  { webhookHosts, lockSeconds }: { webhookHosts: readonly string[]; lockSeconds: number },
  log: Logger,
): { stop(): Promise<void> } {
  const queue = new TaskQueue({ ...queueSettings, name: `${queueSettings.name}-webhooks` }, log);
  const dispatcher = startDispatcher(() => dueDeliveries(db), queue, log);
  const counter = new ArrivalCounter();
  const lookout = new Repeater('looking for what is late', () => tellOfWhatIsLate(db, counter, today()), 10_000, log);

  async function work(deliveryId: number): Promise<void> {
    try {
      await deliver(db, deliveryId, webhookHosts);
    } catch (error) {
      log.warn({ deliveryId, error: describeError(error) }, 'delivery interrupted');
    }
    dispatcher.nudge();
  }
  queue.consume(work, lockSeconds, DELIVERIES_AT_ONCE);

  return {
    async stop() {
      await Promise.all([dispatcher.stop(), lookout.stop()]);
      await queue.close(GRACE_MS);
    },
  };
}
