import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { JUNE, MAY, type World, warningsOf } from '../proof/world.ts';
import { refusal, sharedService } from '../service/support.ts';
import type { Api, Json } from '../support/service.ts';
import { CLOSING, casesOf, setControls, withGains } from './support.ts';

const service = sharedService(null);
let [first, firstAgain, second, third, researcher]: Api[] = [];

beforeAll(async () => {
  const { api } = service;
  first = await api.asPerson('First Monitor', 'monitor');
  firstAgain = await api.asPerson('first  MONITOR', 'admin');
  second = await api.asPerson('Second Monitor', 'monitor');
  third = await api.asPerson('Third Monitor', 'monitor');
  researcher = await api.asPerson('Researcher', 'researcher');
});
beforeEach(() => setControls(service.api, { approvalValue: null }));

const turnOn = (approvalValue: string | number = '1000.00') => setControls(service.api, { approvalValue });
const requestOf = (world: World, more = {}) => ({ ric: world.ric, cutoff: MAY, postingDate: '2026-05-14', ...more });
const posting = (api: Api, run: Json) => refusal(api, 'POST', `/v1/runs/${run.id}/post`, { acknowledge: true });
const approving = (api: Api, run: Json, body = {}) => refusal(api, 'POST', `/v1/runs/${run.id}/approve`, body);
const inboxOf = async (api: Api, { ric }: World) =>
  (await api.all(`/v1/approvals?mine=true&ric=${ric}`)).map(
    ({ action, status, next }) => `${action} ${status} ${next}`,
  );
const OK = '200 undefined';

async function preview(quantities: number[], more = {}) {
  const world = await withGains(service.api, ...quantities);
  await world.sendFiles(MAY);
  return { world, run: await first.run(requestOf(world, more)) };
}

describe('posting', () => {
  test('above the limit it takes a second person, whichever key the first one uses', async () => {
    const { world, run } = await preview([60, 41]);
    await turnOn();
    expect(await posting(first, run)).toBe('409 approval-required');
    expect(await world.sent()).toEqual([]);
    expect([await inboxOf(first, world), await inboxOf(second, world), await inboxOf(researcher, world)]).toEqual([
      [],
      ['post waiting decide'],
      [],
    ]);
    expect([await approving(first, run), await approving(firstAgain, run)]).toEqual([
      '409 same-person',
      '409 same-person',
    ]);

    expect([await approving(second, run), await approving(second, run)]).toEqual([OK, OK]);
    expect(await world.sent()).toEqual([]);
    expect([await inboxOf(first, world), await inboxOf(second, world)]).toEqual([['post approved carry-out'], []]);
    expect(await posting(second, run)).toBe('409 same-person');
    expect([await posting(first, run), await posting(first, run)]).toEqual([OK, OK]);
    expect((await world.sent()).sort()).toEqual(['D8B 41', 'D8B 60']);
    expect(await first.all(`/v1/approvals?runId=${run.id}`)).toMatchObject([
      {
        status: 'used',
        value: '1010.00',
        askedBy: 'First Monitor',
        decidedBy: 'Second Monitor',
        usedBy: 'First Monitor',
      },
    ]);
    const [entry] = await first.all(`/v1/audit?subject=runs/${run.id}&action=run.posted`);
    expect(entry.sentence).toBe(
      `First Monitor posted run ${run.id} of ${world.ric} for the cutoff of ${MAY}, approved by Second Monitor.`,
    );
  });

  test('at the limit, or with controls off, one person does', async () => {
    const [atLimit, above] = [await preview([100]), await preview([5000])];
    expect(await posting(first, above.run)).toBe(OK);
    await turnOn(1000);
    expect(await posting(first, atLimit.run)).toBe(OK);
  });

  test('an approval lapses on a retry, and cannot be given for results that were not seen', async () => {
    const { run } = await preview([500]);
    await turnOn();
    const seen = (await second.post(`/v1/runs/${run.id}/approve`)).approval;
    await third.post(`/v1/runs/${run.id}/retry`);
    expect((await first.settled(`/v1/runs/${run.id}`)).approval.latest.status).toBe('lapsed');
    expect(await posting(first, run)).toBe('409 approval-required');
    expect(await approving(third, run)).toBe('409 same-person');
    expect(await approving(second, run, { digest: seen.digest })).toBe('409 results-changed');
    expect(await refusal(second, 'POST', `/v1/approvals/${seen.latest.id}/approve`)).toBe('409 results-changed');
    expect([await approving(second, run), await posting(first, run)]).toEqual([OK, OK]);
  });

  test('an approved run whose inputs then change is not posted', async () => {
    const { world, run } = await preview([500]);
    await turnOn();
    await second.post(`/v1/runs/${run.id}/approve`);
    await world.owner.sendBalances(MAY, { misstate: { 1: 7 } });
    expect(await posting(first, run)).toBe('409 inputs-changed');
  });

  test('automatic posting never passes it, and leaves a request', async () => {
    await turnOn();
    const { world, run } = await preview([500], { post: true });
    expect(run).toMatchObject({ status: 'ready', error: { code: 'approval-required' } });
    expect(await inboxOf(second, world)).toEqual(['post waiting decide']);
    await second.post(`/v1/runs/${run.id}/approve`);
    await first.post(`/v1/runs/${run.id}/retry`, { post: true });
    expect((await first.settled(`/v1/runs/${run.id}`)).status).toBe('ready');
    expect(await world.sent()).toEqual([]);
  });

  test('a declined request comes back to its asker, and posts nothing', async () => {
    const { world, run } = await preview([500]);
    await turnOn();
    const { id } = (await first.post(`/v1/runs/${run.id}/ask`)).approval.latest;
    expect(await refusal(researcher, 'POST', `/v1/approvals/${id}/approve`)).toBe('403 forbidden');
    await second.post(`/v1/approvals/${id}/decline`, { note: 'Wait for the history.' });
    expect(await inboxOf(first, world)).toEqual(['post declined null']);
    expect(await refusal(first, 'POST', `/v1/approvals/${id}/carry-out`)).toBe('409 not-approved');
    expect(await posting(first, run)).toBe('409 approval-required');
  });
});

