import { readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { newFolder } from '../faults/support.ts';
import { plus } from '../proof/world.ts';
import { qlr, startService, until } from '../support/service.ts';

const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

test.for(['0.2.0', '0.2.0-cycles', '0.3.0'])(
  'the inventory requests that release %s stored open as inventories, and one is counted and posted',
  async (version) => {
    const folder = await newFolder();
    onTestFinished(() => rm(folder, { recursive: true, force: true }));
    await qlr(['restore', fixture(`${version}.qlrbackup`), '--data', folder]);
    const { api, stop } = await startService(['--data', folder]);
    onTestFinished(async () => void (await stop()));
    const stored = JSON.parse(readFileSync(fixture(`${version}.json`), 'utf8'));
    const path = Object.keys(stored).find((each) => each.startsWith('/v1/follow-ups')) as string;
    const followUps = stored[path];
    const requests = followUps.filter(({ kind }) => kind === 'inventory');
    await until('the review', async () => !(await api.get('/v1/inventories/totals')).reviewing);

    expect(requests).not.toEqual([]);
    expect(await api.all(path.replace('follow-ups', 'inventories'))).toMatchObject(
      requests.map(({ id, runId, ric, nsn, status, dic, code, openedOn, inventoryCutoff, lapsesAfter }) => ({
        ...{ id, runId, ric, nsn, status, dic, code, openedOn, lapsesAfter },
        ...{ cutoff: inventoryCutoff, source: 'run', type: 'C', name: expect.stringMatching(/./) },
      })),
    );
    expect(await api.all('/v1/feed')).toHaveLength(stored['/v1/feed'].length);

    const { id, ric, nsn, inventoryCutoff: cutoff } = requests[0];
    const { lines, unitOfIssue } = await api.get(`/v1/inventories/${id}`);
    const counts = lines.map(({ condition }) => ({ ric, nsn, unit: unitOfIssue, condition, quantity: 0, cutoff }));
    await api.load('counts', JSON.stringify(counts), { asOf: plus(cutoff, 1) });
    await api.call('PUT', '/v1/controls', { approvalValue: null });
    const posted = await api.post(`/v1/inventories/${id}/post`, { date: plus(cutoff, 2) });
    expect(lines).not.toEqual([]);
    expect(posted.records).toMatchObject(lines.map(({ cutoffQuantity }) => ({ dic: 'D9A', quantity: cutoffQuantity })));
    expect((await api.all(`/v1/follow-ups?nsn=${nsn}`)).map(({ status }) => status)).toEqual(
      followUps.map(() => 'closed'),
    );

    const next = await api.post('/v1/inventories', { ric, nsn });
    expect(next.id).toBeGreaterThan(Math.max(...followUps.map((each) => each.id)));
  },
);
