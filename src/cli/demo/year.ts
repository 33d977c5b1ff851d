import { Schedule } from '../../qlr/calendar.ts';
import { DEFAULT_POLICY } from '../../qlr/policy.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { CAUSES, type Cause, type Finding, type Line, type Outbound } from '../../records/result.ts';
import { today } from '../../runs/today.ts';
import { activitiesFile } from '../../simulator/files.ts';
import { ACTIVITIES, type Depot, type SimulatedBatch, type SimulatedCycle, World } from '../../simulator/index.ts';
import { asX12, SIMULATED_X12 } from '../../simulator/x12.ts';
import type { Client } from '../client.ts';
import { Progress } from '../progress.ts';
import { asErpExports, saveErpMapping } from './erp.ts';
import { closeByOwnAdjustment, countingActivity, playInventories } from './inventories.ts';
import { voidRun, withAdjustmentsLost, withBalancesCutShort } from './mishaps.ts';
import { post, preview, send } from './steps.ts';
import { CLOSING } from './team.ts';
import { historySoFar, watch } from './watch.ts';

export const DEMO_SENDER = 'simulator (made-up data)';

const SEED = 24;
const YEAR = 366;
/** Runs older than this have had their research done. */
const RESEARCH_DAYS = 60;

const STEADY = { ...ACTIVITIES.monthly, ric: 'SME', name: 'Elm Junction (made up)' };

/** The mishaps played: for each monthly depot, by how many cycles before its last. */
const MISHAPS: Record<string, Record<number, 'cut-short' | 'feed-lost' | 'voided'>> = {
  [ACTIVITIES.monthly.ric]: { 0: 'cut-short', 1: 'feed-lost' },
  [STEADY.ric]: { 3: 'voided' },
};
const asRecords = (batches: SimulatedBatch[]): SimulatedBatch[] => batches;
/** The depots that send something other than 80-column records. */
const SENT_AS: Record<string, typeof asRecords> = {
  [STEADY.ric]: asErpExports,
  [ACTIVITIES.quarterly.ric]: (batches) => asX12(batches, { announces: true }),
};
/** How many rows are cut from a file of the owner's balances, which has some 400. */
const ROWS_LOST = 20;
const DUES_IN = { duplicates: 4, overdue: 3 };

interface DemoCase extends Pick<Line, 'nsn' | 'condition'> {
  id: number;
  cause: Cause | null;
  otherCondition: string | null;
}

const CLASS_OF: Partial<Record<Cause, string>> = {
  violated: 'reject-not-cleared',
  'late-posting': 'posted-late',
  'already-posted': 'posted-late',
  'rekeyed-in-infloat': 'keying',
  unexplained: 'not-found',
};

const imagesOf = (records: readonly Outbound[]): string[] => records.map(({ image }) => image);

/** Works a run's cases as a researcher would: posts what the owner lacks, and closes the rest. */
async function research(client: Client, depot: Depot, runId: number, date: string): Promise<void> {
  for await (const { id, nsn, condition, cause, otherCondition } of client.list<DemoCase>('/v1/cases', {
    runId,
    status: 'active',
  })) {
    const path = `/v1/runs/${runId}/lines/${nsn}/${condition}`;
    const line = await client.get<Line>(path);
    const isPlain = (finding: Finding): boolean =>
      finding.cause === 'missing-at-owner' && finding.evidence[0]?.dic !== 'DAC';
    const plain = !otherCondition && line.outcome === 'adjusted' && line.findings.every(isPlain);
    for (const { id: findingId } of plain ? line.findings : []) {
      const { correction } = await client.call<{ correction: { records: Outbound[] } }>('POST', `${path}/corrections`, {
        findingId,
        date,
      });
      depot.post(imagesOf(correction.records), date);
    }
    if (!plain)
      await client.call('PATCH', `/v1/cases/${id}`, {
        ...CLOSING,
        errorClass: (cause && CLASS_OF[cause]) ?? CLOSING.errorClass,
      });
  }
}

/** Posts a run on balances that are cut short, voids it, and sends the whole file. The owner applies both. */
async function postAndVoid(client: Client, depot: Depot, { batches, request }: SimulatedCycle): Promise<void> {
  await send(client, withBalancesCutShort(batches, ROWS_LOST), request.expectedCount);
  const { id, records } = await post(client, request, 'Taken for the usual recounts.');
  depot.post(imagesOf([...records, ...(await voidRun(client, id, request.postingDate))]));
  await send(
    client,
    batches.filter(({ kind }) => kind === 'owner-balances'),
  );
}

