import { ACTIVITIES, type SimulatedCycle, World } from '../../src/simulator/index.ts';
import { send } from '../faults/scenario.ts';
import { ASKED, Counting, CUTOFF } from '../inventories/support.ts';
import { DELIVERY, GAIN, ISSUE, JULY, JUNE, MAY, SHIPMENT, World as TrueBooks } from '../proof/world.ts';
import type { Api, Json } from '../support/service.ts';
import { sendAndWatch, trySend, watchedWorld } from '../watch/support.ts';
import { interchange, SETS, status } from '../x12/support.ts';

export const [ACCOUNTABLE, NOT_ACCOUNTABLE] = [ACTIVITIES.quarterly.ric, ACTIVITIES.service.ric];

async function correctOne(api: Api, runId: number, date: string): Promise<void> {
  const lines = await api.all(`/v1/runs/${runId}/lines?outcome=adjusted`);
  const line = lines.find(({ findings }) => findings[0]?.cause === 'missing-at-owner');
  const correction = { findingId: line.findings[0].id, date, acknowledge: true, note: 'Posted from the DZK.' };
  await api.post(`/v1/runs/${runId}/lines/${line.nsn}/${line.condition}/corrections`, correction);
}

/** Spoils the quantity of two DZK, and returns the first as it was. */
function spoil(cycle: SimulatedCycle): string {
  const batch = cycle.batches.find(({ kind }) => kind === 'depot') as SimulatedCycle['batches'][number];
  const records = batch.source.split('\n').filter((record) => record.startsWith('DZK'));
  for (const record of records.slice(0, 2))
    batch.source = batch.source.replace(record, () => `${record.slice(0, 25)}O${record.slice(26)}`);
  return records[0] as string;
}

/** A line that is held and one that is released; records that are sent again, called off and outstanding; a void. */
async function keepDoubts(api: Api): Promise<void> {
  const world = await TrueBooks.create(api, { stock: { 1: 100, 2: 100, 3: 100, 4: 100, 5: 100 } });
  for (const line of [1, 2, 3]) world.depot.post('04-28', GAIN, { line });
  await world.cycle(MAY, { pull: false });
  await world.owner.pull('05-14', { times: 0 });
  for (const line of [4, 5]) world.depot.drift('05-20', -line, line);
  await world.cycle(JUNE, { release: world.release(5) });
  const [again, off] = await world.outstanding();
  await api.post(`/v1/outstanding/${again.id}/resend`, { reason: 'The owner lost it.', date: '2026-06-12' });
  await api.post(`/v1/outstanding/${off.id}/call-off`, { reason: 'The owner refused it.' });
  await world.owner.pull('06-12');
  await world.void(await world.cycle(JULY), '07-17');
  await world.run(JULY, { on: '07-17' });
}

/** Watch items that have been sent, have reached a cutoff with a note and a question, and are open. */
async function keepWatch(api: Api): Promise<void> {
  const world = await watchedWorld(api, { stock: { 1: 100, 2: 10_000, 3: 100 } });
  world.depot.post('05-15', GAIN);
  world.owner.post('05-16', ['D7A', 5000, ISSUE[2]], { line: 2 });
  const [sent, asked] = (await sendAndWatch(world, '05-25')).listed;
  await trySend(world, sent, '05-25', { acknowledge: true });
  await api.post(`/v1/watch-items/${asked.id}/questions`, { due: '2026-06-01' });
  await api.call('PATCH', `/v1/watch-items/${asked.id}`, { status: 'set-aside', note: 'The depot is looking.' });
  await world.owner.pull('05-26');
  await world.cycle(JUNE);
  world.depot.post('06-15', SHIPMENT, { line: 3 });
  await sendAndWatch(world, '06-25');
}

