import { EventEmitter } from 'node:events';
import { DEFAULT_SCHEMA, type PgPool, type PgPoolClient, type PgQueryResult, runMigrations } from 'bullmq';
import pg from 'pg';
import { pgConfig } from './drivers.ts';
import { readDatabaseUrl } from './url.ts';

/** Three for statements, and one that a worker listens on. */
const CONNECTIONS = 4;

/** BullMQ's connections to PostgreSQL. pg knows only one host, so this has a pool for each and uses one that answers. */
export class QueuePool extends EventEmitter implements PgPool {
  /** The one that answered last comes first. */
  private pools: pg.Pool[];
  private migrated = false;

  /** `url` comes from `settleUrl`. */
  constructor(url: string) {
    super();
    const settings = readDatabaseUrl(url);
    this.pools = settings.endpoints.map((endpoint) =>
      new pg.Pool({ ...pgConfig(settings, endpoint, DEFAULT_SCHEMA), max: CONNECTIONS, onConnect: admit }).on(
        'error',
        (error) => this.listenerCount('error') > 0 && this.emit('error', error),
      ),
    );
  }

  async connect(): Promise<PgPoolClient> {
    const client = await this.firstToAnswer();
    try {
      if (!this.migrated) await runMigrations(client);
    } catch (error) {
      client.release(true);
      throw error;
    }
    this.migrated = true;
    return client;
  }

  async query<Row>(text: string, parameters?: readonly unknown[]): Promise<PgQueryResult<Row>> {
    const client = await this.connect();
    let failed = true;
    try {
      const result = await client.query<Row>(text, parameters);
      failed = false;
      return result;
    } finally {
      client.release(failed);
    }
  }

  async end(): Promise<void> {
    await Promise.all(this.pools.filter((pool) => !pool.ending).map((pool) => pool.end()));
  }

  private async firstToAnswer(): Promise<PgPoolClient> {
    let failure: unknown;
    for (const pool of this.pools) {
      try {
        const client = await pool.connect();
        if (pool !== this.pools[0]) this.pools = [pool, ...this.pools.filter((other) => other !== pool)];
        return client as PgPoolClient;
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  }
}

async function admit(client: pg.ClientBase): Promise<void> {
  // pg also emits a lost connection as an event, which ends the process if the client is in use and nobody listens.
  client.on('error', () => {});
  const { rows } = await client.query('select pg_is_in_recovery() as standby');
  if (rows[0].standby) throw new Error('The server is a standby');
}
