import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { EVENT_TYPES } from '../../db/schema/index.ts';
import { MOST_DELIVERY_ATTEMPTS } from '../../src/service/webhooks/delivering.ts';
import { holdTable, QUICK, startWorker } from '../faults/support.ts';
import { Counting } from '../inventories/support.ts';
import { ISSUE, JUNE, MAY, World } from '../proof/world.ts';
import { query } from '../support/postgres.ts';
import { RECEIVER_HOST, startReceiver } from '../support/receiver.ts';
import { redisAvailable, startRedis } from '../support/redis.ts';
import { qlr, type Service, startService, until } from '../support/service.ts';
import { watchOn } from '../watch/support.ts';
import { refusal } from './support.ts';

let service: Service;
beforeAll(async () => {
  service = await startService([], RECEIVER_HOST);
});
afterAll(() => service?.stop());

let loads = 0;
const loadSomething = ({ api } = service) => api.load('supply-classes', `fsc,manager_ric\n${1000 + loads++},S9C\n`);
const deliveriesOf = ({ path }, { api } = service) => api.all(`${path}/deliveries`);
const whenDelivery = (webhook, check, at = service) =>
  until('a delivery', async () => (await deliveriesOf(webhook, at)).find(check));
const isDelivered = ({ status }) => status === 'delivered';

test('every kind of event is delivered once, with a signature that the standardwebhooks library verifies', async () => {
  const { api } = service;
  const receiver = await startReceiver();
  const webhook = await receiver.register(api, EVENT_TYPES);
  const world = await World.create(api, { stock: { 1: 10_000 } });
  world.owner.post('04-28', ['D7A', 5000, ISSUE[2]]);
  const may = await world.cycle(MAY);
  await api.call('DELETE', `/v1/batches/${(await api.load('depot', 'not a record')).id}`);
  await api.run({ ric: world.ric, cutoff: JUNE });
  await watchOn(world, '05-20');
  await api.call('PUT', '/v1/controls', { approvalValue: 0 });
  const second = await api.asPerson('second', 'monitor');
  await until('an overdue case', () => receiver.events().filter(({ type }) => type === 'case.overdue')[0]);
  for (const step of ['decline', 'approve']) {
    const asked = await api.request('POST', `/v1/runs/${may.id}/void`, { reason: 'Wrong file.' });
    await second.post(`/v1/approvals/${asked.body.approvalId}/${step}`, { note: 'Seen.' });
  }
  await api.post(`/v1/runs/${may.id}/void`, { reason: 'Wrong file.' });
  await api.call('PUT', '/v1/controls', { approvalValue: null });
  const counting = await Counting.create(api);
  const inventory = await counting.request();
  await counting.count({ 1: 90 });
  await counting.post(inventory);
  // A watch is taken while its activity is still loading, and that turns out not to be accountable.
  const held = await holdTable(service.databaseUrl, 'rejects');
  await api.upload('activities', 'ric,accountable,operator\nZZ1,N,army\n');
  await api.post('/v1/watches', { ric: 'ZZ1' }).finally(held.release);

  const typesSeen = () => [...new Set(receiver.events().map(({ type }) => type))].sort();
  await expect.poll(typesSeen, { timeout: 60_000 }).toEqual(EVENT_TYPES.toSorted());
  await until('all deliveries', async () => (await deliveriesOf(webhook)).every(isDelivered));
  const dataOf = (wanted) => receiver.events().flatMap(({ type, data }) => (type === wanted ? [data] : []));
  expect(dataOf('run.posted')).toEqual([{ id: may.id, ric: world.ric, cutoff: MAY, by: 'admin' }]);
  expect(dataOf('inventory.posted')).toEqual([{ ric: counting.ric, ids: [inventory.id], by: 'admin' }]);
  expect(dataOf('watch.ready')).toMatchObject([{ ric: world.ric, asOf: '2026-05-20', items: 0 }]);
  expect(dataOf('case.overdue')).toMatchObject([
    { ric: world.ric, cases: [{ nsn: world.nsn(), remainingValue: '50000.00' }] },
  ]);
  const late = dataOf('depot.late').map(({ ric, cutoff }) => ric + cutoff);
  expect(late).toEqual([...new Set(late)]);
  const ids = receiver.requests.map(({ headers }) => headers['webhook-id']);
  expect(ids).toEqual([...new Set(ids)]);

  const [{ body, headers }] = receiver.requests;
  expect(() => new Webhook(webhook.secret).verify(`${body} `, headers)).toThrow('No matching signature');
  const shown = JSON.stringify([await api.get('/v1/webhooks'), await api.all('/v1/audit'), service.output()]);
  expect(shown).not.toContain(webhook.secret.slice(6));
});

test('only the events that were asked for are sent', async () => {
  const receiver = await startReceiver();
  const webhook = await receiver.register(service.api, ['run.posted']);
  await loadSomething();
  await service.api.post(`${webhook.path}/ping`);
  await whenDelivery(webhook, isDelivered);
  expect((await deliveriesOf(webhook)).map(({ type }) => type)).toEqual(['ping']);
});

test('a receiver that is down for a while loses no event', async () => {
  const receiver = await startReceiver();
  const webhook = await receiver.register(service.api, ['batch.loaded']);
  receiver.stop();
  const ids = [];
  for (let count = 0; count < 5; count++) ids.push((await loadSomething()).id);
  expect(await whenDelivery(webhook, ({ attempts }) => attempts > 1)).toMatchObject({
    status: 'waiting',
    error: expect.stringContaining('ECONNREFUSED'),
  });
  await receiver.start();
  await expect
    .poll(
      () =>
        receiver
          .events()
          .map(({ data }) => data.id)
          .sort((a, b) => a - b),
      { timeout: 60_000 },
    )
    .toEqual(ids);
});

