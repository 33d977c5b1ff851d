import { expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { query } from '../support/postgres.ts';
import { qlr } from '../support/service.ts';
import { Activity, FEB, linePath, nsn, sharedService } from './support.ts';

const service = sharedService();
/** More than a statement has parameters. */
const MANY = 66_000;

/** Re-enters a batch's one reject, and then copies the batch that this makes, as if there had been many more. */
async function reenterMany(batch, record: string) {
  const [reject] = await service.api.all(`/v1/batches/${batch.id}/rejects`);
  const { reenteredIn: id } = await service.api.post(`/v1/rejects/${reject.id}/reenter`, { record });
  const copies = `batches copy where copy.parent_id = ${batch.id} and copy.id > ${id} and batch_id = ${id}`;
  await query(
    service.databaseUrl as string,
    `insert into batches (seq, kind, status, parent_id, as_of, append, accepted, warnings, created_by)
     select nextval('batch_order'), kind, status, parent_id, as_of, append, accepted, warnings, created_by
     from batches, generate_series(2, ${MANY})
     where id = ${id};
     insert into batch_parts (batch_id, stream, ric, cutoff, first_day, last_day, count, dics)
     select copy.id, stream, ric, p.cutoff, first_day, last_day, count, dics from batch_parts p, ${copies};
     insert into chunks (batch_id, stream, ric, cutoff, bucket, segment, last_day, data)
     select copy.id, stream, ric, c.cutoff, bucket, segment, last_day, data from chunks c, ${copies};
     analyze`,
  );
}

test('a run over more batches than a statement has parameters runs, posts, verifies and can be researched', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const receipt = depot.record('owner', ['D4S', 1, 'SP070025C0001', FEB, { item: 2 }]);
  const history = await depot.ownerHistory([receipt, withField(receipt, [25, 29], '0O001')]);
  await reenterMany(history, receipt);
  const run = await depot.post(FEB, { balances: [[1, 10, 15]] });
  expect([run.status, await depot.outcomes(run)]).toEqual(['posted', { '1A': 'adjusted 5' }]);
  const [{ pinned }] = await query(service.databaseUrl as string, 'select count(*)::int as pinned from run_inputs');
  expect(pinned).toBeGreaterThan(MANY);

  expect(await qlr(['verify', String(run.id)], { DATABASE_URL: service.databaseUrl })).toMatchObject({ code: 0 });
  const sources = await api.get(`${linePath(run)}/sources`);
  expect(sources.batches.map(({ kind }) => kind).sort()).toEqual(['depot', 'items', 'owner-balances']);
  expect(await depot.ownerHistory([receipt])).toMatchObject({ status: 'loaded', alreadyHeld: 1 });
});

test('so does one over as many batches of the catalog', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const catalog = await api.load('items', `nsn,unit,price\n${nsn(900)},EA,1.00\n${nsn(901)},EA,dear`);
  await depot.send(FEB, { balances: [[1, 10, 15]] });
  const before = await depot.preview(FEB);
  await reenterMany(catalog, JSON.stringify({ nsn: nsn(901), unit: 'EA', price: '2.00' }));
  // No item of the preview has changed, which takes a comparison of the two catalogs to find.
  expect((await api.post(`/v1/runs/${before.id}/post`, { acknowledge: true })).status).toBe('posted');
});