/** People, approvals that were used and that wait, a pairing, a named cause, a shared case, a question and a file. */
async function keepTeamwork(api: Api): Promise<void> {
  const world = await TrueBooks.create(api, { stock: { '1A': 5000, '1F': 5000, 2: 100, '3L': 100 } });
  world.depot.post('04-20', ['DAC', 2000, 'SW310061100001', { newCondition: 'F' }], { inHistory: false });
  world.depot.post('04-20', GAIN, { line: 2 });
  world.owner.post('05-10', ['D8A', 50, 'ZZ999999999999'], { line: 2 });
  world.owner.post('05-11', ISSUE, { line: 2 });
  world.depot.post('05-15', SHIPMENT, { line: 2 });
  world.depot.drift('04-20', 3, '3L');
  const run = await world.cycle(MAY);
  await world.cycle(JUNE);
  const { history } = await world.line(run, 2, { refresh: false });
  await api.post(`${world.linePath(run, 2)}/pairings`, {
    records: [...history.owner, ...history.depot].filter(({ dic }) => dic === 'D8A'),
    note: 'One voucher.',
  });
  const [lasting] = await api.all(`/v1/cases?nsn=${world.nsn(3)}`);
  const { id } = await api.post(`/v1/cases/${lasting.id}/questions`, {
    text: 'Is the contract open?',
    due: '2026-07-01',
  });
  await api.post(`/v1/questions/${id}/answer`, { answer: 'other', text: 'It is.' });
  await api.post(`/v1/cases/${lasting.id}/attachments?name=contract.txt`, 'SP070026C0001');

  await api.call('PUT', '/v1/controls', { approvalValue: 10 });
  const named = { cause: 'missing-at-owner', dic: 'DAC', documentNumber: 'SW310061100001' };
  const asked = await world.tryToCorrect(run, '06-20', { finding: { cause: 'unexplained' }, named, confirm: true });
  await (await api.asPerson('Reviewer', 'monitor')).post(`/v1/approvals/${asked?.body.approvalId}/approve`);
  await api.post(`/v1/approvals/${asked?.body.approvalId}/carry-out`);
  await api.request('PATCH', `/v1/cases/${lasting.id}`, {
    status: 'closed',
    errorClass: 'count',
    reason: 'Recounted.',
  });
}

/** Inventories that are posted with a case, held and released, cancelled by the depot and scheduled; a due-in file. */
async function keepInventories(api: Api): Promise<void> {
  const depot = await Counting.create(api, {
    stock: { 1: 5000, 2: 100, 3: 100, 4: 100 },
    activity: { operator: 'dla' },
  });
  const [posted, released] = [await depot.request(1), await depot.request(2), await depot.request(3)];
  await api.post('/v1/inventory-schedules', { ric: depot.ric, date: ASKED, room: 2 });
  await depot.owner.sendBalances(CUTOFF);
  await depot.violate(depot.owner.record('05-18', DELIVERY, { line: 2 }));
  await depot.send([depot.record('CK4', 3), depot.record('DJB', 4, { inventoryType: 'A', cutoff: '05-25' })], '05-12');
  await depot.count({ 1: 3000, 2: 150 });
  await depot.post(posted);
  await depot.act(released, 'release', { condition: 'A', quantity: 100 });
  const row = `${depot.world.nsn(2)},${DELIVERY[2]},0001,${depot.ric},50,2026-04-01`;
  await api.load('due-ins', `nsn,document_number,line_item,ric,due_quantity,ship_date\n${row}`, { asOf: ASKED });
}

/** An activity with overrides and partner ids, an interchange with an announcement and a reject, and its 997. */
async function keepX12(api: Api): Promise<void> {
  const partners = { sender: { qualifier: '10', id: 'SC0700' }, receiver: { qualifier: '10', id: 'SW3100' } };
  const layouts = { x12: { 846: { ignored: '63' } } };
  await api.call('PUT', '/v1/activities/SXX', { accountable: true, operator: 'dla', partners, layouts });
  const sets = [SETS[846], status('X4', 'QTY*46*1'), SETS[945]];
  const { id } = await api.load('depot', interchange(sets).replaceAll('M4*SMS', 'M4*SXX'), { asOf: '2026-08-20' });
  await api.get(`/v1/batches/${id}/997`);
}

