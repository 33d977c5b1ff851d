import { createHash } from 'node:crypto';
import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { GAIN, ISSUE, JUNE, MAY, SHIPMENT, World } from '../proof/world.ts';
import { refusal, sharedService } from '../service/support.ts';
import { ADMIN_KEY, type Json } from '../support/service.ts';
import { CLOSING, casesOf, openCase, setControls, withGains } from './support.ts';

const service = sharedService(null);
const fetched = (path: string) => fetch(service.api.url + path, { headers: { authorization: `Bearer ${ADMIN_KEY}` } });
const sha256 = (content: Uint8Array | string) => createHash('sha256').update(content).digest('hex');
const attachments = (id: number, name: string) => `/v1/cases/${id}/attachments?${new URLSearchParams({ name })}`;

describe('attachments', () => {
  test('a page comes back byte for byte, under its name, and only as a download', async () => {
    const world = await withGains(service.api, 2000);
    await world.cycle(MAY);
    const [{ id }] = await casesOf(world);
    const [name, page] = ['Zählung "1".html', '<script>alert(1)</script>\0'];
    const made = await service.api.request('POST', attachments(id, name), page);
    expect([made.status, made.body]).toMatchObject([201, { name, bytes: 26, sha256: sha256(page) }]);
    expect((await service.api.request('POST', attachments(id, name), page)).status).toBe(200);

    const answer = await fetched(`/v1/cases/${id}/attachments/${made.body.id}`);
    const [, plain, encoded] =
      /^attachment; filename="(.*)"; filename\*=UTF-8''(.*)$/.exec(answer.headers.get('content-disposition') ?? '') ??
      [];
    expect([await answer.text(), plain, decodeURIComponent(encoded)]).toEqual([page, 'Z_hlung__1_.html', name]);
    expect(['content-type', 'x-content-type-options'].map((header) => answer.headers.get(header))).toEqual([
      'application/octet-stream',
      'nosniff',
    ]);

    expect(await refusal(service.api, 'POST', attachments(id, 'large'), new Uint8Array(20 * 2 ** 20 + 1))).toBe(
      '413 attachment-too-large',
    );
    expect(await refusal(service.api, 'POST', attachments(id, 'empty'), '')).toBe('400 empty-file');
    expect(await refusal(service.api, 'POST', attachments(id, 'a\r\nb'), 'x')).toBe('400 invalid-request');
    expect((await service.api.get(`/v1/cases/${id}`)).attachments).toHaveLength(1);
  });
});

test("a line's evidence is one zip, in which each record names its batch and line", async () => {
  const { api } = service;
  const world = await World.create(api, { stock: { 1: 5000, 2: 10 } });
  world.both('04-15', ISSUE, { line: 2 });
  world.depot.post('04-28', ['D8A', 2000, GAIN[2]]);
  const run = await world.cycle(MAY);
  const row = `${world.ric},${world.nsn(1)},D7A,3,W1234561350009,A,2026-05-15`;
  const late = await api.load(
    'owner-history',
    `Issues of May\n\nric,nsn,dic,quantity,document_number,condition,date\n${row}`,
    { name: '=late.csv' },
  );
  const [{ id }] = await casesOf(world);
  await api.post(attachments(id, '../../count sheet.pdf'), 'counted');
  await api.call('PATCH', `/v1/cases/${id}`, { note: 'First line\nAPPROVALS' });
  await setControls(api, { approvalValue: 1000 });
  const { approvalId } = (await world.tryToCorrect(run, '05-20'))?.body ?? {};
  await (await api.asPerson('Reviewer', 'monitor')).post(`/v1/approvals/${approvalId}/approve`);
  await world.correct(run, '05-20');
  await setControls(api, { approvalValue: null });

  const answer = await fetched(`${world.linePath(run)}/evidence`);
  expect(answer.headers.get('content-type')).toBe('application/zip');
  const files = unzipSync(new Uint8Array(await answer.arrayBuffer()));
  const text = (name: string) => Buffer.from(files[name]).toString();
  const { SHA256SUMS: _sums, ...others } = files;
  expect(text('SHA256SUMS')).toBe(
    Object.entries(others)
      .map(([name, content]) => `${sha256(content)}  ${name}\n`)
      .join(''),
  );
  expect(Object.keys(files).filter((name) => name.includes('/'))).toEqual([
    expect.stringMatching(/^attachments\/\d+-\.\._\.\._count sheet\.pdf$/),
  ]);

  const records: Json[] = parse(text('source-records.csv'), { columns: true, bom: true });
  expect(records.map(({ Holds }) => Holds).sort()).toEqual([
    'depot-history',
    'dzh',
    'items',
    'owner-balances',
    'owner-history',
  ]);
  for (const record of records) {
    const file = await api.get(`/v1/batches/${record.Batch}/file`);
    expect(file.split('\n')[record.Line - 1]).toContain(world.nsn(1));
    expect(JSON.parse(text('batches.json')).find((batch) => batch.id === Number(record.Batch)).sha256).toBe(
      sha256(file),
    );
  }
  expect(records.find(({ Batch }) => Number(Batch) === late.id)).toMatchObject({ Line: '4', File: "'=late.csv" });

  const summary = text('summary.txt');
  const { Batch, Line } = records.find(({ Holds }) => Holds === 'depot-history');
  expect(summary).toContain(`D8A ${GAIN[2]} of 2026-04-28 (batch ${Batch}, line ${Line})`);
  expect(summary).toContain('+2000, or $20,000.00 at acquisition cost');
  expect(summary).toContain('as missing-at-owner, approved by Reviewer.');
  expect(summary.match(/^APPROVALS$/gm)).toHaveLength(1);
  expect(JSON.parse(text('approvals.json'))).toMatchObject([{ id: approvalId, status: 'used' }]);
  expect(JSON.parse(text('policy.json'))).toEqual(await api.get('/v1/policy'));
  expect(await refusal(api, 'GET', `${world.linePath(run, 7)}/evidence`)).toBe('404 not-found');
});

