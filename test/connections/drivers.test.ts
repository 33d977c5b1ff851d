import { once } from 'node:events';
import { chownSync, cpSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openSql } from '../../db/connection/drivers.ts';
import { QueuePool } from '../../db/connection/queue-pool.ts';
import { settleUrl } from '../../db/connection/settle.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { until } from '../support/service.ts';
import { expectLoad, expectWork, makeCertificate, makeServer, newName, refusalOf } from './support.ts';

/** One row from each driver. */
async function askBoth(url, text) {
  const settled = await settleUrl(url);
  const [sql, pool] = [openSql(settled, 1), new QueuePool(settled)];
  try {
    return [(await sql.unsafe(text))[0], (await pool.query(text)).rows[0]];
  } finally {
    await Promise.all([sql.end(), pool.end()]);
  }
}

test('dbname wins over the path for the queue too, and options and settings reach both drivers', async () => {
  const [wrong, right] = [await createDatabase(), await createDatabase()];
  const options = encodeURIComponent('-c work_mem=5MB -c search_path=elsewhere -c timezone=Asia/Tokyo');
  const url = `${wrong}?dbname=${new URL(right).pathname.slice(1)}&options=${options}&lock_timeout=7+min&prepare=false`;
  await expectWork({ DATABASE_URL: url }, right);
  expect(await query(wrong, "select from pg_tables where schemaname !~ '^(pg_|information)'")).toEqual([]);
  const settings =
    "select concat_ws(' ', current_setting('work_mem'), current_setting('lock_timeout'), current_setting('timezone')) as all";
  expect(await askBoth(url, settings)).toEqual(Array(2).fill({ all: '5MB 7min UTC' }));
});

test('a password in PGPASSWORD reaches the workers too', async () => {
  const where = await createDatabase();
  const url = new URL(where);
  const PGPASSWORD = url.password;
  url.password = '';
  await expectWork({ DATABASE_URL: url.href, PGPASSWORD }, where);
});

describe('a server with a certificate that nobody trusts', () => {
  let server: Awaited<ReturnType<typeof makeServer>>;
  const certificates = {};
  const sockets = mkdtempSync(join(tmpdir(), 'qlr-'));
  const TLS = 'select ssl from pg_stat_ssl where pid = pg_backend_pid()';

  /** The server takes the user `sealed` only with TLS, `bare` only without, and `holder` by a certificate. */
  beforeAll(async () => {
    server = await makeServer();
    const { uid, gid } = statSync(server.cluster);
    certificates.server = makeCertificate(server.cluster, 'server', 'DNS:db.example');
    certificates.named = makeCertificate(server.cluster, 'named', 'IP:127.0.0.1');
    certificates.holder = makeCertificate(server.cluster, 'holder', 'DNS:holder');
    for (const path of [sockets, certificates.server.key, certificates.named.key]) chownSync(path, uid, gid);
    const rules = ['hostssl all sealed', 'hostnossl all bare', 'host all qlr'].map((it) => `${it} all scram-sha-256`);
    rules.push('hostssl all holder all cert', 'local all all scram-sha-256');
    writeFileSync(join(server.cluster, 'pg_hba.conf'), rules.join('\n'));
    await server.start({ ssl: 'on', ssl_ca_file: 'holder.crt', unix_socket_directories: sockets });
    for (const user of ['sealed', 'bare', 'holder'])
      await query(await server.url(), `create user ${user} superuser password 'secret'`);
  });
  afterAll(async () => {
    await server.stop();
    rmSync(sockets, { recursive: true });
  });

  async function database(user, parameters) {
    const name = newName();
    await query(await server.url(), `create database ${name}`);
    return {
      url: `postgres://${user}:secret@127.0.0.1:${server.port}/${name}?${parameters}`,
      where: await server.url(name),
    };
  }

  test.for([
    ['sealed', 'sslmode=require'],
    ['sealed', 'sslmode=prefer'],
    ['bare', ''],
  ])('%s works with "%s"', async ([user, parameters]) => {
    const { url, where } = await database(user, parameters);
    await expectWork({ DATABASE_URL: url }, where);
  });

  test('variables and a password file stand in for the URL', async () => {
    const { url, where } = await database('sealed', '');
    const PGPASSFILE = join(server.folder, 'pgpass');
    writeFileSync(PGPASSFILE, `127.0.0.1:${server.port}:*:sealed:secret\n`, { mode: 0o600 });
    const env = { PGUSER: 'sealed', PGDATABASE: new URL(url).pathname.slice(1), PGSSLMODE: 'require', PGPASSFILE };
    await expectWork(
      { ...env, PGTARGETSESSIONATTRS: 'any', DATABASE_URL: `postgres://127.0.0.1:${server.port}` },
      where,
    );
  });

  test('both drivers use TLS, or do without, alike', async () => {
    const { server: own, holder } = certificates;
    for (const [user, parameters, ssl] of [
      ['sealed', '', true],
      ['sealed', 'sslmode=allow', true],
      ['sealed', 'sslmode=require&channel_binding=require', true],
      ['sealed', `sslmode=verify-ca&sslrootcert=${own.cert}`, true],
      ['holder', `sslcert=${holder.cert}&sslkey=${holder.key}`, true],
      ['bare', 'sslmode=prefer', false],
      ['bare', 'sslmode=disable', false],
      ['sealed', `sslmode=require&host=${sockets}`, false],
    ]) {
      expect(await askBoth((await database(user, parameters)).url, TLS), parameters).toEqual([{ ssl }, { ssl }]);
    }
  });

  test('a certificate that was to be checked is, by each driver', async () => {
    const { server: own, named } = certificates;
    for (const [parameters, why] of [
      ['sslmode=verify-full', /self-signed/],
      ['sslmode=verify-ca', /self-signed/],
      ['ssl=true', /self-signed/],
      [`sslmode=require&sslrootcert=${named.cert}`, /self-signed/],
      [`sslmode=verify-full&sslrootcert=${own.cert}`, /does not match/],
    ]) {
      const { url } = await database('sealed', parameters);
      await expect(settleUrl(url), parameters).rejects.toThrow(why);
      await expect(new QueuePool(url).connect(), parameters).rejects.toThrow(why);
    }
    const { url } = await database('bare', 'sslrootcert=/nonexistent');
    expect(await refusalOf({ DATABASE_URL: url })).toContain('its sslrootcert, /nonexistent, cannot be read');

    await query(await server.url(), "alter system set ssl_cert_file = 'named.crt'");
    await query(await server.url(), "alter system set ssl_key_file = 'named.key'");
    await query(await server.url(), 'select pg_reload_conf()');
    const trusted = await database('sealed', `sslmode=verify-full&sslrootcert=${named.cert}`);
    await until('the new certificate', () => settleUrl(trusted.url).catch(() => null));
    await expectWork({ DATABASE_URL: trusted.url }, trusted.where);
  });
});