/** A little of everything that is stored: each kind of batch and of depot, rejects, a correction and a case note. */
export async function keepBooks(api: Api): Promise<void> {
  const activities = [ACTIVITIES.quarterly, ACTIVITIES.service];
  const world = new World({ seed: 7, start: '2026-01-01', stockNumbers: 12, activities });
  await send(api, world.reference);
  await api.call('PATCH', '/v1/policy', { researchDays: 40 });
  for (const ric of [ACCOUNTABLE, NOT_ACCOUNTABLE, ACCOUNTABLE]) {
    const depot = world.depot(ric);
    const first = (await api.all('/v1/runs')).length === 0;
    const cycle = depot.next({
      faultRate: 0.6,
      itemErrors: 3,
      ...(first && { causes: ['missing-at-owner', 'violated'] }),
    });
    const mended = first && spoil(cycle);
    for (const id of await send(api, cycle.batches)) await api.settled(`/v1/batches/${id}`);
    if (mended) {
      const [reentered, dismissed] = await api.all('/v1/rejects');
      await api.post(`/v1/rejects/${reentered.id}/reenter`, { record: mended });
      await api.post(`/v1/rejects/${dismissed.id}/dismiss`, { reason: 'The depot cannot find it.' });
    }
    const { id } = await api.runAndPost(cycle.request);
    if (first) await correctOne(api, id, cycle.request.postingDate);
    const feed = (await api.all('/v1/feed')).filter(({ runId }) => runId === id);
    if (first) depot.post(feed.map(({ image }) => image));
  }
  const [researched] = await api.all('/v1/cases?status=open');
  await api.call('PATCH', `/v1/cases/${researched.id}`, { assignee: 'desk 4', note: 'Asked the depot for a count.' });
  await keepDoubts(api);
  await api.call('PUT', '/v1/mappings/classes?kind=supply-classes', { fsc: 'Group', manager_ric: { value: 'S9C' } });
  await api.load('supply-classes', 'Group,Title\n9999,Miscellaneous\n', { mapping: 'classes' });
  await keepWatch(api);
  await keepInventories(api);
  await keepX12(api);
  await keepTeamwork(api);
}

/** The answer at a path, with every page of a list. */
export async function read(api: Api, path: string): Promise<Json> {
  const answer = await api.get(path);
  return answer.items ? api.all(path) : answer;
}

/** What the service says of all that it stores, by path. Nothing here depends on today's date. */
export async function readBooks(api: Api): Promise<Record<string, Json>> {
  const answers: Record<string, Json> = {};
  const keep = async (path: string) => {
    answers[path] = await read(api, path);
    return answers[path];
  };
  for (const list of [
    'activities',
    'feed',
    'corrections',
    'rejects',
    'accuracy',
    'outstanding',
    'mappings',
    'approvals',
    'questions',
    'people',
    'controls',
    'retention',
    'watches',
    'watch-items',
  ])
    await keep(`/v1/${list}`);
  for (const { id } of await keep('/v1/webhooks')) await keep(`/v1/webhooks/${id}/deliveries`);
  await keep('/v1/follow-ups?asOf=2026-06-01');
  for (const { id } of await keep('/v1/inventories?asOf=2026-06-01'))
    await keep(`/v1/inventories/${id}?asOf=2026-06-01`);
  for (const report of ['F-335?quarter=2026-Q2&asOf=2026-06-01', 'F-240A', 'awaited-receipts?asOf=2026-06-01'])
    await keep(`/v1/reports/${report}`);
  for (const { id, form, removedAt } of await keep('/v1/batches')) {
    if (removedAt) continue;
    await keep(`/v1/batches/${id}/file`);
    if (form === 'x12') await keep(`/v1/batches/${id}/997`);
  }
  for (const { id } of await keep('/v1/cases')) {
    for (const file of (await keep(`/v1/cases/${id}`)).attachments)
      await keep(`/v1/cases/${id}/attachments/${file.id}`);
  }
  for (const { id } of await keep('/v1/runs')) {
    await keep(`/v1/runs/${id}/transactions`);
    const unequal = (await keep(`/v1/runs/${id}/lines`)).filter(({ outcome }: Json) => outcome !== 'balanced');
    const corrected = answers['/v1/corrections'].map(({ nsn }: Json) => nsn);
    for (const { nsn, condition } of unequal.filter(({ nsn }: Json, at: number) => at < 2 || corrected.includes(nsn)))
      await keep(`/v1/runs/${id}/lines/${nsn}/${condition.trim() || '_'}`);
  }
  return answers;
}
