import { createHmac } from 'node:crypto';
import { and, eq, lte, sql } from 'drizzle-orm';
import { type Db, describeError } from '../../../db/client.ts';
import { deliveries, webhooks } from '../../../db/schema/index.ts';
import { record, SERVICE } from '../admin/audit.ts';
import { checkReceiver } from './hosts.ts';
import type { Delivery } from './webhooks.ts';

const PATIENCE_SECONDS = 15;
const LONGEST_WAIT_SECONDS = 3600;
/** Twelve doubling waits, and then an hour each for three days. */
export const MOST_DELIVERY_ATTEMPTS = 85;
const GONE = 410;

type Receiver = Pick<typeof webhooks.$inferSelect, 'url' | 'secret'>;
type DeliveryAttempt = Pick<Delivery, 'responseStatus' | 'error'>;

/** As Standard Webhooks specifies. */
function signedHeaders({ secret }: Receiver, { messageId, body }: Delivery): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(secret.slice('whsec_'.length), 'base64');
  const signature = createHmac('sha256', key).update(`${messageId}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': messageId, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** The answer's body is never read, so a webhook cannot be used to look into another server. */
async function postTo(receiver: Receiver, delivery: Delivery, hosts: readonly string[]): Promise<DeliveryAttempt> {
  try {
    // The setting may have changed since the webhook was registered.
    checkReceiver(receiver.url, hosts);
    const { status, ok, body } = await fetch(receiver.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'user-agent': 'qlr', ...signedHeaders(receiver, delivery) },
      body: delivery.body,
      redirect: 'manual',
      signal: AbortSignal.timeout(PATIENCE_SECONDS * 1000),
    });
    body?.cancel().catch(() => {});
    const redirect = status >= 300 && status < 400 ? ' Redirects are not followed.' : '';
    return { responseStatus: status, error: ok ? null : `The receiver answered ${status}.${redirect}` };
  } catch (error) {
    const { type, code, message } = describeError(error);
    const why =
      type === 'TimeoutError' ? `The receiver did not answer in ${PATIENCE_SECONDS} s.` : message || `${code}`;
    return { responseStatus: null, error: why };
  }
}

/** Nothing is written until the attempt is over, so a delivery whose worker dies is simply still due. */
export async function deliver(db: Db, id: number, hosts: readonly string[]): Promise<void> {
  const isWaiting = and(eq(deliveries.id, id), eq(deliveries.status, 'waiting'));
  const [due] = await db
    .select({ delivery: deliveries, receiver: webhooks })
    .from(deliveries)
    .innerJoin(webhooks, and(eq(webhooks.id, deliveries.webhookId), eq(webhooks.paused, false)))
    .where(and(isWaiting, lte(deliveries.notBefore, sql`now()`)));
  if (!due) return;
  const { delivery, receiver } = due;
  const attempt = await postTo(receiver, delivery, hosts);
  const attempts = delivery.attempts + 1;
  const status = attempt.error === null ? 'delivered' : attempts < MOST_DELIVERY_ATTEMPTS ? 'waiting' : 'failed';
  const seconds = Math.min(LONGEST_WAIT_SECONDS, 2 ** delivery.attempts);
  await db.transaction(async (tx) => {
    const isLive = and(eq(webhooks.id, receiver.id), eq(webhooks.paused, false));
    if (attempt.responseStatus === GONE && (await tx.update(webhooks).set({ paused: true }).where(isLive)).count > 0)
      await record(tx, SERVICE, 'webhook.changed', `webhooks/${receiver.id}`, { paused: true });
    await tx
      .update(deliveries)
      .set({
        ...attempt,
        status,
        attempts,
        triedAt: sql`now()`,
        notBefore: sql`now() + make_interval(secs => ${seconds})`,
      })
      .where(isWaiting);
  });
}
