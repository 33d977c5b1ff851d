import { expect } from 'vitest';
import { ACTIVITIES, type SimulatedBatch, type SimulatedCycle, World } from '../../src/simulator/index.ts';
import { type Api, type Json, startService, until } from '../support/service.ts';

/** Repeats a request whose answer is lost or is 503, as a client should. Any other failure is a fault. */
export function insist(api: Api, method: string, path: string, body?: unknown): Promise<Json> {
  return until(`${method} ${path}`, async () => {
    const answer = await api.request(method, path, body).catch(() => undefined);
    if (!answer || answer.status === 503) return undefined;
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  });
}

export function settled(api: Api, path: string): Promise<Json> {
  return until(path, async () => {
    const work = await insist(api, 'GET', path);
    return ['queued', 'loading', 'running'].includes(work.status) ? undefined : work;
  });
}

export function pathOf({ kind, asOf, cutoff }: SimulatedBatch): string {
  return `/v1/batches/${kind}?${new URLSearchParams({ ...(asOf && { asOf }), ...(cutoff && { cutoff }) })}`;
}

/** The ids that the service acknowledged. */
export async function send(api: Api, batches: readonly SimulatedBatch[]): Promise<number[]> {
  const ids: number[] = [];
  for (const batch of batches) ids.push((await insist(api, 'POST', pathOf(batch), batch.source)).id);
  return ids;
}

/** Sends a cycle, and has a worker post its run. */
export async function play(api: Api, cycle: SimulatedCycle): Promise<number[]> {
  const ids = await send(api, cycle.batches);
  const { id } = await insist(api, 'POST', '/v1/runs', { ...cycle.request, post: true });
  const run = await settled(api, `/v1/runs/${id}`);
  // A request repeated after its answer was lost can start a second run, which finds the first posted.
  if (run.status !== 'posted' && run.error?.code !== 'already-posted')
    throw new Error(`Run ${id} is ${run.status}: ${JSON.stringify([run.error, run.warnings])}`);
  return ids;
}

/** All that a cycle leaves behind, without the ids and times that differ from one database to the next. */
export async function outcome(api: Api, { request: { ric, cutoff }, batches }: SimulatedCycle, ids: number[]) {
  const receipts = [];
  for (const [at, id] of ids.entries()) {
    const { status, accepted, rejected, alreadyHeld, contents } = await api.get(`/v1/batches/${id}`);
    const intact = (await api.get(`/v1/batches/${id}/file`)) === batches[at]?.source;
    const rejects = (await api.all(`/v1/batches/${id}/rejects`)).map(({ line, code }) => `${line} ${code}`);
    const counts = contents.map((part: Json) => JSON.stringify(part)).sort();
    receipts.push({ status, accepted, rejected, alreadyHeld, counts, rejects, intact });
  }
  const posted = await api.all(`/v1/runs?ric=${ric}&cutoff=${cutoff}&status=posted`);
  const { id } = posted[0];
  const ofRun = (item: Json) => item.runId === id;
  return {
    receipts,
    postedRuns: posted.length,
    postings: (await api.all(`/v1/audit?subject=runs/${id}`)).filter(({ action }) => action === 'run.posted').length,
    result: await api.result(id),
    cases: (await api.all(`/v1/cases?runId=${id}`)).map(({ nsn, condition }) => nsn + condition).sort(),
    followUps: (await api.all(`/v1/follow-ups?ric=${ric}`)).filter(ofRun).length,
  };
}

/** A run's serials follow those of its cutoff's other depots, which differ between services. These start from 1. */
function withOwnSerials({ result, ...rest }: Awaited<ReturnType<typeof outcome>>) {
  const serialOf = ({ image }: Json) => Number.parseInt(image.slice(39, 43), 36);
  const numbered = result.transactions.filter(({ dic, quantity }) => /^D[89]/.test(dic) && quantity > 0);
  const transactions = result.transactions.map((record) =>
    numbered.includes(record)
      ? {
          ...record,
          image: record.image.slice(0, 39) + record.image.slice(43),
          serial: serialOf(record) - serialOf(numbered[0]) + 1,
        }
      : record,
  );
  return { ...rest, result: { ...result, transactions } };
}

/** Each test takes a depot of its own, so that tests can share a service and still stand alone. */
export class Scenario {
  private readonly world: World;
  private clean: Awaited<ReturnType<typeof startService>> | undefined;
  private taken = 0;

  constructor(depots: number) {
    const activities = Array.from({ length: depots }, (_, n) => ({ ...ACTIVITIES.quarterly, ric: `D${10 + n}` }));
    this.world = new World({ seed: 5, start: '2026-04-01', stockNumbers: 30, activities });
  }

  /** Starts the service on which nothing breaks. */
  async start(): Promise<void> {
    this.clean = await startService();
    await this.prepare(this.clean.api);
  }

  async stop(): Promise<void> {
    await this.clean?.stop();
  }

  prepare(api: Api): Promise<number[]> {
    return send(api, this.world.reference);
  }

  next(): SimulatedCycle {
    const cycle = this.world.depots[this.taken++]?.next({ faultRate: 0.4, itemErrors: 2 });
    if (!cycle) throw new Error('The scenario needs more depots');
    return cycle;
  }

  /** Every acknowledged batch is there, the result is the clean run's, and each record is on the feed once. */
  async expectClean(api: Api, cycle: SimulatedCycle, ids: number[]): Promise<void> {
    const clean = this.clean?.api as Api;
    const found = await outcome(api, cycle, ids);
    const undisturbed = await outcome(clean, cycle, await play(clean, cycle));
    expect(withOwnSerials(found)).toEqual(withOwnSerials(undisturbed));
    expect(found).toMatchObject({ postedRuns: 1, postings: 1 });
    expect(found.receipts.every(({ status, intact }) => status === 'loaded' && intact)).toBe(true);
    const feed = (await api.all('/v1/feed')).filter(({ ric }) => ric === cycle.request.ric);
    expect(feed.map(({ image }) => image)).toEqual(found.result.transactions.map(({ image }) => image));
    expect(found.result.lines.some(({ adjustment }) => adjustment !== 0)).toBe(true);
    const held = (await api.all('/v1/batches')).filter(({ contents }) =>
      contents.some(({ ric }: Json) => ric === cycle.request.ric),
    );
    expect(held.map(({ id }) => id).sort()).toEqual(ids.toSorted());
  }
}
