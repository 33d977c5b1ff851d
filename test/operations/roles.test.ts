import { afterAll, beforeAll, expect, test } from 'vitest';
import { Api, type Json, type Service, startService } from '../support/service.ts';
import { ACCOUNTABLE, keepBooks } from './books.ts';

const ROLES = { D: 'depot', O: 'owner-feed', M: 'monitor', R: 'researcher', V: 'viewer', A: 'admin' };

/** Who may call each route, by the role's letter. Written out, so that a change of access has to be made twice. */
const ALLOWED: Record<string, string[]> = {
  anyone: ['GET /health/live', 'GET /health/ready', 'GET /auth/session'],
  DOMRVA: [
    'GET /v1/me',
    'POST /v1/sign-out',
    'GET /v1/inbox',
    'GET /v1/questions',
    'GET /v1/calendar',
    'GET /v1/batches',
    'GET /v1/batches/{id}',
    'GET /v1/batches/{id}/file',
    'GET /v1/batches/{id}/997',
    'GET /v1/batches/{id}/rejects',
    'GET /v1/mappings',
    'GET /v1/mappings/{name}',
    'GET /v1/rejects',
    'GET /v1/rejects/{id}',
    'GET /v1/reports/count-sheet',
    'GET /v1/reports/register',
  ],
  DOMA: [
    'POST /v1/batches/{kind}',
    'POST /v1/inspect',
    'POST /v1/glance',
    'DELETE /v1/batches/{id}',
    'POST /v1/batches/{id}/retry',
    'POST /v1/rejects/{id}/reenter',
    'GET /v1/feed',
  ],
  OMA: ['PUT /v1/mappings/{name}', 'DELETE /v1/mappings/{name}'],
  OMRVA: [
    'GET /metrics',
    'GET /v1/runs',
    'GET /v1/runs/{id}',
    'GET /v1/runs/{id}/lines',
    'GET /v1/runs/{id}/lines/{nsn}/{condition}',
    'GET /v1/runs/{id}/reports/{name}',
    'GET /v1/runs/{id}/transactions',
    'GET /v1/accuracy',
    'GET /v1/reports/ICE',
    'GET /v1/reports/F-122',
    'GET /v1/reports/F-203A',
    'GET /v1/reports/F-203B',
    'GET /v1/reports/F-467',
    'GET /v1/cases',
    'GET /v1/cases/{id}',
    'GET /v1/corrections',
    'GET /v1/cases/totals',
    'GET /v1/cases/{id}/attachments/{attachmentId}',
    'GET /v1/runs/{id}/lines/{nsn}/{condition}/sources',
    'GET /v1/runs/{id}/lines/{nsn}/{condition}/evidence',
    'GET /v1/accuracy/lines',
    'GET /v1/reports/error-classes',
    'GET /v1/approvals',
    'GET /v1/people',
    'GET /v1/search',
    'GET /v1/causes',
    'GET /v1/follow-ups',
    'GET /v1/inventories',
    'GET /v1/inventories/totals',
    'GET /v1/inventories/{id}',
    'GET /v1/reports/F-16',
    'GET /v1/reports/F-118E',
    'GET /v1/reports/F-211B',
    'GET /v1/reports/F-211D',
    'GET /v1/reports/F-240A',
    'GET /v1/reports/F-335',
    'GET /v1/reports/F-336',
    'GET /v1/reports/F-184',
    'GET /v1/reports/awaited-receipts',
    'GET /v1/outstanding',
    'GET /v1/items/{nsn}',
    'GET /v1/items/{nsn}/history',
    'GET /v1/balances',
    'GET /v1/activities',
    'GET /v1/policy',
    'GET /v1/watches',
    'GET /v1/watches/{id}',
    'GET /v1/watches/{id}/items',
    'GET /v1/watch-items',
    'GET /v1/watch-items/totals',
    'GET /v1/watch-items/{id}',
  ],
  OMRA: ['POST /v1/watches'],
  DMA: ['POST /v1/questions/{id}/answer'],
  MRA: [
    'POST /v1/cases',
    'PATCH /v1/cases/{id}',
    'POST /v1/cases/bulk',
    'POST /v1/cases/{id}/attachments',
    'POST /v1/cases/{id}/questions',
    'DELETE /v1/questions/{id}',
    'POST /v1/approvals/{id}/approve',
    'POST /v1/approvals/{id}/decline',
    'POST /v1/approvals/{id}/carry-out',
    'POST /v1/approvals/bulk',
    'PATCH /v1/watch-items/{id}',
    'POST /v1/watch-items/{id}/send',
    'POST /v1/watch-items/{id}/questions',
  ],
  MA: [
    'POST /v1/rejects/{id}/dismiss',
    'POST /v1/batches/{id}/rejects/dismiss',
    'POST /v1/runs',
    'POST /v1/runs/{id}/post',
    'POST /v1/runs/{id}/ask',
    'POST /v1/runs/{id}/approve',
    'POST /v1/runs/{id}/retry',
    'POST /v1/runs/{id}/void',
    'POST /v1/outstanding/{id}/resend',
    'POST /v1/outstanding/{id}/call-off',
    'DELETE /v1/runs/{id}',
    'POST /v1/follow-ups/{id}/cancel',
    'POST /v1/inventories',
    'POST /v1/inventories/post',
    'POST /v1/inventories/{id}/post',
    'POST /v1/inventories/{id}/release',
    'POST /v1/inventories/{id}/extend',
    'POST /v1/inventories/{id}/cancel',
    'POST /v1/inventories/{id}/recount',
    'POST /v1/inventory-schedules',
    'PUT /v1/activities/{ric}',
    'GET /v1/audit',
  ],
  RA: [
    'POST /v1/runs/{id}/lines/{nsn}/{condition}/corrections',
    'POST /v1/corrections/{id}/undo',
    'POST /v1/runs/{id}/lines/{nsn}/{condition}/pairings',
    'DELETE /v1/pairings/{id}',
  ],
  A: [
    'GET /v1/keys',
    'POST /v1/keys',
    'DELETE /v1/keys/{id}',
    'PATCH /v1/policy',
    'PUT /v1/policy',
    'GET /v1/controls',
    'PUT /v1/controls',
    'GET /v1/retention',
    'PUT /v1/retention',
    'GET /v1/retention/dry-run',
    'POST /v1/retention/apply',
    'DELETE /v1/people/{id}/sessions',
    'POST /v1/webhooks',
    'GET /v1/webhooks',
    'GET /v1/webhooks/{id}',
    'PATCH /v1/webhooks/{id}',
    'DELETE /v1/webhooks/{id}',
    'POST /v1/webhooks/{id}/ping',
    'POST /v1/webhooks/{id}/retry',
    'GET /v1/webhooks/{id}/deliveries',
  ],
};

