import { expect, test } from 'vitest';
import { Activity, BACKORDERED, type Cycle, nsn, plus, refusal, sharedService } from './support.ts';

const service = sharedService();
const [CUTOFF, POSTED, NEXT] = ['2025-02-04', '2025-02-06', '2025-03-04'];
const ITEM = { item: BACKORDERED };
/** The owner has $500 of an item that the depot does not report: Type I. */
const TYPE_ONE: Cycle = {
  balances: [
    [1, 5, 5],
    [BACKORDERED, 50, null],
  ],
};

async function withRequest(dds = false) {
  const depot = await Activity.create(service.api, {
    accountable: false,
    operator: dds ? 'dla' : 'army',
    dds,
    months: [2, 3],
  });
  await depot.post(CUTOFF, TYPE_ONE);
  const list = (asOf = POSTED) => service.api.all(`/v1/follow-ups?ric=${depot.ric}&asOf=${asOf}`);
  const statuses = async (asOf: string) => (await list(asOf)).map(({ kind, status }) => `${kind} ${status}`);
  const next = async (postingDate = plus(NEXT, 2)) => {
    const run = await depot.preview(NEXT, TYPE_ONE, { postingDate });
    return [(await depot.outcomes(run))[`${BACKORDERED}A`], run.summary.records.DJA ?? 0];
  };
  return { depot, list, statuses, next };
}

test('posting opens a request and a freeze, and the next run takes the item to be under inventory', async () => {
  const { list, next } = await withRequest();
  expect(await list()).toMatchObject([
    { kind: 'inventory', status: 'open', nsn: nsn(BACKORDERED), dic: 'DJA', code: 'A', inventoryCutoff: '2025-02-15' },
    { kind: 'freeze', status: 'open', code: 'D', openedOn: POSTED },
  ]);
  expect(await next()).toEqual(['discrepant under-inventory', 0]);
});

test("the inventory's adjustment closes both, for as long as its batch stands", async () => {
  const { depot, list, statuses, next } = await withRequest();
  await depot.ownerHistory([
    ['D9A', 1, 'BEFORE50300001', plus(POSTED, -1), ITEM],
    ['D9A', -1, 'BEFORE50300001', '2025-02-17', ITEM],
    ['D9B', 1, 'ACCTNG50480001', '2025-02-17', ITEM],
    ['D8A', 1, 'SC070050630001', '2025-02-17', { ...ITEM, condition: 'H' }],
    ['D9A', 1, 'OTHERS50480001', '2025-02-17'],
  ]);
  expect(await statuses(NEXT)).toEqual(['inventory open', 'freeze open']);

  const batch = await depot.ownerHistory([['D8A', 0, 'COUNTS50490001', '2025-02-18', ITEM]]);
  expect(await list(NEXT)).toMatchObject(
    Array(2).fill({ status: 'closed', closedOn: '2025-02-18', closedByDocument: 'COUNTS50490001' }),
  );
  expect(await next()).toEqual(['discrepant 0', 1]);
  expect(await refusal(service.api, 'POST', `/v1/follow-ups/${(await list())[0].id}/cancel`, { reason: 'Late' })).toBe(
    '409 not-open',
  );

  await service.api.call('DELETE', `/v1/batches/${batch.id}`);
  expect(await statuses(NEXT)).toEqual(['inventory open', 'freeze open']);
});

test('cancelling sends the depot one DJA with management code N, and leaves the freeze to be lifted', async () => {
  const { api } = service;
  const { depot, list, statuses, next } = await withRequest();
  const [request, freeze] = await list();
  const cancel = ({ id }) => api.post(`/v1/follow-ups/${id}/cancel`, { reason: 'Found', date: '2025-02-10' });
  expect(await cancel(request)).toMatchObject({ status: 'cancelled', cancelReason: 'Found' });
  await cancel(request);
  expect(await statuses(NEXT)).toEqual(['inventory cancelled', 'freeze open']);
  await cancel(freeze);

  const [asked, cancelled, ...rest] = await (await api.as('depot', depot.ric)).all('/v1/feed');
  expect([cancelled, rest]).toMatchObject([{ dic: 'DJA', code: 'N', source: 'cancellation' }, []]);
  expect(cancelled.image).toBe(`${asked.image.slice(0, 71)}N5041    `);
  expect(await next()).toEqual(['discrepant 0', 1]);
});

test("a request lapses 20 days after the inventory's cutoff, but never at a DDS depot", async () => {
  const { statuses, next } = await withRequest();
  expect(await statuses('2025-03-07')).toEqual(['inventory open', 'freeze open']);
  expect(await statuses('2025-03-08')).toEqual(['inventory lapsed', 'freeze open']);
  expect([await next('2025-03-07'), await next('2025-03-08')]).toEqual([
    ['discrepant under-inventory', 0],
    ['discrepant 0', 1],
  ]);
  expect(await (await withRequest(true)).statuses('2026-01-01')).toEqual(['inventory open', 'freeze open']);
});

test('a balance that is still frozen is not frozen a second time', async () => {
  const { depot, statuses } = await withRequest();
  await depot.post(NEXT, TYPE_ONE, { postingDate: '2025-03-10' });
  expect(await statuses('2025-03-10')).toEqual(['inventory lapsed', 'freeze open', 'inventory open']);
  await depot.ownerHistory([['D9A', 50, 'COUNTS50790001', '2025-03-20', ITEM]]);
  expect(await statuses('2025-03-20')).toEqual(['inventory lapsed', 'freeze closed', 'inventory closed']);
});