/** Gives the files that it sent. */
async function playCycle(client: Client, depot: Depot): Promise<SimulatedBatch[]> {
  const { ric, accountable } = depot.activity;
  const age = (today() - toDay(depot.coming.cutoff)) / YEAR;
  // One depot is steady and the others mend their ways, so that the charts have something to tell.
  const faultRate = ric === STEADY.ric ? 0.02 : 0.04 + 0.06 * age;
  const itemErrors = ric === STEADY.ric ? 1 : Math.round((accountable ? 1 : 8) + 5 * age);
  const mishap = MISHAPS[ric]?.[cyclesAfterComing(depot)];
  const isLeftOpen = mishap === 'cut-short';
  const cycle = depot.next({
    faultRate,
    faultsPerLine: 3,
    itemErrors,
    litigation: true,
    badRecords: isLeftOpen ? 3 : 0,
    // An unexplained fault is a balance that moves with no record, which breaks the roll-forward too.
    causes: isLeftOpen || mishap === 'voided' ? CAUSES.filter((cause) => cause !== 'unexplained') : CAUSES,
  });
  const { request } = cycle;
  const batches = (SENT_AS[ric] ?? asRecords)(cycle.batches);
  // Only the latest due-in file is of use, and it must be there before the run that is left open.
  if (accountable && toDay(depot.coming.postingDate) > today()) await send(client, [depot.duesIn(DUES_IN).batch]);
  if (mishap === 'voided') await postAndVoid(client, depot, cycle);
  else await send(client, isLeftOpen ? withBalancesCutShort(batches, ROWS_LOST) : batches, request.expectedCount);
  if (isLeftOpen) {
    await preview(client, request);
    return cycle.batches;
  }
  const { id, records } = await post(client, request, 'The files are whole, and both sides confirm their balances.');
  depot.post(imagesOf(mishap === 'feed-lost' ? withAdjustmentsLost(records) : records));
  const posted = toDay(request.postingDate);
  if (today() - posted > RESEARCH_DAYS && mishap !== 'feed-lost') await research(client, depot, id, toIso(posted + 5));
  return cycle.batches;
}

/** Plays a year up to today through the public API, and leaves a watch, inventories, and a preview with held lines and rejects. */
export async function playYear(client: Client, owner: string): Promise<void> {
  const activities = [...Object.values(ACTIVITIES), STEADY];
  const world = new World({ seed: SEED, start: toIso(today() - YEAR), stockNumbers: 300, activities, owner });
  const progress = new Progress();
  const end = toIso(today());
  await send(client, [...world.reference, activitiesFile([countingActivity()])]);
  await saveErpMapping(client);
  const { ric: speaksX12, ...ofX12 } = ACTIVITIES.quarterly;
  await client.call('PUT', `/v1/activities/${speaksX12}`, { ...ofX12, layouts: { x12: SIMULATED_X12 } });
  let steadyFiles: SimulatedBatch[] = [];
  for (let depot = world.nextDue(end); depot; depot = world.nextDue(end)) {
    const left = today() - toDay(depot.coming.postingDate);
    progress.show('Simulating a year of six depots', 1 - left / YEAR);
    const files = await playCycle(client, depot);
    if (depot.activity.ric === STEADY.ric) steadyFiles = files;
  }
  await closeByOwnAdjustment(client, STEADY.ric, steadyFiles);
  await playInventories(client, world);
  for (const { ric } of activities.filter(({ accountable }) => accountable)) {
    const { batches } = world
      .depot(ric)
      .next({ faultRate: 0.06, causes: ['missing-at-owner', 'missing-at-depot', 'violated'] });
    await send(client, historySoFar(batches, today()));
    await watch(client, ric);
  }
  progress.clear();
}

/** How many more cycles are posted by today, after the coming one. It counts months, as a monthly depot does. */
function cyclesAfterComing({ activity, coming }: Depot): number {
  const cutoff = toDay(coming.cutoff);
  const schedule = new Schedule(activity, DEFAULT_POLICY);
  const latest = today() - (toDay(coming.postingDate) - cutoff);
  let cycles = 0;
  while (schedule.cutoffInMonth(cutoff, cycles + 1) <= latest) cycles++;
  return cycles;
}