let service: Service;
let routes: { method: string; path: string; operation: Json }[];
let samples: Record<string, string>;

const fill = (path: string, values: Record<string, string> = {}) =>
  path.replace(/\{(\w+)\}/g, (_, name) => (values[name] ?? samples[name]) as string);

beforeAll(async () => {
  service = await startService();
  await keepBooks(service.api);
  const { paths } = await new Api(service.api.url, null).get('/openapi.json');
  routes = Object.entries<Json>(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ method: method.toUpperCase(), path, operation })),
  );
  const [{ nsn, condition }] = await service.api.all('/v1/runs/1/lines?outcome=adjusted');
  samples = { id: '1', attachmentId: '1', kind: 'depot', nsn, condition, name: 'F-024A', ric: ACCOUNTABLE };
});
afterAll(() => service?.stop());

test('every route lets in the roles that it should, and nobody else', async () => {
  const { api } = service;
  const revoked = await api.post('/v1/keys', { role: 'admin' });
  await new Api(api.url, revoked.key).get('/v1/me');
  await api.call('DELETE', `/v1/keys/${revoked.id}`);
  const strangers = [null, 'qlr_unknown', revoked.key].map((key) => new Api(api.url, key));
  const holders = await Promise.all(
    Object.entries(ROLES).map(async ([letter, role]) => ({
      letter,
      caller: await api.as(role, role === 'depot' ? ACCOUNTABLE : undefined),
    })),
  );

  const found: Record<string, string> = {};
  for (const { method, path } of routes) {
    const statusFor = async (caller: Api) => {
      const { status } = await caller.request(method, fill(path, { id: '999999' }));
      expect(status, `${method} ${path}`).toBeLessThan(500);
      return status;
    };
    let letters = '';
    for (const { letter, caller } of holders) if (![401, 403].includes(await statusFor(caller))) letters += letter;
    const outsiders = await Promise.all(strangers.map((caller) => statusFor(caller)));
    if (method === 'GET') outsiders.push((await fetch(api.url + fill(path), { method: 'HEAD' })).status);
    found[`${method} ${path}`] = outsiders.every((status) => status === 401) ? letters : 'anyone';
  }
  const expected = Object.entries(ALLOWED).flatMap(([who, names]) => names.map((name) => [name, who]));
  expect(found).toEqual(Object.fromEntries(expected));
});

