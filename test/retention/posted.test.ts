import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { dumpDatabase } from '../../db/embedded/dump.ts';
import { verifyRun } from '../../src/service/runs/verify.ts';
import { scratch } from '../embedded/folders.ts';
import { read } from '../operations/books.ts';
import { AUGUST, DELIVERY, GAIN, ISSUE, JULY, JUNE, MAY, plus, World } from '../proof/world.ts';
import type { Api, Json } from '../support/service.ts';
import { countIn, dbAt, NEVER, removeUnder, restored, serviceOn, skipToRun } from './support.ts';

const finalRuns = async (api: Api) =>
  (await api.all('/v1/runs')).filter(({ status }) => ['posted', 'voided'].includes(status));

/** What the service says of its posted and voided runs, and of all that follows from them. */
async function answersOf(api: Api) {
  const paths = [
    'feed',
    'corrections',
    'cases',
    'rejects',
    'accuracy',
    'outstanding',
    'approvals',
    'inventories',
    'watch-items',
  ].map((list) => `/v1/${list}`);
  for (const { id } of await finalRuns(api)) {
    paths.push(...['', '/lines', '/transactions', '/reports/F-024A'].map((part) => `/v1/runs/${id}${part}`));
    for (const { nsn, condition } of (await api.get(`/v1/runs/${id}/lines?outcome=adjusted&limit=1`)).items) {
      const line = `/v1/runs/${id}/lines/${nsn}/${condition.trim() || '_'}`;
      paths.push(line, `${line}/sources`);
    }
  }
  const answers: Record<string, Json> = {};
  for (const path of paths) answers[path] = await (path.endsWith('/sources') ? api.get(path) : read(api, path));
  return answers;
}

async function expectVerified({ api, databaseUrl }: { api: Api; databaseUrl: string }) {
  const db = dbAt(databaseUrl);
  for (const { id } of await finalRuns(api))
    expect(await verifyRun(db, id), `run ${id}`).toMatchObject({ differences: [], withoutFile: [] });
}

test('after the harshest retention every run answers as before, and the next cycle goes as on an untouched copy', async () => {
  const service = await serviceOn();
  const { api, databaseUrl } = service;
  const world = await World.create(api, { stock: { 1: 100, 2: 100, 3: 100 } });
  for (const [month, cutoff] of [MAY, JUNE, JULY].entries()) {
    world.depot.post(plus(cutoff, -14), [GAIN[0], 10 + month, `SW31006118000${month}`], { line: 1 + month });
    world.owner.post(plus(cutoff, -1), [ISSUE[0], 5, `W123456118000${month}`], { line: 2 });
    await world.owner.sendBalances(plus(cutoff, -7));
    await world.sendFiles(cutoff);
    const wrong = await world.owner.sendBalances(cutoff, { misstate: { 1: 7 } });
    await world.preview(cutoff);
    await api.call('DELETE', `/v1/batches/${wrong.id}`);
    await api.load('owner-history', `no records ${month}`, { asOf: cutoff });
    if (cutoff === JUNE) await world.void(await world.run(cutoff, { pull: false }), plus(cutoff, 2));
    // Each cycle lies in partitions of its own, so that the full ones are rewritten.
    await world.run(cutoff, { pull: cutoff !== JULY });
    await skipToRun(databaseUrl, 256 * (month + 1));
  }
  const file = join(scratch(), 'qlr.backup');
  await dumpDatabase(databaseUrl, file, NEVER);
  const untouched = await serviceOn(await restored(file));
  const before = await answersOf(api);

  expect(await removeUnder(service)).toMatchObject({
    previews: { count: 3 },
    withdrawn: { count: 6 },
    originals: { count: 3 },
  });
  expect(await answersOf(api)).toEqual(before);
  expect(await answersOf(untouched.api)).toEqual(before);
  await expectVerified(service);

  world.depot.post('07-28', DELIVERY, { line: 3 });
  for (const { id, kind, asOf, cutoff, expectedCount, append } of Object.values(await world.sendFiles(AUGUST)).filter(
    Boolean,
  )) {
    const sent = { asOf, append, cutoff: cutoff ?? undefined, expectedCount: expectedCount ?? undefined };
    await untouched.api.load(kind, await api.get(`/v1/batches/${id}/file`), sent);
  }
  const request = { ric: world.ric, cutoff: AUGUST, postingDate: plus(AUGUST, 2) };
  const [ours, theirs] = await Promise.all(
    [api, untouched.api].map(async (each) => each.result((await each.runAndPost(request)).id)),
  );
  expect(ours).toEqual(theirs);
  expect(ours.transactions.filter(({ quantity }) => quantity > 0)).not.toEqual([]);
});

const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));

test.for(readdirSync(FIXTURES).filter((name) => name.endsWith('.qlrbackup')))(
  'the runs in %s verify and answer the same after the harshest retention',
  async (name) => {
    const service = await serviceOn(await restored(join(FIXTURES, name)));
    const { api, databaseUrl } = service;
    const [{ ric, cutoff }] = await api.all('/v1/runs?status=posted');
    const dead = await api.run({ ric, cutoff });
    const before = await answersOf(api);
    await removeUnder(service);
    expect((await api.request('GET', `/v1/runs/${dead.id}`)).status).toBe(410);
    expect(await countIn(databaseUrl, 'run_lines where run_id not in (select id from runs)')).toBe(0);
    expect(await answersOf(api)).toEqual(before);
    await expectVerified(service);
  },
);
