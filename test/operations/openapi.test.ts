import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ADMIN_KEY, type Json, type Service, startService } from '../support/service.ts';

let service: Service;
let document: Json;
let operations: Json[];

beforeAll(async () => {
  service = await startService();
  document = await service.api.get('/openapi.json');
  operations = Object.entries<Json>(document.paths).flatMap(([path, methods]) =>
    Object.entries<Json>(methods).map(([method, operation]) => ({ ...operation, method: method.toUpperCase(), path })),
  );
});
afterAll(() => service?.stop());

function addressOf({ path, parameters = [] }: Json, values: Json = {}, query: Json = {}) {
  const given = Object.fromEntries(parameters.map(({ name, example }) => [name, values[name] ?? example]));
  const required = parameters
    .filter((each) => each.in === 'query' && each.required)
    .map(({ name }) => [name, given[name]]);
  return `${path.replace(/\{(\w+)\}/g, (_, name) => given[name])}?${new URLSearchParams([...required, ...Object.entries(query)])}`;
}

test("the quick start's commands take a new service to a posted run", async () => {
  const [, script] = /```sh\n(.*)```/s.exec(document.info.description) ?? [];
  const cwd = fileURLToPath(new URL('../../examples/accountable-depot', import.meta.url));
  const env = { PATH: process.env.PATH, QLR: service.api.url, KEY: ADMIN_KEY };
  const { stdout } = await promisify(execFile)('bash', ['-ec', script], { cwd, env });
  expect(stdout).toMatch(/F-024E.*D[89]BS9C/s);
  expect(await service.api.get('/v1/runs/1')).toMatchObject({ status: 'posted', warnings: [] });
});

test('every operation has an id of its own', () => {
  const ids = operations.map(({ operationId }) => operationId);
  expect(ids).toContain('getRunsByIdLines');
  expect(ids.filter((id, at) => !/^[a-z]+[A-Z]\w*$/.test(id) || ids.indexOf(id) !== at)).toEqual([]);
});

test('every operation has an example of its answer, and every example fits its schema', () => {
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(
    { components: document.components },
    'api',
  );
  for (const { operationId, responses, requestBody, parameters = [] } of operations) {
    const answers = Object.entries<Json>(responses).flatMap(([status, { content = {} }]) =>
      status < '300' ? Object.values<Json>(content) : [],
    );
    expect.soft('204' in responses || answers.some(({ example }) => example !== undefined), operationId).toBe(true);
    for (const { schema, example } of [...answers, ...Object.values<Json>(requestBody?.content ?? {}), ...parameters]) {
      if (example === undefined) continue;
      ajv.validate(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')), example);
      expect.soft(ajv.errors, operationId).toBeNull();
    }
  }
});

test('each answer comes in a content type that its operation names, in every format', async () => {
  const [line] = await service.api.all('/v1/runs/1/lines?outcome=adjusted');
  const answered = new Set<string>();
  for (const operation of operations.filter(({ method }) => method === 'GET')) {
    for (const format of operation.parameters?.find(({ name }) => name === 'format')?.schema.enum ?? [undefined]) {
      const { status, headers } = await service.api.request('GET', addressOf(operation, line, format && { format }));
      const [type] = String(headers.get('content-type')).split(';');
      expect
        .soft(Object.keys((operation.responses[status] ?? operation.responses.default).content), operation.operationId)
        .toContain(type);
      answered.add(type);
    }
  }
  expect(answered.size).toBe(8);
});

test('the service takes every example of a request', async () => {
  for (const operation of operations.filter(({ requestBody }) => requestBody)) {
    const [{ example }] = Object.values<Json>(operation.requestBody.content);
    const { status, body } = await service.api.request(operation.method, addressOf(operation), example);
    expect.soft(status, `${operation.operationId}: ${body.detail}`).not.toBe(400);
  }
});
