import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { EVENT_TYPES } from '../../db/schema/index.ts';
import { groupBy } from '../../src/records/collections.ts';
import { type Json, until } from '../../test/support/service.ts';
import type { Office } from './office.ts';

/** Long enough for a kill to fall between a delivery and its being marked. */
const ANSWER_MS = 40;
/** Every so many attempts are refused, so that some events come twice whatever the kills hit. */
const REFUSE_EVERY = 25;

/** The events that each tell of one thing that happens once. A run can be ready twice, and a job can fail twice. */
const ONCE = /^(batch\.loaded|run\.(posted|voided)|approval\.(asked|given)|watch\.ready|inventory\.posted)$/;

/** A webhook's other end, on loopback. */
export class Receiver {
  private readonly attempts: { id: string; body: string; isSigned: boolean; isTaken: boolean }[] = [];
  private readonly server = createServer((request, response) => {
    this.office.steps.take('webhook', () => this.answer(request, response)).catch(() => response.destroy());
  });
  private webhook: Json;

  constructor(private readonly office: Office) {}

  async start(): Promise<void> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
    this.webhook = await this.office.api.post('/v1/webhooks', { url, events: EVENT_TYPES });
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }

  /** Every change since `start` was told under one id, and nothing else was. `earlier` are the batches from before. */
  async check(earlier: readonly number[]): Promise<{ events: number; repeats: number }> {
    const { api } = this.office;
    const waiting = `/v1/webhooks/${this.webhook.id}/deliveries?status=waiting&limit=1`;
    await until('the last deliveries', async () => (await api.get(waiting)).items.length === 0);
    const events = [...groupBy(this.attempts, ({ id }) => id)].map(([id, own]) => {
      assert(
        own.every(({ body, isSigned }) => isSigned && body === own[0]?.body),
        `${id} came changed or unsigned`,
      );
      assert(
        own.some(({ isTaken }) => isTaken),
        `${id} was refused, and never came again`,
      );
      return JSON.parse(own[0]?.body as string);
    });
    const told = events
      .filter(({ type }) => ONCE.test(type))
      .flatMap(({ type, data }) => (data.ids ?? [data.id]).map((id: number) => `${type} ${id}`));
    const happened: [string, string, (item: Json) => unknown][] = [
      ['batch.loaded', 'batches', ({ id }) => !earlier.includes(id)],
      ['run.posted', 'runs', ({ status }) => status === 'posted' || status === 'voided'],
      ['run.voided', 'runs', ({ status }) => status === 'voided'],
      ['approval.asked', 'approvals', ({ askedBy }) => askedBy],
      ['approval.given', 'approvals', ({ decidedBy }) => decidedBy],
      ['watch.ready', 'watches', ({ status }) => status === 'ready'],
      ['inventory.posted', 'inventories', ({ status }) => status === 'posted'],
    ];
    const expected: string[] = [];
    for (const [type, list, didHappen] of happened)
      expected.push(...(await api.all(`/v1/${list}`)).filter(didHappen).map(({ id }) => `${type} ${id}`));
    assert.deepEqual(told.sort(), expected.sort());
    const overdue = events.flatMap(({ type, data }) => (type === 'case.overdue' ? data.cases : []));
    assert.equal(new Set(overdue.map(({ id, due }) => `${id} ${due}`)).size, overdue.length, 'A case was told twice');
    return { events: events.length, repeats: this.attempts.length - events.length };
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await text(request);
    const headers = request.headers as Record<string, string>;
    const isTaken = this.attempts.length % REFUSE_EVERY !== 0;
    this.attempts.push({ id: headers['webhook-id'] as string, body, isSigned: this.isSigned(body, headers), isTaken });
    await delay(ANSWER_MS);
    response.writeHead(isTaken ? 204 : 503).end();
  }

  private isSigned(body: string, headers: Record<string, string>): boolean {
    try {
      return Boolean(new Webhook(this.webhook.secret).verify(body, headers));
    } catch {
      return false;
    }
  }
}
