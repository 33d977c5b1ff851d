import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import postgres, { type Sql } from 'postgres';
import { embeddedUrl } from '../db/embedded.ts';
import { Client, type Work } from '../src/cli/client.ts';
import { readFolder } from '../src/cli/folder.ts';
import { KIND_RULES } from '../src/records/kinds.ts';
import { BIN, children, descendants, FOLDER, peakMemory, seconds } from './measure.ts';

const KEY = 'benchmark-admin-key';
const ENVIRONMENT = { PATH: process.env.PATH, HOME: process.env.HOME, QLR_ADMIN_KEY: KEY, QLR_RATE_LIMIT: '10000000' };

async function started(
  args: string[],
  sign: RegExp,
  bin = BIN,
): Promise<{ child: ChildProcess; match: RegExpExecArray }> {
  const child = spawn(process.execPath, [bin, ...args], { env: ENVIRONMENT });
  let output = '';
  const listen = (data: Buffer): void => {
    output = (output + data).slice(-10_000);
  };
  child.stdout.on('data', listen);
  child.stderr.on('data', listen);
  for (; child.exitCode === null; await delay(20)) {
    const match = sign.exec(output);
    if (match) return { child, match };
  }
  throw new Error(`qlr ${args[0]} ended:\n${output}`);
}

async function stop(child: ChildProcess): Promise<void> {
  if (child.exitCode === null && child.kill('SIGTERM')) await once(child, 'exit');
}

/** `qlr serve` as a user starts it: its own PostgreSQL, fully durable, with the queue on it. */
export class Service {
  private constructor(
    private readonly child: ChildProcess,
    private readonly data: string,
    private readonly url: string,
    readonly client: Client,
  ) {}

  /** `bin` is another release's command, to compare with. */
  static async during<T>(flags: string[], work: (service: Service) => Promise<T>, bin?: string): Promise<T> {
    mkdirSync(FOLDER, { recursive: true });
    const data = mkdtempSync(join(FOLDER, 'data-'));
    const { child, match } = await started(['serve', '--port', '0', '--data', data, ...flags], /Workbench: (\S+)/, bin);
    try {
      return await work(new Service(child, data, match[1] as string, new Client(match[1] as string, KEY)));
    } finally {
      await stop(child);
      rmSync(data, { recursive: true, force: true });
    }
  }

  static several<T>(flags: string[][], work: (services: Service[]) => Promise<T>): Promise<T> {
    const [first, ...rest] = flags;
    if (!first) return work([]);
    return Service.during(first, (service) => Service.several(rest, (others) => work([service, ...others])));
  }

  /** One file after another, as `qlr submit` sends them. Returns the batches' ids, which may still be loading. */
  async send(folder: string): Promise<number[]> {
    const { request, files } = await readFolder(folder);
    const ids: number[] = [];
    for (const { kind, address } of files) {
      const query = { asOf: request.postingDate, cutoff: KIND_RULES[kind].needsCutoff ? request.cutoff : undefined };
      ids.push((await this.client.upload(kind, query, createReadStream(address.file, { highWaterMark: 1 << 20 }))).id);
    }
    return ids;
  }

  async load(folder: string): Promise<void> {
    for (const id of await this.send(folder)) await this.client.settled(`/v1/batches/${id}`);
  }

  async start(folder: string, more: object = {}): Promise<number> {
    const { owner: _owner, ...request } = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'));
    return (await this.client.call('POST', '/v1/runs', { ...request, ...more })).id;
  }

  async isAtWork(id: number): Promise<boolean> {
    const { status, error } = await this.client.get<Work>(`/v1/runs/${id}`);
    if (status === 'failed') throw new Error(`Run ${id} failed: ${error?.message}`);
    return status === 'queued' || status === 'running';
  }

  /** Until its reports are ready. */
  async run(folder: string, more?: object): Promise<number> {
    const id = await this.start(folder, more);
    while (await this.isAtWork(id)) await delay(100);
    return id;
  }

  /** Twice, because each worker sees only a part of a run, and compiles its code as it goes. */
  async warmUp(folder: string): Promise<void> {
    await this.run(folder);
    await this.run(folder);
  }

  timeRun(folder: string, more?: object): Promise<number> {
    return seconds(() => this.run(folder, more));
  }

  /** The status of an answer to a client that would rather not wait. */
  async askWithoutWaiting(path: string, query: Record<string, string>): Promise<number> {
    const headers = { authorization: `Bearer ${KEY}`, prefer: 'respond-async' };
    const answer = await fetch(new URL(`${path}?${new URLSearchParams(query)}`, this.url), { headers });
    await answer.arrayBuffer();
    return answer.status;
  }

  killWorkers(): void {
    const isWorker = (pid: number): boolean => readFileSync(`/proc/${pid}/cmdline`, 'utf8').endsWith('\0worker\0');
    for (const pid of children(this.child.pid as number).filter(isWorker)) process.kill(pid, 'SIGKILL');
  }

  async withSql<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    const url = await embeddedUrl(this.data);
    if (!url) throw new Error("The service's PostgreSQL is not running");
    const sql = postgres(url);
    return work(sql).finally(() => sql.end());
  }

  /** The largest of the API, the workers and PostgreSQL's processes. */
  peakMemory(): number {
    const pid = this.child.pid as number;
    return Math.max(...[pid, ...descendants(pid)].map(peakMemory));
  }

  /** The history's share of the table of chunks, with its indexes and all of PostgreSQL's overhead. */
  async bytesPerRecord(): Promise<number> {
    const [row] = await this.withSql(
      (sql) => sql`
      select pg_total_relation_size('chunks') * sum(length(data)) filter (where stream like '%-history') / sum(length(data))::float
        / (select sum(count) from batch_parts where stream like '%-history') as bytes
      from chunks`,
    );
    return row?.bytes;
  }
}
