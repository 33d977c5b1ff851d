import assert from 'node:assert/strict';
import type { SimulatedBatch, SimulatedRequest } from '../../src/simulator/index.ts';
import { pathOf } from '../../test/faults/scenario.ts';
import { Api, type Json, until } from '../../test/support/service.ts';
import { type StepKind, Steps } from './steps.ts';

/** Some postings fall below it, and some above. */
const APPROVAL_VALUE = '2000.00';

/** Nothing can be posted while other depots' files are loading, and on a busy machine kills can draw that out. */
const PATIENCE_SECONDS = 600;

/** Repeats a request whose answer is lost, or says to try again, as a client should. */
class InsistentApi extends Api {
  override request(method: string, path: string, body?: unknown): ReturnType<Api['request']> {
    let last = '';
    const ask = async (): Promise<Awaited<ReturnType<Api['request']>> | undefined> => {
      const answer = await super.request(method, path, body).catch(() => undefined);
      last = answer?.body?.code ?? 'no answer';
      return answer?.status === 503 || last === 'batches-loading' ? undefined : answer;
    };
    return until(`${method} ${path}`, ask, PATIENCE_SECONDS).catch((error: Error) => {
      throw new Error(`${error.message}. The last try got ${last}.`);
    });
  }
}

/** Another depot's file that has failed, and is about to be retried, could have been anyone's. */
const sawFailedBatch = ({ warnings }: Json): boolean => warnings.some(({ code }: Json) => code === 'failed-batch');

/** The people and systems that use one service: a monitor, a second person who approves, and a reader of the feed. */
export class Office {
  readonly steps = new Steps();
  /** Every batch that the service acknowledged, with its file. None is ever sent again, so one that is lost stays lost. */
  readonly acknowledged = new Map<number, string>();
  /** The feed, as it came to a reader that only ever goes on from its cursor. */
  readonly followed: Json[] = [];
  /** The jobs that were killed so often that the service gave up on them. */
  retried = 0;
  private following: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly api: Api,
    private readonly approver: Api,
  ) {}

  static async open(admin: Api, reference: readonly SimulatedBatch[]): Promise<Office> {
    const person = async (name: string): Promise<Api> =>
      new InsistentApi(admin.url, (await admin.asPerson(name, 'admin')).key);
    const office = new Office(await person('Monitor'), await person('Approver'));
    await admin.call('PUT', '/v1/controls', { approvalValue: APPROVAL_VALUE });
    await office.load(reference);
    return office;
  }

  async load(batches: readonly SimulatedBatch[]): Promise<number[]> {
    const ids: number[] = [];
    for (const batch of batches) {
      await this.steps.take('load', async () => {
        const { id } = await this.api.post(pathOf(batch), batch.source);
        this.acknowledged.set(id, batch.source);
        ids.push(id);
        await this.finish(`/v1/batches/${id}`);
      });
    }
    return ids;
  }

  /** Runs a cutoff and gets it posted, by the worker if that may, or else by the monitor. Gives the posted run. */
  async reconcile(request: SimulatedRequest & { post: boolean; release?: object }): Promise<number> {
    const { api } = this;
    const runs = (filter = ''): Promise<Json[]> =>
      api.all(`/v1/runs?ric=${request.ric}&cutoff=${request.cutoff}${filter}`);
    const id = await this.steps.take('run', async () => {
      const { id } = await api.post('/v1/runs', request);
      // A request that is repeated after its answer was lost can start a second run.
      for (const run of await runs()) await this.finish(`/v1/runs/${run.id}`);
      return id;
    });
    const [posted] = await runs('&status=posted');
    if (posted) return posted.id;
    for (const path = `/v1/runs/${id}`; ; await this.finish(path)) {
      const isPosted =
        !sawFailedBatch(await api.get(path)) &&
        (await this.change('posting', `${path}/post`, { acknowledge: true }, 'inputs-changed'));
      if (isPosted) return id;
      await api.post(`${path}/retry`);
    }
  }

  /** Gives the watch once it is ready. */
  watch(ric: string, asOf: string): Promise<Json> {
    return this.steps.take('watch', async () => {
      for (;;) {
        const watch = await this.api.settled(
          `/v1/watches/${(await this.api.post('/v1/watches', { ric, asOf })).id}`,
          PATIENCE_SECONDS,
        );
        if (watch.status === 'failed') this.countRetry(watch);
        else if (!sawFailedBatch(watch)) return watch;
      }
    });
  }

  /** Makes a change, with the second person's approval if it needs that. False if it is refused with `excuse`. */
  async change(kind: StepKind, path: string, body: object, excuse?: string): Promise<boolean> {
    let answer = await this.steps.take(kind, () => this.api.request('POST', path, body));
    if (answer.body.code === 'approval-required') answer = await this.approve(kind, answer.body.approvalId);
    if (answer.status < 300) return true;
    assert(excuse && answer.body.code === excuse, `POST ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return false;
  }

  /** Approves a change and carries it out. */
  async approve(kind: StepKind, id: number): ReturnType<Api['request']> {
    await this.steps.take('approval', () => this.approver.post(`/v1/approvals/${id}/approve`));
    return this.steps.take(kind, () => this.api.request('POST', `/v1/approvals/${id}/carry-out`));
  }

  /** Reads what is new on the feed. */
  follow(): Promise<unknown> {
    this.following = this.following.then(async () => {
      for (let more = true; more; ) {
        const cursor = this.followed.at(-1)?.id;
        const page = await this.api.get(`/v1/feed?limit=1000${cursor ? `&cursor=${cursor}` : ''}`);
        this.followed.push(...page.items);
        more = page.next !== null;
      }
    });
    return this.following;
  }

  /** All of one depot's records so far. */
  async feedOf(ric: string): Promise<Json[]> {
    await this.follow();
    return this.followed.filter((record) => record.ric === ric);
  }

  private async finish(path: string): Promise<void> {
    for (;;) {
      const work = await this.api.settled(path, PATIENCE_SECONDS);
      if (work.status !== 'failed' || work.error.code === 'already-posted') return;
      this.countRetry(work);
      await this.api.request('POST', `${path}/retry`);
    }
  }

  private countRetry({ error }: Json): void {
    assert.equal(error.code, 'job-failed', error.message);
    this.retried++;
  }
}
