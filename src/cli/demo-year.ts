import { Schedule } from '../qlr/calendar.ts';
import { DEFAULT_POLICY } from '../qlr/policy.ts';
import { toDay, toIso } from '../records/dates.ts';
import { Refusal } from '../records/refusal.ts';
import type { Finding, Line, Outbound } from '../records/result.ts';
import { today } from '../runs/today.ts';
import { ACTIVITIES, type Batch, type Depot, World } from '../simulator/index.ts';
import type { Client } from './client.ts';
import { Progress } from './progress.ts';

export const DEMO_SENDER = 'simulator (made-up data)';

const SEED = 24;
const YEAR = 366;
/** Runs older than this have had their research done. */
const RESEARCH_DAYS = 60;

const STEADY = { ...ACTIVITIES.monthly, ric: 'SME', name: 'Elm Junction (made up)' };

interface Case extends Pick<Line, 'nsn' | 'condition'> {
  id: number;
}

async function send(client: Client, batches: readonly Batch[], expectedCount?: number): Promise<void> {
  for (const { kind, name, source, asOf, cutoff } of batches) {
    await client.upload(
      kind,
      { name, asOf, cutoff, expectedCount: kind === 'depot' ? expectedCount : undefined },
      source,
    );
  }
}

/** Works a run's cases as a researcher would: posts what the owner lacks, and closes the rest. */
async function research(client: Client, depot: Depot, runId: number, date: string): Promise<void> {
  for await (const { id, nsn, condition } of client.list<Case>('/v1/cases', { runId })) {
    const path = `/v1/runs/${runId}/lines/${nsn}/${condition}`;
    const line = await client.get<Line>(path);
    const isPlain = (finding: Finding): boolean =>
      finding.cause === 'missing-at-owner' && finding.evidence[0]?.dic !== 'DAC';
    const plain = line.outcome === 'adjusted' && line.findings.every(isPlain);
    for (const { id: findingId } of plain ? line.findings : []) {
      const { correction } = await client.call<{ correction: { records: Outbound[] } }>('POST', `${path}/corrections`, {
        findingId,
        date,
      });
      depot.post(
        correction.records.map((record) => record.image),
        date,
      );
    }
    if (!plain)
      await client.call('PATCH', `/v1/cases/${id}`, {
        status: 'closed',
        note: 'Closed by the simulator. The adjustment stands.',
      });
  }
}

async function playCycle(client: Client, depot: Depot): Promise<void> {
  const { ric, accountable } = depot.activity;
  const age = (today() - toDay(depot.coming.cutoff)) / YEAR;
  // One depot is steady and the others mend their ways, so that the charts have something to tell.
  const faultRate = ric === STEADY.ric ? 0.02 : 0.04 + 0.06 * age;
  const itemErrors = ric === STEADY.ric ? 1 : Math.round((accountable ? 1 : 8) + 5 * age);
  const preview = ric === ACTIVITIES.monthly.ric && isLastCycle(depot);
  const { batches, request } = depot.next({
    faultRate,
    faultsPerLine: 3,
    itemErrors,
    litigation: true,
    badRecords: preview ? 3 : 0,
  });
  await send(client, batches, request.expectedCount);
  const { id } = await client.call('POST', '/v1/runs', request);
  const run = await client.settled(`/v1/runs/${id}`);
  if (run.status === 'failed') throw new Refusal('demo-failed', `The demo's run ${id} failed: ${run.error?.message}`);
  if (preview) return;
  await client.call('POST', `/v1/runs/${id}/post`, { acknowledge: true });
  depot.post((await client.send('GET', `/v1/runs/${id}/transactions`, { format: 'text' })).split('\n').filter(Boolean));
  const posted = toDay(request.postingDate);
  if (today() - posted > RESEARCH_DAYS) await research(client, depot, id, toIso(posted + 5));
}

/** Plays a year up to today through the public API, and leaves one run as a preview with rejects to mend. */
export async function playYear(client: Client, owner: string): Promise<void> {
  const activities = [...Object.values(ACTIVITIES), STEADY];
  const world = new World({ seed: SEED, start: toIso(today() - YEAR), stockNumbers: 300, activities, owner });
  const progress = new Progress();
  const end = toIso(today());
  await send(client, world.reference);
  for (let depot = world.nextDue(end); depot; depot = world.nextDue(end)) {
    const left = today() - toDay(depot.coming.postingDate);
    progress.show('Simulating a year of five depots', 1 - left / YEAR);
    await playCycle(client, depot);
  }
  progress.clear();
}

/** Whether the cycle after the coming one lies in the future. Only asked of a monthly depot. */
function isLastCycle({ activity, coming }: Depot): boolean {
  const cutoff = toDay(coming.cutoff);
  const next = new Schedule(activity, DEFAULT_POLICY).cutoffInMonth(cutoff, 1);
  return next + (toDay(coming.postingDate) - cutoff) > today();
}
