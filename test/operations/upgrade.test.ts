// Carrying on with books that release 0.2.0 kept. `unfinished` in make-cycles.ts says how depot W05 stands.
import { rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DEFAULT_POLICY } from '../../src/qlr/policy.ts';
import { newFolder } from '../faults/support.ts';
import { brief } from '../proof/world.ts';
import { type Api, qlr, type Service, startService } from '../support/service.ts';

let folder: string;
let service: Service;
let api: Api;

beforeAll(async () => {
  folder = await newFolder();
  await qlr([
    'restore',
    fileURLToPath(new URL('../fixtures/0.2.0-cycles.qlrbackup', import.meta.url)),
    '--data',
    folder,
  ]);
  service = await startService(['--data', folder]);
  ({ api } = service);
});

afterAll(async () => {
  await service?.stop();
  await rm(folder, { recursive: true, force: true });
});

test('proof only warns until an admin says otherwise, even after a whole policy that does not name it', async () => {
  const { proof: _proof, ...whole } = DEFAULT_POLICY;
  expect([(await api.get('/v1/policy')).proof, (await api.call('PUT', '/v1/policy', whole)).proof]).toEqual([
    'warn',
    'warn',
  ]);
  expect((await api.call('PATCH', '/v1/policy', { proof: 'hold' })).proof).toBe('hold');
});

test('a preview must be run again before it is posted', async () => {
  const [{ id }] = await api.all('/v1/runs?status=ready');
  expect(await api.get(`/v1/runs/${id}`)).toMatchObject({ proof: null, obstacle: { code: 'inputs-changed' } });
  await api.post(`/v1/runs/${id}/retry`);
  expect(await api.settled(`/v1/runs/${id}`)).toMatchObject({
    status: 'ready',
    obstacle: null,
    proof: { held: expect.any(Number) },
  });
});

test('the next run opens from the last, finds what the owner has not applied, and the last can be voided', async () => {
  const [june] = await api.all('/v1/runs?ric=W05&cutoff=2026-06-09');
  const lines = await api.all(`/v1/runs/${june.id}/lines`);
  const table = (header: string, row: (line) => string) => [header, ...lines.map(row)].join('\n');
  const cutoff = '2026-07-14';
  await api.load(
    'owner-balances',
    table('ric,nsn,condition,quantity', (l) => `W05,${l.nsn},A,${l.ownerQuantity - (l.carried ?? 0)}`),
    { cutoff },
  );
  await api.load(
    'depot',
    table('ric,nsn,unit,condition,quantity', (l) => `W05,${l.nsn},EA,A,${l.depotQuantity}`),
    { cutoff, asOf: cutoff },
  );
  const july = await api.run({ ric: 'W05', cutoff, postingDate: '2026-07-16' });
  expect(july).toMatchObject({
    proof: { opening: { runId: june.id }, outstanding: 3 },
    summary: { outcomes: { balanced: 5 } },
  });
  expect((await api.all('/v1/outstanding?ric=W05')).map((record) => `${record.source} ${brief(record)}`)).toEqual([
    'correction D8B -30',
    'run D8B 30',
    'run D9B 30',
  ]);

  await api.post(`/v1/runs/${june.id}/void`, { reason: 'A file was wrong.', date: '2026-07-16' });
  const again = await api.runAndPost({ ric: 'W05', cutoff: '2026-06-09', postingDate: '2026-07-16' });
  const feed = (await api.all('/v1/feed')).filter(({ quantity }) => quantity > 0);
  expect(feed.slice(-4).map(brief)).toEqual(['D8B -30', 'D9B -30', 'D8B 30', 'D9B 30']);
  const documentOf = ({ image }) => image.slice(29, 43);
  const [ours, earlier] = [true, false].map((is) =>
    feed.filter(({ runId }) => (runId === again.id) === is).map(documentOf),
  );
  expect(ours.filter((document) => earlier.includes(document))).toEqual([]);
});
