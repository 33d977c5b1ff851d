import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import postgres from 'postgres';
import { clusterPath } from '../../db/embedded/cluster.ts';
import { type Api, type Json, type Process, startProcess, until } from '../support/service.ts';

/** A dead worker's job passes on soon, and even a small run has several shards. */
export const QUICK = { QLR_LOCK_SECONDS: '2', QLR_SHARDS: '3' };

/** The table that a step writes last, when the rest of its work is written but not committed. */
export const STEPS = {
  loading: 'batch_facts',
  planning: 'run_inputs',
  reconciling: 'run_shards',
  posting: 'cause_totals',
} as const;

/** Stops whoever next writes to a table or one of its partitions, until it is released. */
export async function holdTable(url: string, table: string, mode = 'share') {
  const sql = postgres(url, { max: 2, onnotice: () => {} });
  const holder = await sql.reserve();
  await holder`begin`;
  await holder.unsafe(`lock table ${table} in ${mode} mode`);
  const waiting = () => sql`
    select from pg_locks l join pg_database d on d.oid = l.database
    where not granted and datname = current_database()
      and (relation = ${table}::regclass or relation in (select inhrelid from pg_inherits where inhparent = ${table}::regclass))`;
  return {
    reached: () => until(`a write to ${table}`, async () => (await waiting()).length > 0),
    release: () => sql.end({ timeout: 0 }),
  };
}

export async function startWorker(env: Record<string, string | undefined>): Promise<Process> {
  const worker = startProcess(['worker'], env);
  await until('a worker to start', () => {
    if (worker.child.exitCode !== null) throw new Error(`qlr worker ended:\n${worker.output()}`);
    return worker.output().includes('worker started');
  });
  return worker;
}

export function logOf({ output }: Process): Json[] {
  const lines = output().split('\n').slice(0, -1);
  return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
}

/** Of the workers that this `qlr serve` has started. */
export const workerPids = (service: Process): number[] =>
  logOf(service).flatMap(({ msg, pid }) => (msg === 'worker started' ? [pid] : []));

export const postgresPid = (dataDir: string): number =>
  Number.parseInt(readFileSync(join(clusterPath(dataDir), 'postmaster.pid'), 'utf8'), 10);

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, a process that has ended stays listed.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const newFolder = (): Promise<string> => mkdtemp(join(tmpdir(), 'qlr-data-'));

export const readiness = async (api: Api): Promise<string> => {
  const { body } = await api.request('GET', '/health/ready');
  return body.code ?? body.status;
};

/** A POST whose body the test writes by hand. `answer` is all that the service says before it closes. */
export async function openPost(
  api: Api,
  path: string,
  headers: Record<string, string | number>,
): Promise<{ socket: Socket; answer: Promise<string> }> {
  const socket = connect(Number(new URL(api.url).port), '127.0.0.1');
  await once(socket, 'connect');
  let said = '';
  socket.on('error', () => {});
  socket.on('data', (data) => {
    said += data;
  });
  const all = { host: 'localhost', authorization: `Bearer ${api.key}`, connection: 'close', ...headers };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`POST ${path} HTTP/1.1\r\n${lines.join('')}\r\n`);
  return { socket, answer: new Promise((resolve) => socket.once('close', () => resolve(said))) };
}

export const FORM = {
  type: 'multipart/form-data; boundary=edge',
  head: '--edge\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\n\r\n',
  tail: '\r\n--edge--\r\n',
};