test('a redirect is not followed, and what is given up can be tried again under the same id', async () => {
  const receiver = await startReceiver();
  const { answer } = receiver;
  receiver.answer = (response) => response.writeHead(307, { location: '/elsewhere' }).end();
  const webhook = await receiver.register(service.api, ['batch.loaded']);
  await loadSomething();
  await whenDelivery(webhook, ({ responseStatus }) => responseStatus === 307);
  await until('the last attempt', async () => {
    await query(
      service.databaseUrl,
      `update deliveries set attempts = ${MOST_DELIVERY_ATTEMPTS - 1}, not_before = now() where status = 'waiting'`,
    );
    return (await service.api.get(webhook.path)).failed === 1;
  });
  receiver.answer = answer;
  await service.api.post(`${webhook.path}/retry`);
  const { messageId } = await whenDelivery(webhook, isDelivered);
  expect(new Set(receiver.requests.map(({ path, headers }) => `${path} ${headers['webhook-id']}`))).toEqual(
    new Set([`/hook ${messageId}`]),
  );
});

test('a receiver that answers 410 is paused, and gets what it missed once it is resumed', async () => {
  const receiver = await startReceiver();
  const { answer } = receiver;
  receiver.answer = (response) => response.writeHead(410).end();
  const webhook = await receiver.register(service.api, ['batch.loaded']);
  await loadSomething();
  await until('the pause', async () => (await service.api.get(webhook.path)).paused);
  await loadSomething();
  expect([(await service.api.get(webhook.path)).waiting, receiver.requests.length]).toEqual([2, 1]);
  receiver.answer = answer;
  await service.api.call('PATCH', webhook.path, { paused: false });
  await until('both', async () => (await deliveriesOf(webhook)).every(isDelivered));
});

test('a receiver that never answers holds up neither batches nor another receiver', async () => {
  const [silent, quick] = [await startReceiver(), await startReceiver()];
  silent.answer = () => {};
  const stuck = await silent.register(service.api, ['batch.loaded']);
  await quick.register(service.api, ['batch.loaded']);
  for (let count = 0; count < 10; count++) await loadSomething();
  await until('the other receiver', () => quick.requests.length === 10);
  expect((await service.api.get(stuck.path)).waiting).toBe(10);
});

describe.for(['PostgreSQL', 'Redis'])('with the queue on %s', (backend) => {
  test.skipIf(backend === 'Redis' && !redisAvailable)(
    'a worker that is killed during a delivery loses no event',
    async () => {
      const redis = backend === 'Redis' ? await startRedis() : undefined;
      const settings = { ...QUICK, ...RECEIVER_HOST, REDIS_URL: redis?.url };
      const alone = await startService(['--no-worker'], settings);
      const newWorker = () => startWorker({ ...settings, DATABASE_URL: alone.databaseUrl });
      let worker = await newWorker();
      onTestFinished(async () => {
        await Promise.all([worker.stop('SIGKILL'), alone.stop('SIGKILL')]);
        await redis?.stop();
      });
      const receiver = await startReceiver();
      const { answer } = receiver;
      receiver.answer = () => {};
      const webhook = await receiver.register(alone.api, ['batch.loaded']);
      const { id } = await loadSomething(alone);
      await until('the first attempt', () => receiver.requests.length === 1);
      await worker.stop('SIGKILL');
      receiver.answer = answer;
      worker = await newWorker();
      const { messageId } = await whenDelivery(webhook, isDelivered, alone);
      expect(receiver.requests.map(({ headers }) => headers['webhook-id'])).toEqual([messageId, messageId]);
      expect(receiver.events()[1].data.id).toBe(id);
    },
  );
});

describe('only named hosts', () => {
  const register = (api, url) => refusal(api, 'POST', '/v1/webhooks', { url, events: ['run.posted'] });

  test('can be registered', async () => {
    const { url } = await startReceiver();
    expect(await register(service.api, url.replace('127.0.0.1', 'localhost'))).toBe('422 host-not-allowed');
    for (const odd of [url.replace('//', '//user@'), url.replace('http', 'ftp'), 'hook'])
      expect(await register(service.api, odd), odd).toBe('400 invalid-request');
  });

  test('none by default, and none on another port or after the setting has changed', async () => {
    const [receiver, other] = [await startReceiver(), await startReceiver()];
    const closed = await startService();
    expect(await register(closed.api, receiver.url)).toBe('422 host-not-allowed');
    await closed.stop();

    const only = ({ url }) =>
      startService([], { DATABASE_URL: closed.databaseUrl, QLR_WEBHOOK_HOSTS: new URL(url).host });
    const before = await only(receiver);
    expect(await register(before.api, other.url)).toBe('422 host-not-allowed');
    const { id } = await before.api.post('/v1/webhooks', { url: receiver.url, events: ['batch.loaded'] });
    await before.stop();
    const after = await only(other);
    onTestFinished(async () => void (await after.stop()));
    await loadSomething(after);
    await whenDelivery({ path: `/v1/webhooks/${id}` }, ({ error }) => error?.includes('QLR_WEBHOOK_HOSTS'), after);
    expect(receiver.requests).toEqual([]);
  });

  test('and a setting that is no list of hosts is refused at the start', async () => {
    const { code, stderr } = await qlr(['serve'], { QLR_WEBHOOK_HOSTS: 'http://127.0.0.1/hook' });
    expect([code > 0, stderr]).toEqual([true, expect.stringContaining('is not a host')]);
  });
});