test('require is refused by a server without TLS', async () => {
  expect(await refusalOf({ DATABASE_URL: `${await createDatabase()}?sslmode=require` })).toMatch(
    /does not support SSL/,
  );
});

test('a read-only database is refused', async () => {
  const DATABASE_URL = `${await createDatabase()}?default_transaction_read_only=on`;
  expect(await refusalOf({ DATABASE_URL })).toContain('it is read-only');
});

test('of several hosts the primary is used, and after a failover the new one', async () => {
  const dead = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(dead, 'listening');
  onTestFinished(() => void dead.close());
  const [primary, standby] = await Promise.all([makeServer(), makeServer()]);
  for (const { stop } of [primary, standby]) onTestFinished(stop);
  rmSync(standby.folder, { recursive: true });
  cpSync(primary.folder, standby.folder, { recursive: true });
  writeFileSync(join(standby.cluster, 'standby.signal'), '');
  await primary.start();
  await standby.start({ primary_conninfo: await primary.url() });

  const listing = async (...ports) =>
    (await primary.url()).replace(/@[^/]+/, `@${ports.map((port) => `127.0.0.1:${port}`).join()}`);
  expect(await refusalOf({ DATABASE_URL: await listing(dead.address().port, standby.port) })).toMatch(
    new RegExp(`port ${dead.address().port}: .*; 127.0.0.1 port ${standby.port}: it is a standby`),
  );
  const DATABASE_URL = await listing(dead.address().port, standby.port, primary.port);
  const { api } = await expectWork({ DATABASE_URL, QLR_LOCK_SECONDS: '2' }, await primary.url());

  await until(
    'the standby to follow',
    async () => (await query(await primary.url(), "select from pg_stat_replication where state = 'streaming'")).length,
  );
  await primary.stop();
  expect((await api.request('GET', '/v1/batches')).status).toBe(503);
  await query(await standby.url(), 'select pg_promote()');
  await until('readiness', async () => (await api.request('GET', '/health/ready')).status === 200);
  await expectLoad(api, await standby.url());
});
