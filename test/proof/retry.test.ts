import { expect, test } from 'vitest';
import { toIso } from '../../src/records/dates.ts';
import { today } from '../../src/runs/today.ts';
import { sharedService } from '../service/support.ts';
import { query } from '../support/postgres.ts';
import { GAIN, JUNE, MAY, World } from './world.ts';

const service = sharedService(null);

/** As if the preview had been made two days after May's cutoff, and had waited ever since. */
const backDate = (run) =>
  query(
    service.databaseUrl,
    `update runs set request = request || '{"postingDate": "2026-05-14"}',
      terms = terms || jsonb_build_object('postingDate', date '2026-05-14' - date '1970-01-01') where id = ${run.id}`,
  );

test('a retry refreshes a posting date that was left to default, and keeps one that was named', async () => {
  const world = await World.create(service.api);
  await world.sendFiles(MAY);
  const defaulted = await world.preview(MAY, { postingDate: undefined });
  await backDate(defaulted);
  const before = toIso(today());
  expect([before, toIso(today() + 1)]).toContain((await world.retry(defaulted)).postingDate);
  expect((await world.retry(await world.preview(MAY))).postingDate).toBe('2026-05-14');
});

test('with no other evidence, an adjustment with a defaulted date counts from the day on which it was posted', async () => {
  const world = await World.create(service.api);
  world.depot.post('04-28', GAIN);
  await world.sendFiles(MAY);
  const may = await world.preview(MAY, { postingDate: undefined });
  await backDate(may);
  await service.api.post(`/v1/runs/${may.id}/post`, { acknowledge: true });
  // The break leaves the roll-forward nothing to say.
  world.owner.drift('05-20', 1);
  expect((await world.line(await world.cycle(JUNE))).carried).toBe(50);
});

test('a retried preview posts by itself only if that is asked again', async () => {
  const world = await World.create(service.api);
  await world.sendFiles(MAY, { without: ['depot-history'] });
  const may = await world.preview(MAY, { post: true });
  await world.depot.sendHistory('05-14');
  expect(await world.retry(may)).toMatchObject({ status: 'ready', warnings: [], post: false });
  expect(await world.retry(may, { post: true })).toMatchObject({ status: 'posted', post: true });
});

test.each([
  [undefined, 'posted'],
  [{ post: false }, 'ready'],
])('a failed run shows that it was to post, and retried with %j it is %s', async (body, status) => {
  const world = await World.create(service.api);
  await world.sendFiles(MAY, { without: ['dzh'] });
  const may = await service.api.run({ ric: world.ric, cutoff: MAY, postingDate: '2026-05-14', post: true });
  expect(may).toMatchObject({ status: 'failed', post: true });
  await world.depot.sendBalances(MAY);
  expect((await world.retry(may, body)).status).toBe(status);
});
