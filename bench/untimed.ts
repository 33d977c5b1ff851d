import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../db/embedded.ts';
import { type Api, startService } from '../test/support/service.ts';

/** On a PostgreSQL that does not wait for the disk, since nothing here is timed. */
export async function withService(work: (api: Api) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-mishaps-'));
  const database = await startEmbeddedPostgres(folder, { durable: false });
  try {
    const service = await startService([], { DATABASE_URL: database.url, QLR_LOG_LEVEL: 'warn' });
    await work(service.api).finally(() => service.stop());
  } finally {
    await database.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
