import { existsSync } from 'node:fs';
import { connect, type Db } from '../../db/client.ts';
import { clusterPath } from '../../db/embedded/cluster.ts';
import { embeddedUrl, startEmbeddedPostgres } from '../../db/embedded.ts';
import { prepareDatabase, type Running } from '../hosting/lifecycle.ts';
import { refusal } from '../records/refusal.ts';

export interface DatabaseFlags {
  data: string;
  databaseUrl?: string;
}

/** For a command that uses the database directly. A data folder's server is started if it is not running. */
export async function openDatabase(flags: DatabaseFlags, running: Running): Promise<Db> {
  let url = flags.databaseUrl ?? (await embeddedUrl(flags.data));
  if (!url) {
    if (!existsSync(clusterPath(flags.data)))
      throw refusal(
        'no-database',
        `${flags.data} holds no qlr data. Name the folder with --data, or set DATABASE_URL.`,
      );
    const embedded = await startEmbeddedPostgres(flags.data);
    running.add(embedded.stop);
    url = embedded.url;
  }
  const { db, close } = connect(await prepareDatabase(url), 2);
  running.add(close);
  return db;
}