test('the audit trail filters by person, action and day, and each entry is a sentence', async () => {
  const { api } = service;
  const clerk = await api.asPerson('Audited Clerk', 'monitor');
  await clerk.call('PUT', '/v1/activities/AUD', { accountable: true, operator: 'dla' });
  await clerk.call('PUT', '/v1/mappings/audited', { fsc: 'Group' });
  const today = new Date().toISOString().slice(0, 10);
  const sentences = async (query: string) =>
    (await api.all(`/v1/audit?person=audited clerk&${query}`)).map(({ sentence }) => sentence);
  expect(await sentences(`action=mapping&from=${today}`)).toEqual(['Audited Clerk saved mapping audited.']);
  expect(await sentences('action=activity.saved')).toEqual([
    'Audited Clerk saved activity AUD, setting operator to dla, accountable to true.',
  ]);
  expect([await sentences('to=2020-01-01'), await sentences('from=2149-01-01')]).toEqual([[], []]);
  expect(
    (await api.all('/v1/audit')).filter(({ sentence }) => /undefined|NaN|object Object| did /.test(sentence)),
  ).toEqual([]);
});

describe('asking a depot', () => {
  async function asked() {
    const world = await World.create(service.api);
    world.owner.post('04-20', ISSUE);
    const run = await world.cycle(MAY);
    const { id } = await openCase(world, run);
    return {
      world,
      run,
      id,
      question: await service.api.post(`/v1/cases/${id}/questions`),
      depot: await service.api.as('depot', world.ric),
    };
  }

  test('only that depot sees the question, and the case waits for its answer', async () => {
    const { world, id, question, depot } = await asked();
    const other = await service.api.as('depot', 'ZZZ');
    expect(question).toMatchObject({
      nsn: world.nsn(1),
      record: { documentNumber: SHIPMENT[2] },
      text: expect.stringContaining('D7A W1234561180001 for 30'),
    });
    expect((await service.api.post(`/v1/cases/${id}/questions`)).id).toBe(question.id);
    expect([await depot.all('/v1/questions'), await other.all(`/v1/questions?ric=${world.ric}`)]).toEqual([
      [question],
      [],
    ]);
    expect((await depot.get('/v1/inbox')).questions).toBe(1);
    expect(await casesOf(world, '&waiting=true')).toMatchObject([{ id, status: 'in-progress' }]);

    const answering = (api, answer: string) => refusal(api, 'POST', `/v1/questions/${question.id}/answer`, { answer });
    expect([await answering(other, 'posted'), await answering(depot, 'other')]).toEqual([
      '404 not-found',
      '400 invalid-request',
    ]);
    expect([
      await answering(depot, 'will-post'),
      await answering(depot, 'will-post'),
      await answering(depot, 'posted'),
    ]).toEqual(['200 undefined', '200 undefined', '409 already-answered']);
    expect(await service.api.get(`/v1/cases/${id}`)).toMatchObject({
      waiting: false,
      answered: true,
      questions: [{ answer: 'will-post', answeredBy: world.ric }],
    });
    expect(await world.sent()).toEqual(['D8B 30']);
  });

  test.each([
    ['closed', ({ id }: Json) => service.api.call('PATCH', `/v1/cases/${id}`, CLOSING)],
    ['resolved', ({ world, run }: Json) => world.correct(run, '05-20', { confirm: true })],
    ['voided', ({ world, run }: Json) => world.void(run, '05-20')],
  ])('a question is withdrawn when its case is %s', async (_, finish) => {
    const setting = await asked();
    await finish(setting);
    expect(await setting.depot.all('/v1/questions')).toMatchObject([{ status: 'withdrawn' }]);
    expect(await refusal(service.api, 'POST', `/v1/cases/${setting.id}/questions`, { text: 'Well?' })).toBe(
      '409 case-not-active',
    );
  });

  test('a depot sees its own calendar, whichever it asks for', async () => {
    const { world, depot } = await asked();
    const neighbour = await world.neighbour();
    const cycles = await depot.all(`/v1/calendar?from=${MAY}&to=${JUNE}&ric=${neighbour.ric}`);
    expect(cycles.map(({ ric, cutoff }) => `${ric} ${cutoff}`)).toEqual([
      `${world.ric} ${MAY}`,
      `${world.ric} ${JUNE}`,
    ]);
  });
});