const cursor = (position: unknown) => Buffer.from(JSON.stringify(position)).toString('base64url');
const ODD = ['', '\0', '-1', '2147483648', '1e30', '0000-01-01', '9999-12-31', '2026-02-30', "é'%\\_"];
const CURSORS = [
  '!',
  ...[null, -1, 2 ** 40, '\0', [], [1, '', 'x'], [1, 'x', 2 ** 31 - 1], ['', '', '0.00'], ['x', 'y']].map(cursor),
];
const ODD_JSON = [null, -1, 2 ** 40, '', '\0', '\ud800', '0000-01-01', '9999-12-31', [], {}];

test('no odd parameter, cursor or body gives a server error', async () => {
  const failures: string[] = [];
  async function ask(method: string, path: string, body?: unknown) {
    const answer = await service.api.request(method, path, body);
    const isProblem = answer.status < 400 || typeof answer.body.code === 'string';
    if (answer.status >= 500 || !isProblem)
      failures.push(`${method} ${path} ${JSON.stringify(body)}: ${answer.status}`);
  }
  const { ric, nsn, condition } = samples;
  const sound: Json = {
    ric,
    nsn,
    condition,
    cutoff: '2026-08-11',
    runId: 1,
    reason: 'x',
    role: 'viewer',
    findingId: '1',
    preview: true,
    ids: [1],
    step: 'approve',
    answer: 'posted',
  };

  for (const { method, path, operation } of routes) {
    for (const { name, in: place } of operation.parameters ?? []) {
      const values = (name === 'cursor' ? CURSORS : ODD).map(encodeURIComponent);
      const paths = [...values, '%ff'].map((value) =>
        place === 'path' ? fill(path, { [name]: value }) : `${fill(path)}?${name}=${value}`,
      );
      await Promise.all(paths.map((odd) => ask(method, odd, method === 'GET' ? undefined : '{}')));
    }
    const schema = operation.requestBody?.content['application/json']?.schema;
    if (!schema) continue;
    const names = Object.keys(schema.properties ?? { researchDays: 0, constructor: 0 });
    const base = Object.fromEntries(names.map((name) => [name, Object.hasOwn(sound, name) ? sound[name] : undefined]));
    const bodies = names.flatMap((name) => ODD_JSON.map((value) => ({ ...base, [name]: value })));
    await Promise.all([...bodies, 'null', '[]', '{', '"x"'].map((body) => ask(method, fill(path), body)));
  }
  expect(failures).toEqual([]);
});
