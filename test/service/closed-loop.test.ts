import { expect, test } from 'vitest';
import { ACTIVITIES, type CycleOptions, type Depot, World } from '../../src/simulator/index.ts';
import type { Json } from '../support/service.ts';
import { plus, send, sharedService } from './support.ts';

const service = sharedService(null);
const FAULTS = { faultRate: 0.35, faultsPerLine: 3 };
const keyOf = ({ nsn, condition }: Json) => `${nsn}/${condition}`;
const documentOn = (line: Json, { documentNumber, image }: Json) =>
  `${keyOf(line)} ${documentNumber} ${image.slice(44, 48)}`;
const imagesOf = (records: Json[]) => records.map(({ image }) => image);

async function postCycle(depot: Depot, options: CycleOptions) {
  const { api } = service;
  const { batches, request, truth } = depot.next(options);
  await send(api, batches);
  const run = await api.runAndPost({ ...request, release: { lines: 'all', reason: 'Some faults leave no record.' } });
  depot.post(imagesOf(await api.all(`/v1/runs/${run.id}/transactions`)));
  return { run, differences: truth.lines.map((l) => [keyOf(l), l.difference]) };
}

async function playCycle(depot: Depot, options: CycleOptions) {
  const { run, differences } = await postCycle(depot, options);
  const adjusted = await service.api.all(`/v1/runs/${run.id}/lines?outcome=adjusted`);
  expect(adjusted.map((l) => [keyOf(l), l.adjustment])).toEqual(differences);
  return { run, adjusted };
}

/** Does all that the findings recommend, and posts it to the simulated books. Gives what was done, by cause. */
async function research(depot: Depot, { run, adjusted }: Json, date = plus(run.postingDate, 3)) {
  const done = [];
  const mendedOn = plus(run.postingDate, 3);
  for (const line of adjusted) {
    for (const { id: findingId, cause, quantity, evidence } of line.findings) {
      if (quantity === 0 || cause === 'unexplained') continue;
      const { image, documentNumber } = evidence[0];
      // By the document, so that both lines of a DAC go the same way.
      const reverseOwnerTransaction = cause === 'missing-at-depot' && Number(documentNumber.at(-1)) % 2 === 0;
      if (cause === 'violated') depot.reenterViolation(image, mendedOn);
      if (cause === 'missing-at-depot' && !reverseOwnerTransaction) depot.depotPosts(image, mendedOn);
      const body = { findingId, cause, date, reverseOwnerTransaction, confirm: true };
      const { correction } = await service.api.post(`/v1/runs/${run.id}/lines/${keyOf(line)}/corrections`, body);
      depot.post(imagesOf(correction.records), date);
      done.push({
        way: reverseOwnerTransaction ? 'owner-reversed' : cause,
        documents: evidence.map((record) => documentOn(line, record)),
      });
    }
  }
  return done;
}

/** A run's findings that are about the transactions of earlier corrections. */
function findingsOn(done: Json[], { adjusted }: Json) {
  const corrected = new Set(done.flatMap(({ documents }) => documents));
  return adjusted.flatMap((line) =>
    line.findings.filter(({ evidence: [first] }) => first && corrected.has(documentOn(line, first))),
  );
}

test.each([
  ['active', ACTIVITIES.monthly],
  ['full', ACTIVITIES.quarterly],
])(
  'in %s scope, what is corrected is neither adjusted again nor blamed',
  async (scope, activity) => {
    const world = new World({
      seed: 5,
      start: '2024-05-01',
      stockNumbers: 120,
      activities: [activity],
    });
    const [depot] = world.depots;
    await send(service.api, world.reference);

    // Nobody researches the first cycle's lost records, so that the second has late postings too.
    await playCycle(depot, { faultRate: 0.35, causes: ['missing-at-owner', 'missing-at-depot'] });
    const faulty = await playCycle(depot, FAULTS);
    const done = await research(depot, faulty);
    expect(faulty.run.scope).toBe(scope);
    expect([...new Set(done.map(({ way }) => way))].sort()).toEqual([
      ...['already-posted', 'correction-in-infloat', 'late-posting', 'missing-at-depot', 'missing-at-owner'],
      ...['owner-reversed', 'rekeyed-in-infloat', 'violated'],
    ]);
    const cases = await service.api.all(`/v1/cases?runId=${faulty.run.id}`);
    const left = new Map(cases.map((each) => [keyOf(each), each.remaining]));
    for (const line of faulty.adjusted) {
      const unexplained = line.findings.find(({ cause }) => cause === 'unexplained')?.quantity ?? 0;
      const shared = cases.find(({ nsn, otherCondition }) => nsn === line.nsn && otherCondition === line.condition);
      const path = `/v1/runs/${faulty.run.id}/lines/${line.nsn}/${line.condition}`;
      const remaining = shared ? (await service.api.get(path)).remaining : left.get(keyOf(line));
      expect(remaining ?? line.adjustment).toBe(unexplained);
    }

    // A late posting inside the window showed on no line last time (E-024P 5b(1)(b)), so other lines may be adjusted.
    const quiet = await playCycle(depot, { faultRate: 0 });
    const explained = faulty.adjusted.filter(({ findings }) => findings.every(({ cause }) => cause !== 'unexplained'));
    expect(explained.length).toBeGreaterThan(20);
    expect(quiet.adjusted.map(keyOf).filter((key) => explained.map(keyOf).includes(key))).toEqual([]);
    expect(findingsOn(done, quiet).filter(({ quantity }) => quantity !== 0)).toEqual([]);

    // A balanced line has no findings. Only new faults on corrected lines can show whether a correction is blamed.
    const again = await playCycle(depot, {
      ...FAULTS,
      causes: ['missing-at-owner', 'missing-at-depot', 'violated', 'already-posted', 'rekeyed-in-infloat'],
    });
    const corrected = await research(depot, again);
    const findings = findingsOn(corrected, await playCycle(depot, { faultRate: 1, causes: ['unexplained'] }));
    expect(findings.filter(({ cause }) => cause === 'corrected-earlier').length).toBeGreaterThan(20);
    expect(findings.filter(({ quantity }) => quantity !== 0)).toEqual([]);
  },
  400_000,
);

test('corrections dated after the next cutoff are not made a second time by its run', async () => {
  const activities = [{ ...ACTIVITIES.quarterly, ric: 'SLT' }];
  const world = new World({ seed: 6, start: '2024-05-01', stockNumbers: 120, activities });
  const [depot] = world.depots;
  await send(service.api, world.reference);
  const faulty = await playCycle(depot, FAULTS);
  await research(depot, faulty, plus(depot.coming.cutoff, 1));
  const explained = faulty.adjusted.filter(({ findings }) => findings.every(({ cause }) => cause !== 'unexplained'));

  const { run, differences } = await postCycle(depot, { faultRate: 0 });
  const lines = await service.api.all(`/v1/runs/${run.id}/lines`);
  const mended = lines.map((l) => [keyOf(l), l.adjustment + (l.carried ?? 0)]).filter(([, quantity]) => quantity !== 0);
  expect(mended).toEqual(differences);
  expect(lines.filter(({ carried }) => carried).length).toBeGreaterThan(10);
  const after = await playCycle(depot, { faultRate: 0 });
  for (const adjusted of [lines.filter(({ outcome }) => outcome === 'adjusted'), after.adjusted])
    expect(adjusted.map(keyOf).filter((key) => explained.map(keyOf).includes(key))).toEqual([]);
}, 400_000);