describe('finding things', () => {
  test('search finds items by any words of their latest name, and records by document number', async () => {
    const world = await World.create(service.api);
    await world.sendItems({ 1: { name: 'OLD WIDGET' } });
    await world.sendItems({ 1: { name: 'GASKET SPIRAL WOUND' } });
    world.both('04-20', ['D7A', 3, 'FINDME61100001']);
    world.depot.post('04-21', ['D8A', 4, 'FINDME61110002']);
    const run = await world.cycle(MAY);
    const search = (q: string, more = '') => service.api.get(`/v1/search?${new URLSearchParams({ q })}${more}`);
    expect([(await search('wound, gask')).items, (await search('old widget')).items]).toMatchObject([
      [{ nsn: world.nsn(1) }],
      [],
    ]);
    const found = async (q: string, more = '') =>
      (await search(q, more)).documents.map(({ heldIn, dic }) => `${heldIn} ${dic}`).sort();
    expect(await found('findme-6110-0001')).toEqual(['depot-history A5A', 'owner-history D7A']);
    expect([await found('FINDME6'), await found('FINDME6', '&from=2026-04-21')].map(({ length }) => length)).toEqual([
      3, 1,
    ]);
    const [{ image }] = await world.feed();
    expect((await search(image.slice(29, 43))).documents).toMatchObject([
      { heldIn: 'sent', runId: run.id, dic: 'D8B' },
    ]);
  });

  test('the lines behind a figure add up to it, across runs and pages', async () => {
    const world = await withGains(service.api, 5, 7, 7);
    await world.cycle(MAY);
    world.owner.post('05-20', ISSUE);
    await world.cycle(JUNE);
    const behind = async (query: string) =>
      (await service.api.all(`/v1/accuracy/lines?ric=${world.ric}&${query}`, 2)).map(({ value }) => Number(value));
    expect(await behind('figure=adjustments')).toEqual([300, 70, 70, 50]);
    expect((await service.api.get(`/v1/accuracy?ric=${world.ric}`)).total.adjustments.gross).toBe('490.00');
    expect([
      await behind('cause=missing-at-depot'),
      await behind(`to=${MAY}`),
      await behind('figure=location-errors'),
    ]).toEqual([[300], [70, 70, 50], []]);
  });

  test('the feed can be read with the latest posting first', async () => {
    const [forward, backward] = [
      await service.api.all('/v1/feed'),
      await service.api.all('/v1/feed?latestFirst=true', 7),
    ];
    const postings = (records: Json[]) => [...new Set(records.map(({ postedAt }) => postedAt))];
    expect(postings(backward)).toEqual(postings(forward).reverse());
    expect(backward.map(({ id }) => id).sort()).toEqual(forward.map(({ id }) => id).sort());
  });
});
