import { strictEqual } from 'node:assert';
import { report, seconds, timeBeside, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';

const CASES = 10_000;

interface Outcome {
  counts: Record<string, number>;
  items: unknown[];
}

async function timeBulk(name: string, work: () => Promise<Outcome>, change: () => Promise<unknown>): Promise<void> {
  const withChanged = ({ counts: { done = 0, partly = 0 } }: Outcome): string =>
    `${name}, changing ${(done + partly).toLocaleString('en-US')}`;
  strictEqual((await timeBeside(withChanged, work, change)).items.length, CASES);
}

/** Bulk work, evidence and search on the usual workload, with every adjustment made mandatory. Each is timed once. */
export function measureBulk(): Promise<void> {
  const folder = workload(USUAL_SIZE);
  return Service.during([], async (service) => {
    const { client } = service;
    await service.load(folder);
    const runId = await service.run(folder, { policy: { mandatoryResearch: { value: '0.00' } } });
    await client.call('POST', `/v1/runs/${runId}/post`, { acknowledge: true });
    const cases: { id: number; nsn: string; condition: string }[] = [];
    for await (const found of client.list<(typeof cases)[number]>('/v1/cases')) cases.push(found);
    const { id, nsn, condition } = cases.pop() as (typeof cases)[number];
    const ids = cases.slice(0, CASES).map((found) => found.id);
    const bulk = (body: object) => () => client.call<Outcome>('POST', '/v1/cases/bulk', { ids, ...body });
    const change = (): Promise<unknown> => client.call('PATCH', `/v1/cases/${id}`, { note: 'Still here.' });
    await timeBulk('Assigning 10,000 cases', bulk({ set: { assignee: 'desk 1' } }), change);
    await timeBulk('Resolving 10,000 cases', bulk({ resolve: { acknowledge: true } }), change);

    const timed = async (name: string, path: string, query = {}): Promise<void> =>
      report(name, `${(await seconds(() => client.send('GET', path, query))).toFixed(1)} s`);
    await timed("A line's evidence", `/v1/runs/${runId}/lines/${nsn}/${condition}/evidence`);
    await timed('A search that finds nothing, and so reads all', '/v1/search', { q: 'NOWHERE0000001' });
  });
}
