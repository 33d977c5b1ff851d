import { once } from 'node:events';
import { request as http, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { Refusal, refusal } from '../records/refusal.ts';
import type { Warning } from '../records/result.ts';

type Query = Record<string, string | number | boolean | undefined>;

export interface Work {
  id: number;
  status: string;
  progress: number;
  warnings: Warning[];
  error: Warning | null;
}

const AT_WORK = ['queued', 'loading', 'running'];

/** The little of the API that `submit` and `demo` need. On node:http, because fetch holds a whole upload in memory. */
export class Client {
  constructor(
    private readonly url: string,
    private readonly key: string,
  ) {}

  async send(method: string, path: string, query: Query = {}, body?: Readable | string): Promise<string> {
    const address = URL.canParse(this.url) ? new URL(this.url.replace(/\/$/, '') + path) : undefined;
    if (!address?.protocol.startsWith('http'))
      throw refusal('invalid-url', `${this.url} is not an address such as http://127.0.0.1:8080.`);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) address.searchParams.set(name, String(value));
    const request = (address.protocol === 'https:' ? https : http)(address, {
      method,
      headers: { authorization: `Bearer ${this.key}` },
    });
    if (body instanceof Readable) body.once('error', (error) => request.destroy(error)).pipe(request);
    else request.end(body);

    const [response] = (await once(request, 'response').catch((error) => {
      if (error.path || error instanceof Refusal) throw error;
      throw refusal(
        'service-unreachable',
        `No service answered at ${address.origin} (${error.code}). Start qlr serve, or name it with --url.`,
      );
    })) as [IncomingMessage];
    request.on('error', () => {});
    const answer = await text(response).catch(() => {
      throw refusal('service-unreachable', `The answer from ${address.origin} was cut off. It is safe to try again.`);
    });
    if ((response.statusCode ?? 500) < 300) return answer;
    request.destroy();
    if (response.statusCode === 429 && !(body instanceof Readable)) {
      await delay(1000 * Number(response.headers['retry-after']));
      return this.send(method, path, query, body);
    }
    const problem = response.headers['content-type']?.includes('problem+json') ? JSON.parse(answer) : {};
    throw new Refusal(
      problem.code ?? 'unexpected-answer',
      problem.detail ?? `${address.origin} answered ${response.statusCode}. Is it a qlr service?`,
    );
  }

  async get<Answer>(path: string, query?: Query): Promise<Answer> {
    return JSON.parse(await this.send('GET', path, query));
  }

  async call<Answer = Work>(method: string, path: string, body: object = {}): Promise<Answer> {
    return JSON.parse(await this.send(method, path, {}, JSON.stringify(body)));
  }

  async upload(kind: string, query: Query, file: Readable | string): Promise<Work> {
    return JSON.parse(await this.send('POST', `/v1/batches/${kind}`, query, file));
  }

  async *list<Item>(path: string, query?: Query): AsyncGenerator<Item> {
    for (let cursor: string | undefined; ; ) {
      const { items, next } = await this.get<{ items: Item[]; next: string | null }>(path, {
        ...query,
        limit: 1000,
        cursor,
      });
      yield* items;
      if (next === null) return;
      cursor = next;
    }
  }

  /** A whole list at once. */
  async all<Item>(path: string, query?: Query): Promise<Item[]> {
    const items: Item[] = [];
    for await (const item of this.list<Item>(path, query)) items.push(item);
    return items;
  }

  /** Waits for a batch or a run to come to rest. */
  async settled<Answer extends Work>(path: string, onProgress: (work: Work) => void = () => {}): Promise<Answer> {
    for (let waited = 0; ; ) {
      const work = await this.get<Answer>(path);
      if (!AT_WORK.includes(work.status)) return work;
      onProgress(work);
      const pause = Math.min(1000, 20 + waited / 20);
      await delay(pause);
      waited += pause;
    }
  }
}