describe('after posting', () => {
  async function posted(...quantities: number[]) {
    const world = await withGains(service.api, ...quantities);
    const run = await world.cycle(MAY);
    await turnOn();
    return { world, run };
  }

  test('voiding needs an approval of its own, for the date that was asked', async () => {
    const { world, run } = await posted(500);
    const voiding = (date: string) =>
      refusal(first, 'POST', `/v1/runs/${run.id}/void`, { reason: 'Wrong file.', date });
    expect(await approving(second, run)).toBe('409 nothing-to-approve');
    expect([await voiding('2026-05-20'), await approving(first, run), await approving(second, run)]).toEqual([
      '409 approval-required',
      '409 same-person',
      OK,
    ]);
    expect(await voiding('2026-05-21')).toBe('409 approval-required');
    expect([await approving(second, run), await voiding('2026-05-21')]).toEqual([OK, OK]);
    expect(await world.sent()).toEqual(['D8B 500', 'D8B -500']);
  });

  test('a large correction and its undo each need one, which serves once', async () => {
    const { world, run } = await posted(500, 50);
    const body = { findingId: '1', date: '2026-05-20' };
    const correcting = (line: number, more = {}) =>
      researcher.request('POST', `${world.linePath(run, line)}/corrections`, { ...body, ...more });
    expect((await correcting(1, { preview: true })).body.approvalGrounds).toEqual([
      'Its $5,000.00 is above the limit of $1,000.00.',
    ]);
    expect(await inboxOf(second, world)).toEqual([]);
    const { body: refused } = await correcting(1);
    expect([refused.code, (await correcting(1)).body.approvalId]).toEqual(['approval-required', refused.approvalId]);
    expect((await correcting(2)).status).toBe(201);
    expect(await world.sent(1)).toEqual(['D8B 500']);

    await second.post(`/v1/approvals/${refused.approvalId}/approve`);
    expect(await refusal(first, 'POST', `/v1/approvals/${refused.approvalId}/carry-out`)).toBe('403 forbidden');
    await Promise.all([1, 2].map(() => researcher.request('POST', `/v1/approvals/${refused.approvalId}/carry-out`)));
    expect(await world.sent(1)).toEqual(['D8B 500', 'D8A 500', 'D8B -500']);

    const [{ id }] = (await world.line(run, 1)).corrections;
    const undoing = () => researcher.request('POST', `/v1/corrections/${id}/undo`, { date: body.date });
    await second.post(`/v1/approvals/${(await undoing()).body.approvalId}/approve`);
    expect((await undoing()).status).toBe(201);
    expect((await correcting(1)).body.code).toBe('approval-required');
  });

  test('closing takes a reason and a class, and a mandatory case a second person too', async () => {
    const { world, run } = await posted(2000, 500);
    const [mandatory] = await casesOf(world, '&mandatory=true');
    const optional = await first.post('/v1/cases', { runId: run.id, nsn: world.nsn(2), condition: 'A' });
    const closing = ({ id }: Json, body: object) => researcher.request('PATCH', `/v1/cases/${id}`, body);
    expect((await closing(optional, { status: 'closed' })).body.code).toBe('reason-required');
    expect((await closing(optional, { ...CLOSING, errorClass: 'gremlins' })).body.code).toBe('invalid-request');
    expect((await closing(optional, CLOSING)).body).toMatchObject({ ...CLOSING, closedBy: 'Researcher' });

    const asked = await closing(mandatory, { ...CLOSING, note: 'Counted on 20 May.' });
    expect([asked.status, asked.body.code]).toEqual([409, 'approval-required']);
    expect(await first.get(`/v1/cases/${mandatory.id}`)).toMatchObject({ status: 'open', notes: [] });
    const approve = (api: Api) => api.post('/v1/approvals/bulk', { ids: [asked.body.approvalId], step: 'approve' });
    expect((await approve(researcher)).items).toMatchObject([{ problem: { code: 'same-person' } }]);
    expect((await approve(second)).items).toMatchObject([{ problem: null }]);
    await researcher.post(`/v1/approvals/${asked.body.approvalId}/carry-out`);
    expect(await first.get(`/v1/cases/${mandatory.id}`)).toMatchObject({
      ...CLOSING,
      notes: [{ text: 'Counted on 20 May.' }],
    });
    expect((await closing(mandatory, { errorClass: 'theft' })).body.code).toBe('approval-required');

    expect(await first.all(`/v1/reports/error-classes?ric=${world.ric}`)).toMatchObject([
      { errorClass: 'count', closed: 2, resolved: 0, late: 2, value: '25000.00', remainingValue: '25000.00' },
    ]);
    expect(await first.all(`/v1/reports/error-classes?ric=${world.ric}&quarter=2026-Q2`)).toEqual([]);
  });

  test('with controls off, a case closes as it did', async () => {
    const world = await withGains(service.api, 2000);
    await world.cycle(MAY);
    const [{ id }] = await casesOf(world);
    expect(await researcher.call('PATCH', `/v1/cases/${id}`, { status: 'closed' })).toMatchObject({
      status: 'closed',
      reason: null,
    });
  });
});

