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

const deliveryQueue = (settings: QueueSettings, log: Logger): TaskQueue =>
  new TaskQueue({ ...settings, name: `${settings.name}-webhooks` }, log);

/** Queues the deliveries that a dead worker had in hand. That is too rare to keep a connection open for. */
export async function takeBackDeliveries(settings: QueueSettings, workerName: string, log: Logger): Promise<void> {
  const queue = deliveryQueue(settings, log);
  await queue.takeBackFrom(workerName);
  await queue.close(0);
}

/** Delivers webhooks until it is stopped. It has a queue of its own, so that a slow receiver holds up no run. */
export function startCourier(
  db: Db,
  queueSettings: QueueSettings,
  { webhookHosts, lockSeconds }: { webhookHosts: readonly string[]; lockSeconds: number },
  log: Logger,
): { stop(): Promise<void> } {
  const queue = deliveryQueue(queueSettings, log);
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
