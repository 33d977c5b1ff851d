import { expect, test } from 'vitest';
import {
  Activity,
  CLASSIFIED,
  COSTLY,
  type Entry,
  FEB,
  linePath,
  MAR,
  nsn,
  plus,
  refusal,
  serialOf,
  sharedService,
  UNPROVEN,
} from './support.ts';

const service = sharedService();
const NO_SAMPLE = { policy: { samplePercent: 0, proof: 'off' } };

test('posting opens a case for each line on F-024D and G, queued by due date, control and value', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const preview = await depot.preview(
    FEB,
    {
      balances: [
        [1, 10, 11],
        [2, 10, 9, 'L'],
        [COSTLY, 10, 110],
        [COSTLY, 10, 11, 'F'],
        [CLASSIFIED, 10, 11],
      ],
    },
    NO_SAMPLE,
  );
  const queue = async (query = '') =>
    (await api.all(`/v1/cases?ric=${depot.ric}&${query}`, 2)).map((c) => serialOf(c.nsn) + c.condition);
  expect(await queue()).toEqual([]);
  await api.post(`/v1/runs/${preview.id}/post`, { acknowledge: true });
  const march = await depot.post(MAR, { balances: [[CLASSIFIED, 10, 15, 'B']] }, NO_SAMPLE);

  expect(await queue()).toEqual(['62A', '61A', '61F', '2L', '62B']);
  expect(await queue('control=classified')).toEqual(['62A', '62B']);
  expect(await queue(`dueBy=${plus(FEB, 47)}&nsn=${nsn(CLASSIFIED)}`)).toEqual(['62A']);
  expect(await queue(`runId=${march.id}&report=F-024D-1&cause=unexplained&assignee=`)).toEqual(['62B']);
  // It is on the list only for its stock number's other line, and the drill-down says the same as its case.
  expect(await api.get(linePath(preview, COSTLY, 'F'))).toMatchObject({
    mandatory: true,
    case: { mandatory: true, due: plus(FEB, 47) },
  });
});

test('a case is opened on demand for another adjusted line, and is assigned, annotated and closed', async () => {
  const { api } = service;
  const [depot, researcher] = [await Activity.create(api), await api.as('researcher')];
  const run = await depot.preview(
    FEB,
    {
      balances: [
        [1, 10, 11],
        [2, 10, 10],
      ],
    },
    NO_SAMPLE,
  );
  const about = (item: number) => ({ runId: run.id, nsn: nsn(item), condition: 'A' });
  expect(await refusal(researcher, 'POST', '/v1/cases', about(1))).toBe('409 run-not-posted');
  await api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
  expect(await refusal(researcher, 'POST', '/v1/cases', about(2))).toBe('422 nothing-to-research');

  const [opened, again] = [
    await researcher.request('POST', '/v1/cases', about(1)),
    await researcher.request('POST', '/v1/cases', about(1)),
  ];
  expect([opened.status, again.status, again.body]).toEqual([201, 200, opened.body]);
  expect(opened.body).toMatchObject({ status: 'open', cause: 'unexplained', mandatory: false, remaining: 1 });
  const change = (body) => researcher.call('PATCH', `/v1/cases/${opened.body.id}`, body);
  await change({ assignee: 'desk 4', status: 'in-progress', note: 'Asked the depot' });
  const listed = (query: string) => api.all(`/v1/cases?ric=${depot.ric}&${query}`);
  expect(await listed('status=active&assignee=desk 4')).toHaveLength(1);
  expect(await change({ status: 'closed', cause: 'violated', note: 'It stands' })).toMatchObject({
    ...{ status: 'closed', cause: 'violated', assignee: 'desk 4', closedAt: expect.any(String) },
    notes: [{ text: 'Asked the depot', author: 'researcher' }, { text: 'It stands' }],
  });
  expect(await listed('status=active')).toEqual([]);
});

test('causes roll up by depot, DIC and period, with their value and the stock numbers that repeat', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const lost = (dic: string, quantity: number, item: number, date: string): Entry => [
    dic,
    quantity,
    `${dic}${date.replaceAll('-', '')}${item}`,
    date,
    { item },
  ];
  await depot.post(FEB, {
    balances: [
      [1, 100, 105],
      [2, 100, 97],
    ],
    depot: [lost('D6A', 5, 1, '2025-01-25'), lost('A5A', 3, 2, '2025-01-25')],
  });
  await depot.post(
    MAR,
    {
      balances: [
        [1, 105, 112],
        [3, 100, 103],
      ],
      depot: [lost('D6A', 7, 1, '2025-02-25'), lost('D6A', 2, 3, '2025-02-25')],
    },
    UNPROVEN,
  );
  const rollUp = async (query: string) =>
    (await api.all(`/v1/causes?ric=${depot.ric}&${query}`, 2)).map((c) => [
      c.cause,
      c.dic,
      c.cutoff,
      c.findings,
      c.value,
      c.repeatStockNumbers,
    ]);
  expect(await rollUp('')).toEqual([
    ['missing-at-owner', 'D6A', MAR, 2, '90.00', [nsn(1)]],
    ['missing-at-owner', 'D6A', FEB, 1, '50.00', []],
    ['missing-at-owner', 'A5A', FEB, 1, '30.00', []],
    ['unexplained', '', MAR, 1, '10.00', []],
  ]);
  expect((await rollUp('by=dic'))[0]).toEqual(['missing-at-owner', 'D6A', null, 3, '140.00', [nsn(1)]]);
  expect(await rollUp(`by=cause&to=${FEB}`)).toEqual([['missing-at-owner', null, null, 2, '80.00', []]]);
  const csv = await api.get(`/v1/causes?ric=${depot.ric}&by=cause&to=${FEB}&format=csv`);
  expect(csv.split('\r\n')[1]).toBe('missing-at-owner,,,,2,8,80.00,0,');
});
