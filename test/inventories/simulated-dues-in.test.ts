import { expect, test } from 'vitest';
import { ACTIVITIES, World } from '../../src/simulator/index.ts';
import { send, sharedService } from '../service/support.ts';

const service = sharedService(null);

const newWorld = () => new World({ seed: 5, start: '2025-03-01', stockNumbers: 120, activities: [ACTIVITIES.monthly] });
const FAULTS = { faultRate: 0.5, causes: ['missing-at-owner'] } as const;
const PLAN = { duplicates: 3, overdue: 4 };
const namesOf = (lines) => lines.map(({ nsn, lineItem }) => `${nsn} ${lineItem}`).sort();

test('a simulated due-in file shows just the duplicates and the overdue shipments that were planted', async () => {
  const { api } = service;
  const world = newWorld();
  const [depot] = world.depots;
  const { batches, request } = depot.next(FAULTS);
  const { batch, duplicates, overdue } = depot.duesIn(PLAN);
  await send(api, [...world.reference, ...batches], request.expectedCount);
  expect(await api.load(batch.kind, batch.source, { asOf: batch.asOf })).toMatchObject({
    status: 'loaded',
    rejected: 0,
  });

  const { id } = await api.run(request);
  const weighed = [];
  for (const { nsn, condition, findings } of await api.all(`/v1/runs/${id}/lines`)) {
    if (findings.length === 0) continue;
    const line = await api.get(`/v1/runs/${id}/lines/${nsn}/${condition}`);
    weighed.push(...line.findings.flatMap(({ dueIn }) => dueIn ?? []));
  }
  const suspected = weighed.filter(({ suspectedDuplicate }) => suspectedDuplicate);
  expect(duplicates).toHaveLength(PLAN.duplicates);
  expect(namesOf(suspected.flatMap(({ duesIn }) => duesIn))).toEqual(namesOf(duplicates));
  expect(weighed.length).toBeGreaterThan(suspected.length);

  const awaited = await api.all(`/v1/reports/awaited-receipts?asOf=${batch.asOf}`);
  expect(overdue).toHaveLength(PLAN.overdue);
  expect(namesOf(awaited.filter(({ depotQuantity }) => depotQuantity === 0))).toEqual(namesOf(overdue));
});

test('writing a due-in file leaves the books as they would have been', () => {
  const [plain, withFile] = [newWorld().depots[0], newWorld().depots[0]];
  for (const depot of [plain, withFile]) depot.next(FAULTS);
  withFile.duesIn(PLAN);
  expect(withFile.next(FAULTS)).toEqual(plain.next(FAULTS));
});
