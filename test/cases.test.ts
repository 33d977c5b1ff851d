import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CASE_NAMES, expectCase } from './support/expected.ts';
import { redisAvailable, startRedis } from './support/redis.ts';
import { ADMIN_KEY, CASES, qlr, startService } from './support/service.ts';

async function fromCommandLine(name: string) {
  const { code, stdout, stderr } = await qlr(['reconcile', join(CASES, name), '--json']);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.each(CASE_NAMES)("the manual's worked examples: %s", (name) => {
  async function expectSameOverHttp(env: Record<string, string>) {
    const service = await startService([], env);
    onTestFinished(async () => void (await service.stop()));
    const submitted = await qlr(['submit', join(CASES, name), '--json', '--url', service.api.url, '--key', ADMIN_KEY]);
    expect(submitted.code, submitted.stderr + service.output()).toBe(0);
    const result = JSON.parse(submitted.stdout);
    expectCase(name, result);
    const { lines, transactions, f024e, f024c, warnings } = await fromCommandLine(name);
    const served = await service.api.result(result.id);
    // Only a service has a policy for a case's own to differ from.
    served.warnings = served.warnings.filter(({ code }) => code !== 'own-policy');
    expect(served).toEqual({ lines, transactions, f024e, f024c, warnings });
    expect(await service.api.get(`/v1/runs/${result.id}/reports/F-024C`)).toEqual(f024c);
    if (f024e) expect(await service.api.get(`/v1/runs/${result.id}/reports/F-024E`)).toEqual(f024e);
  }

  test('qlr reconcile gives the expected result', async () => expectCase(name, await fromCommandLine(name)));

  test('the service gives the same with its queue on PostgreSQL', () => expectSameOverHttp({}));

  test.skipIf(!redisAvailable)('the service gives the same with its queue on Redis, in seven shards', async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    await expectSameOverHttp({ REDIS_URL: redis.url, QLR_SHARDS: '7' });
  });
});
