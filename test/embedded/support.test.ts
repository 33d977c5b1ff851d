import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import postgres from 'postgres';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createDatabase, query } from '../support/postgres.ts';
import { startProxy } from '../support/proxy.ts';
import { REDIS_SETTINGS, redisAvailable, startRedis } from '../support/redis.ts';

describe('the proxy that fault tests rely on', () => {
  async function proxied() {
    const url = await createDatabase();
    await query(url, 'create table notes (note text)');
    const proxy = await startProxy(url);
    onTestFinished(() => proxy.stop());
    return { url, proxy };
  }

  test('cuts before the server sees the bytes, once', async () => {
    const { url, proxy } = await proxied();
    const cut = proxy.cutWhen('lost');
    await expect(query(proxy.url, "insert into notes values ('lost')")).rejects.toThrow();
    await cut;
    expect(await query(url, 'select * from notes')).toEqual([]);
    expect(await query(proxy.url, "select 'lost' as word")).toEqual([{ word: 'lost' }]);
  });

  test('can lose only the answer', async () => {
    const { url, proxy } = await proxied();
    const cut = proxy.cutWhen('kept', { deliver: true });
    await expect(query(proxy.url, "insert into notes values ('kept')")).rejects.toThrow();
    await cut;
    expect(await query(url, 'select * from notes')).toEqual([{ note: 'kept' }]);
  });

  test('cuts open connections', async () => {
    const { proxy } = await proxied();
    const sql = postgres(proxy.url, { max: 1 });
    onTestFinished(() => sql.end({ timeout: 0 }));
    await sql`select 1`;
    const sleeping = sql`select pg_sleep(5)`.execute();
    proxy.cut();
    await expect(sleeping).rejects.toThrow();
  });
});

test.skipIf(!redisAvailable)('Redis keeps its data over a restart until it is flushed', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  const ask = (...[command, ...words]: [string, ...string[]]) => {
    const client = new Redis(redis.url);
    return client.call(command, ...words).finally(() => client.disconnect());
  };
  await ask('set', 'job', '1');
  await redis.stop();
  await redis.start();
  expect(await ask('get', 'job')).toBe('1');
  await redis.flush();
  expect(await ask('get', 'job')).toBeNull();
});

test('Redis is tested with the settings that the compose file ships', () => {
  expect(readFileSync('docker-compose.yml', 'utf8').replace(/\s+/g, ' ')).toContain(REDIS_SETTINGS.join(' '));
});