describe('side doors', () => {
  const lenient = { policy: { mandatoryResearch: { value: '9000000.00' } } };

  test("a run's own policy is a warning that needs no acknowledging, until controls are on", async () => {
    const off = await preview([5], { ...lenient, post: true });
    expect(off.run.status).toBe('posted');
    expect(off.run.warnings).toEqual([
      {
        code: 'own-policy',
        message: 'The run has a policy of its own: mandatoryResearch.value is 9000000.00, not 16000.00.',
      },
    ]);
    await turnOn();
    const on = await preview([5], { ...lenient, post: true });
    expect(on.run).toMatchObject({ status: 'ready', error: { code: 'approval-required' } });
    const same = await preview([5], { policy: { mandatoryResearch: { value: 16_000 } }, post: true });
    expect(same.run).toMatchObject({ status: 'posted', warnings: [] });
  });

  test('a depot that is made not accountable is told of on the batch, and its next run needs approval', async () => {
    const world = await withGains(service.api, 5);
    await world.cycle(MAY);
    const batch = await first.load('activities', `ric,accountable,operator\n${world.ric},N,dla`);
    expect(batch.warnings).toEqual([
      {
        code: 'activity-changed',
        message: `${world.ric} was accountable, and is now not accountable. That changes how it is reconciled.`,
      },
    ]);
    await world.sendFiles(JUNE);
    await turnOn();
    const run = await first.run({ ric: world.ric, cutoff: JUNE, postingDate: '2026-06-11' });
    expect(warningsOf(run)).toContain('activity-changed');
    expect([await posting(first, run), await approving(second, run), await posting(first, run)]).toEqual([
      '409 approval-required',
      OK,
      OK,
    ]);
    await world.sendFiles('2026-07-07');
    expect(warningsOf(await world.preview('2026-07-07'))).not.toContain('activity-changed');
  });

  test('no run can set the controls', async () => {
    const world = await withGains(service.api, 5);
    expect(await refusal(first, 'POST', '/v1/runs', requestOf(world, { policy: { approvalValue: null } }))).toBe(
      '400 invalid-policy',
    );
  });
});
