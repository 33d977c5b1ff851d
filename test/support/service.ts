import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { BATCH_KINDS } from '../../src/records/kinds.ts';
import { createDatabase } from './postgres.ts';

export const BIN = fileURLToPath(new URL('../../bin/qlr.js', import.meta.url));
export const CASES = fileURLToPath(new URL('../cases', import.meta.url));
export const ADMIN_KEY = 'test-admin-key-0123456789';

// biome-ignore lint/suspicious/noExplicitAny: tests read whatever JSON the service sends
export type Json = any;
type Env = Record<string, string | undefined>;

/** Of the developer's own settings, only the choice of PostgreSQL reaches a test's processes. */
function environment(env: Env): Env {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(QLR_(?!POSTGRES_)|DATABASE_URL|REDIS_URL)/.test(name),
  );
  return { ...Object.fromEntries(inherited), ...env };
}

/** Runs the built command line to its end. */
export function qlr(args: string[], env: Env = {}): Promise<{ code: number; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    execFile(process.execPath, [BIN, ...args], { env: environment(env), maxBuffer: 1 << 28 }, (error, stdout, stderr) =>
      resolve({ code: error ? Number(error.code ?? 1) : 0, stdout, stderr }),
    );
  });
}

/** Waits for a condition, not for a time. */
export async function until<T>(what: string, check: () => Promise<T> | T, seconds = 90): Promise<NonNullable<T>> {
  // Asking often takes the processor from the work that is waited for.
  const started = Date.now();
  const pause = () => delay(Math.min(250, 30 + (Date.now() - started) / 4));
  for (; Date.now() < started + seconds * 1000; await pause()) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

export interface Process {
  child: ChildProcess;
  /** Standard output and error so far. */
  output(): string;
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

export function startProcess(args: string[], env: Env): Process {
  const child = spawn(process.execPath, [BIN, ...args], { env: environment(env), stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (data) => {
      output += data;
    });
  }
  const ended = once(child, 'exit');
  return {
    child,
    output: () => output,
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await ended)[0];
    },
  };
}

export class Api {
  constructor(
    readonly url: string,
    readonly key: string | null = ADMIN_KEY,
  ) {}

  /** A string or bytes go as they are, anything else as JSON. Never throws for a status. */
  async request(
    method: string,
    path: string,
    body?: unknown,
  ): Promise<{ status: number; body: Json; headers: Headers }> {
    const raw =
      body === undefined || typeof body === 'string' || body instanceof Uint8Array || body instanceof FormData;
    const headers: Record<string, string> = this.key ? { authorization: `Bearer ${this.key}` } : {};
    const response = await fetch(this.url + path, {
      method,
      headers,
      body: raw ? (body as BodyInit) : JSON.stringify(body),
    });
    const json = response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      body: await (json ? response.json() : response.text()),
    };
  }

  /** The body of an answer that must be a success. */
  async call(method: string, path: string, body?: unknown): Promise<Json> {
    const answer = await this.request(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  get = (path: string) => this.call('GET', path);
  post = (path: string, body?: unknown) => this.call('POST', path, body);

  /** Every item of a list. */
  async all(path: string, limit = 1000): Promise<Json[]> {
    const items = [];
    for (let cursor = ''; ; ) {
      const page = await this.get(`${path}${path.includes('?') ? '&' : '?'}limit=${limit}${cursor}`);
      items.push(...page.items);
      if (page.next === null) return items;
      cursor = `&cursor=${page.next}`;
    }
  }

  /** A batch or a run, once it has come to rest. */
  settled(path: string, seconds?: number): Promise<Json> {
    const atRest = async () => {
      const work = await this.get(path);
      return ['queued', 'loading', 'running'].includes(work.status) ? undefined : work;
    };
    return until(path, atRest, seconds);
  }

  upload(kind: string, source: string | Uint8Array, query: Record<string, unknown> = {}) {
    const given = Object.entries(query).filter(([, value]) => value !== undefined);
    return this.post(
      `/v1/batches/${kind}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`,
      source,
    );
  }

  /** Sends a file and waits until it is loaded, or has failed. */
  async load(kind: string, source: string | Uint8Array, query: Record<string, unknown> = {}) {
    return this.settled(`/v1/batches/${(await this.upload(kind, source, query)).id}`);
  }

  /** Sends a folder's files without waiting for them, and returns its run request. */
  async sendFolder(folder: string) {
    const { owner: _owner, ...request } = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'));
    for (const kind of BATCH_KINDS) {
      const name = readdirSync(folder).find((file) => file.startsWith(`${kind}.`));
      const cutoff = kind === 'owner-balances' ? request.cutoff : undefined;
      if (name) await this.upload(kind, readFileSync(join(folder, name)), { asOf: request.postingDate, cutoff });
    }
    return request;
  }

  /** Starts a run and waits until it is ready, posted or failed. */
  async run(request: object) {
    return this.settled(`/v1/runs/${(await this.post('/v1/runs', request)).id}`);
  }

  async runAndPost(request: object) {
    return this.post(`/v1/runs/${(await this.run(request)).id}/post`, { acknowledge: true });
  }

  /** A run in the shape of `qlr reconcile --json`. */
  async result(id: number) {
    const { summary, warnings } = await this.get(`/v1/runs/${id}`);
    const [lines, transactions] = [
      await this.all(`/v1/runs/${id}/lines`),
      await this.all(`/v1/runs/${id}/transactions`),
    ];
    return { lines, transactions, f024e: summary.f024e, f024c: summary.f024c, warnings };
  }

  /** The same service, with a new key of another role. */
  async as(role: string, ric?: string) {
    return new Api(this.url, (await this.post('/v1/keys', { role, ric })).key);
  }

  /** The same service, with a new key that names a person. */
  async asPerson(person: string, role: string) {
    return new Api(this.url, (await this.post('/v1/keys', { role, person })).key);
  }
}

export interface Service extends Process {
  api: Api;
  /** Undefined when it runs its own PostgreSQL. */
  databaseUrl: string | undefined;
}

/** `qlr serve` on a free port with one worker, on a new database unless `env` names one or `args` a data folder. */
export async function startService(args: string[] = [], env: Env = {}): Promise<Service> {
  const databaseUrl = env.DATABASE_URL ?? (args.includes('--data') ? undefined : await createDatabase());
  const defaults = { QLR_ADMIN_KEY: ADMIN_KEY, QLR_PORT: '0', QLR_WORKERS: '1', QLR_RATE_LIMIT: '1000000' };
  const started = startProcess(['serve', ...args], { ...defaults, ...env, DATABASE_URL: databaseUrl });
  const url = await until('qlr serve to start', () => {
    if (started.child.exitCode !== null) throw new Error(`qlr serve ended:\n${started.output()}`);
    return /Workbench: (\S+)\//.exec(started.output())?.[1];
  });
  return { ...started, api: new Api(url), databaseUrl };
}
