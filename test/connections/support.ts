import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, closeSync, mkdtempSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { inspectBuild } from '../../db/embedded/build.ts';
import { accountFor, clusterPath, connectionUrl, prepareCluster } from '../../db/embedded/cluster.ts';
import { freePort } from '../../db/embedded/port.ts';
import { readPidFile } from '../../db/embedded/processes.ts';
import { findPrograms } from '../../db/embedded/programs.ts';
import { spawnServer } from '../../db/embedded/spawning.ts';
import { query } from '../support/postgres.ts';
import { qlr, startService, until } from '../support/service.ts';

export const newName = () => `test_${randomBytes(6).toString('hex')}`;

/** A PostgreSQL to be set up as its user likes, which the embedded one cannot be. Its folder goes when the run ends. */
export async function makeServer(bin?: string) {
  const folder = mkdtempSync(join(process.env.QLR_TEST_FOLDER, 'server-'));
  const account = await accountFor(folder);
  const programs = await (bin ? inspectBuild(bin, account) : findPrograms(account));
  await prepareCluster(folder, programs, false);
  const [cluster, port] = [clusterPath(folder), await freePort()];
  let running: ReturnType<typeof spawnServer>;
  return {
    folder,
    cluster,
    port,
    /** As its superuser. */
    url: async (database = 'postgres') => (await connectionUrl(folder, port)).replace(/postgres$/, database),
    async start(settings = {}) {
      const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: '', fsync: 'off', ...settings };
      const log = openSync(join(folder, 'log'), 'a');
      await prepareCluster(folder, programs, false);
      running = spawnServer(
        programs,
        cluster,
        Object.entries(all).map(([key, value]) => `--${key}=${value}`),
        log,
      );
      closeSync(log);
      let ended = false;
      running.ended.then(() => (ended = true));
      await until('PostgreSQL to start', async () => {
        if (ended) throw new Error(readFileSync(join(folder, 'log'), 'utf8'));
        return (await readPidFile(cluster))?.status === 'ready';
      });
    },
    async stop() {
      const pid = (await readPidFile(cluster))?.pid;
      if (pid) process.kill(pid, 'SIGINT');
      await running?.ended;
    },
  };
}

/** Makes NAME.crt and NAME.key, signed by themselves. */
export function makeCertificate(folder: string, name: string, subject: string) {
  const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const flags = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-subj', `/CN=${name}`];
  const files = ['-addext', `subjectAltName=${subject}`, '-out', cert, '-keyout', key];
  execFileSync('openssl', ['req', '-x509', ...flags, ...files], { stdio: 'pipe' });
  chmodSync(key, 0o600);
  return { cert, key };
}

/** Starts the service, and shows that it works: a batch loads, and is stored in the database at `where`. */
export async function expectWork(env, where: string) {
  const service = await startService([], env);
  onTestFinished(async () => void (await service.stop()));
  await expectLoad(service.api, where);
  if (!env.REDIS_URL) expect(await query(where, 'select from bullmq.migration')).not.toEqual([]);
  return service;
}

export async function expectLoad(api, where: string) {
  const { id, status } = await api.load('activities', `ric,name,accountable,operator,dds\nSMB,${newName()},Y,dla,N\n`);
  expect(status).toBe('loaded');
  expect(await query(where, `select status from public.batches where id = ${id}`)).toEqual([{ status }]);
}

/** What a command says when it refuses to start. */
export async function refusalOf(env, command = ['serve', '--port', '0']) {
  const { code, stderr } = await qlr(command, env);
  expect(code).toBe(1);
  return stderr;
}
