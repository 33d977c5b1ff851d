import type { PoolConfig } from 'pg';
import postgres, { type Options, type Sql } from 'postgres';
import { passwordOf, tlsOf } from './credentials.ts';
import { type DatabaseSettings, type Endpoint, readDatabaseUrl } from './url.ts';

/** How long a host has to take a connection, unless the URL says. */
const CONNECT_SECONDS = 10;

/** Unless the URL says otherwise. */
const USUAL = {
  // A machine that vanishes would otherwise keep its locks for two hours.
  tcp_keepalives_idle: '30',
  tcp_keepalives_interval: '10',
  tcp_keepalives_count: '3',
};

/** Whatever the server's defaults or the URL say. */
const FIXED = {
  datestyle: 'ISO',
  timezone: 'UTC',
  // A transaction that has waited for a lock must see what was committed meanwhile.
  default_transaction_isolation: 'read committed',
};

const sessionOf = ({ session }: DatabaseSettings, schema: string): Record<string, string> => ({
  ...USUAL,
  ...session,
  ...FIXED,
  // By default a schema named after the user would come first.
  search_path: schema,
});

const secondsOf = ({ given }: DatabaseSettings, usual: number): number =>
  Math.max(0, Number(given.connect_timeout ?? usual));

/** A postgres.js pool. Of several hosts, each connection goes to the first that answers and is no standby. */
export function openSql(database: string | DatabaseSettings, max: number, seconds = CONNECT_SECONDS): Sql {
  const settings = typeof database === 'string' ? readDatabaseUrl(database) : database;
  const { endpoints, given, sslmode } = settings;
  const tls = tlsOf(settings);
  const options = {
    max,
    host: endpoints.map(({ host }) => host),
    port: endpoints.map(({ port }) => port),
    database: settings.database,
    user: settings.user,
    password: () => passwordOf(settings),
    ssl: tls && (sslmode === 'prefer' || sslmode === 'allow' ? sslmode : tls),
    sslnegotiation: (tls && given.sslnegotiation) || 'postgres',
    channel_binding: given.channel_binding ?? 'prefer',
    require_auth: given.require_auth,
    // The driver's `read-write` would take a standby.
    target_session_attrs: 'primary',
    connect_timeout: secondsOf(settings, seconds),
    onnotice: () => {},
    connection: {
      application_name: given.application_name ?? 'qlr',
      ...(given.options && { options: given.options }),
      ...sessionOf(settings, 'public'),
    },
  };
  // The driver takes lists of hosts and ports, though its types do not say so.
  return postgres(`postgres://?${new URLSearchParams(settings.tuning)}`, options as unknown as Options<never>);
}

/** The same settings for pg, which BullMQ uses. It knows one host, and must be told whether to use TLS. */
export function pgConfig(settings: DatabaseSettings, endpoint: Endpoint, schema: string): PoolConfig {
  const { given } = settings;
  const ssl = tlsOf(settings);
  const session = Object.entries(sessionOf(settings, schema)).map(
    ([name, value]) => `-c ${`${name}=${value}`.replace(/[\\\s]/g, '\\$&')}`,
  );
  return {
    ...endpoint,
    database: settings.database,
    user: settings.user,
    password: () => passwordOf(settings),
    ssl,
    sslnegotiation: ssl && given.sslnegotiation === 'direct' ? 'direct' : 'postgres',
    enableChannelBinding: given.channel_binding !== 'disable',
    connectionTimeoutMillis: secondsOf(settings, CONNECT_SECONDS) * 1000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    application_name: given.application_name ?? 'qlr',
    options: [given.options ?? '', ...session].join(' '),
  };
}
