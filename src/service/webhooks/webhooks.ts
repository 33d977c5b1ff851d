import { randomBytes } from 'node:crypto';
import { and, desc, eq, getTableColumns, gt, lt, ne, type SQL, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { withBooksLock } from '../../../db/locks.ts';
import { deliveries, type EventType, webhooks } from '../../../db/schema/index.ts';
import { notFound } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { tell } from './events.ts';
import { checkReceiver } from './hosts.ts';

export type Webhook = typeof webhooks.$inferSelect & { waiting: number; failed: number };
export type Delivery = typeof deliveries.$inferSelect;

const counted = (status: Delivery['status']): SQL<number> =>
  sql`(select count(*)::int from deliveries d where d.webhook_id = webhooks.id and d.status = ${status})`;
const SHOWN = { ...getTableColumns(webhooks), waiting: counted('waiting'), failed: counted('failed') };

export function listWebhooks(db: Db, limit: number, after = 0): Promise<Webhook[]> {
  return db.select(SHOWN).from(webhooks).where(gt(webhooks.id, after)).orderBy(webhooks.id).limit(limit);
}

export async function getWebhook(db: Db, id: number): Promise<Webhook> {
  const [found] = await db.select(SHOWN).from(webhooks).where(eq(webhooks.id, id));
  if (!found) throw notFound(`Webhook ${id}`);
  return found;
}

/** A path often holds a token, and monitors read the audit trail. */
const hostOf = (url: string): string => new URL(url).host;

export function createWebhook(
  db: Db,
  actor: Actor,
  { url, events }: { url: string; events: EventType[] },
  hosts: readonly string[],
): Promise<Webhook> {
  checkReceiver(url, hosts);
  const row = {
    url,
    events: [...new Set(events)],
    secret: `whsec_${randomBytes(32).toString('base64')}`,
    createdBy: actor.name,
  };
  return db.transaction(async (tx) => {
    const { id } = only(await tx.insert(webhooks).values(row).returning());
    await record(tx, actor, 'webhook.created', `webhooks/${id}`, { host: hostOf(url), events: row.events });
    return getWebhook(tx, id);
  });
}

export interface WebhookChanges {
  url?: string | undefined;
  events?: EventType[] | undefined;
  paused?: boolean | undefined;
}

/** What is waiting goes to a new url too. */
export function changeWebhook(
  db: Db,
  actor: Actor,
  id: number,
  changes: WebhookChanges,
  hosts: readonly string[],
): Promise<Webhook> {
  if (changes.url) checkReceiver(changes.url, hosts);
  return db.transaction(async (tx) => {
    const known = await getWebhook(tx, id);
    const { url = known.url, events = known.events, paused = known.paused } = changes;
    await tx
      .update(webhooks)
      .set({ url, events: [...new Set(events)], paused })
      .where(eq(webhooks.id, id));
    const detail = { host: changes.url && hostOf(url), events: changes.events, paused: changes.paused };
    await record(tx, actor, 'webhook.changed', `webhooks/${id}`, detail);
    return getWebhook(tx, id);
  });
}

/** Under the books lock, so that no posting fails because its event names a webhook that has just gone. */
export function deleteWebhook(db: Db, actor: Actor, id: number): Promise<void> {
  return withBooksLock(db, async (tx) => {
    const { url } = await getWebhook(tx, id);
    await tx.delete(webhooks).where(eq(webhooks.id, id));
    await record(tx, actor, 'webhook.deleted', `webhooks/${id}`, { host: hostOf(url) });
  });
}

export async function pingWebhook(db: Db, id: number): Promise<Webhook> {
  await getWebhook(db, id);
  await tell(db, [id], 'ping', { webhookId: id });
  return getWebhook(db, id);
}

/** All that has not been delivered is due now, with its whole allowance of attempts. */
export async function retryDeliveries(db: Db, id: number): Promise<Webhook> {
  await db
    .update(deliveries)
    .set({ status: 'waiting', attempts: 0, notBefore: sql`now()` })
    .where(and(eq(deliveries.webhookId, id), ne(deliveries.status, 'delivered')));
  return getWebhook(db, id);
}

/** Latest first. */
export async function listDeliveries(
  db: Db,
  id: number,
  status: Delivery['status'] | undefined,
  limit: number,
  before?: number,
): Promise<Delivery[]> {
  await getWebhook(db, id);
  const where = and(
    eq(deliveries.webhookId, id),
    status && eq(deliveries.status, status),
    before ? lt(deliveries.id, before) : undefined,
  );
  return db.select().from(deliveries).where(where).orderBy(desc(deliveries.id)).limit(limit);
}

/** One that was never delivered is kept until it is, or until its webhook is deleted. */
export async function deleteOldDeliveries(db: Db): Promise<void> {
  await db
    .delete(deliveries)
    .where(and(eq(deliveries.status, 'delivered'), lt(deliveries.triedAt, sql`now() - interval '30 days'`)));
}
