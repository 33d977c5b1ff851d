import { onTestFinished } from 'vitest';
import { connect } from '../../db/client.ts';
import { loadDatabase } from '../../db/embedded/dump.ts';
import { migrate } from '../../db/migrate.ts';
import { clearLeftovers } from '../../src/service/retention/clearing.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { type Service, startService, until } from '../support/service.ts';

export const NEVER = new AbortController().signal;
export const HARSHEST = { previewDays: 0, withdrawnDays: 0, originalDays: 0 };
export const OFF = { previewDays: null, withdrawnDays: null, originalDays: null };

/** A pool of the test's own. */
export function dbAt(url: string) {
  const { db, close } = connect(url, 4);
  onTestFinished(close);
  return db;
}

export async function serviceOn(url?: string, args: string[] = []) {
  const service = await startService(args, { DATABASE_URL: url, QLR_LOG_LEVEL: 'warn' });
  onTestFinished(async () => void (await service.stop()));
  return service as Service & { databaseUrl: string };
}

export async function restored(file: string) {
  const url = await createDatabase();
  await loadDatabase(url, file, migrate, NEVER);
  return url;
}

export const countIn = async (url: string, rows: string) =>
  (await query(url, `select count(*)::int from ${rows}`))[0]?.count as number;

export const hasLeftovers = async (url: string) =>
  (await countIn(url, "removed_runs where leftover = 'rows'")) + (await countIn(url, 'batches where has_leftovers')) >
  0;

/** Does what a worker does within seconds, unless one is at it already. */
export async function cleared(url: string) {
  const db = dbAt(url);
  await until('the leftovers to go', async () => {
    await clearLeftovers(db, NEVER);
    return !(await hasLeftovers(url));
  });
}

/** Sets the rules, applies them, and turns them off again. */
export async function removeUnder({ api, databaseUrl }: Service, rules: object = HARSHEST) {
  await api.call('PUT', '/v1/retention', { ...OFF, ...rules });
  const totals = await api.post('/v1/retention/apply');
  await api.call('PUT', '/v1/retention', OFF);
  await cleared(databaseUrl as string);
  return totals;
}

/** The next run gets this id. */
export const skipToRun = (url: string, id: number) => query(url, `select setval('runs_id_seq', ${id}, false)`);
