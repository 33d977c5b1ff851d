import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { batches } from '../../../db/schema/index.ts';
import { exitSoon, Running, stopSignal } from '../../hosting/lifecycle.ts';
import { refusal } from '../../records/refusal.ts';
import { SERVICE } from '../../service/admin/audit.ts';
import { createKey } from '../../service/admin/keys.ts';
import { Client } from '../client.ts';
import { playTeam } from '../demo/team.ts';
import { DEMO_SENDER, playYear } from '../demo/year.ts';
import { print } from '../output.ts';
import type { ServeFlags } from '../settings.ts';
import { announce, type Service, startService } from './serve.ts';

const SECOND_PERSON = 'Second person (demo)';

async function show(client: Client, service: Service, keys: string): Promise<void> {
  const { items } = await client.get<{ items: { id: number; accountable: boolean }[] }>('/v1/runs', {
    status: 'posted',
  });
  const latest = items.find((run) => run.accountable);
  const report = latest ? await client.send('GET', `/v1/runs/${latest.id}/reports/F-024E`, { format: 'text' }) : '';
  await print([`${report}\nAll of this data is made up: simulated depots, with planted faults.\n\n`]);
  announce(service, keys);
}

export async function demoCommand(flags: Omit<ServeFlags, 'data' | 'worker'> & { data?: string }): Promise<void> {
  const stopped = stopSignal();
  const running = new Running();
  await running
    .during(async () => {
      const data = flags.data ?? (await mkdtemp(join(tmpdir(), 'qlr-demo-')));
      if (!flags.data) running.add(() => rm(data, { recursive: true, force: true }));
      const service = await startService({ ...flags, data, worker: true }, running);
      const { url, db, newKey } = service;
      const [first] = await db.select({ createdBy: batches.createdBy }).from(batches).orderBy(batches.id).limit(1);
      if (first && first.createdBy !== DEMO_SENDER) {
        throw refusal('not-a-demo', `${data} holds data that the demo did not make. Name another folder, or none.`);
      }
      const adminKey = async (name: string): Promise<string> =>
        (await createKey(db, SERVICE, { name, role: 'admin', ric: null })).key;
      const key = flags.adminKey ?? newKey ?? (await adminKey('admin'));
      const loading = async (): Promise<void> => {
        const client = new Client(url, key);
        if (!first) {
          const simulator = new Client(url, await adminKey(DEMO_SENDER));
          await playYear(simulator, flags.owner);
          await playTeam(simulator, (await client.get<{ name: string }>('/v1/me')).name);
        }
        const ric = (await client.get<{ items: { ric: string }[] }>('/v1/questions', { status: 'open' })).items[0]?.ric;
        const second = await createKey(db, SERVICE, {
          name: SECOND_PERSON,
          person: SECOND_PERSON,
          role: 'monitor',
          ric: null,
        });
        const depot = ric && (await createKey(db, SERVICE, { name: ric, role: 'depot', ric }));
        const keys = [
          `Key:       ${key}`,
          `Approver:  ${second.key}`,
          ...(depot ? [`Depot ${ric}: ${depot.key}`] : []),
        ];
        await show(client, service, keys.join('\n'));
      };
      await Promise.race([loading(), stopped]);
      await stopped;
    })
    .finally(exitSoon);
}
