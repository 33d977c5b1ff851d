import { Refusal, refusal } from '../../src/records/refusal.ts';
import { describeError, isUnavailable } from '../client.ts';
import { openSql } from './drivers.ts';
import {
  type DatabaseSettings,
  type Endpoint,
  isSocket,
  readDatabaseUrl,
  type SslMode,
  withParameters,
} from './url.ts';

const TRIED_IN_TURN: Partial<Record<SslMode, SslMode[]>> = {
  prefer: ['require', 'disable'],
  allow: ['disable', 'require'],
};

/**
 * Tries each host, with TLS and without where `sslmode` allows both, until one can be written to. The URL that comes
 * back leaves the drivers no choice to make differently: it has that host first, and says whether to use TLS.
 */
export async function settleUrl(url: string): Promise<string> {
  const settings = readDatabaseUrl(url);
  const failures = new Set<string>();
  const readOnly = new Set<Endpoint>();
  for (const endpoint of settings.endpoints) {
    const modes: SslMode[] = isSocket(endpoint) ? ['disable'] : (TRIED_IN_TURN[settings.sslmode] ?? [settings.sslmode]);
    for (const sslmode of modes) {
      const fail = (why: string): unknown => failures.add(`${endpoint.host} port ${endpoint.port}: ${why}`);
      try {
        if (await canWrite({ ...settings, endpoints: [endpoint], sslmode })) {
          // postgres.js cannot go from a socket to another host, nor tell a read-only primary.
          const others = settings.endpoints.filter((it) => it !== endpoint && !isSocket(it) && !readOnly.has(it));
          const all = isSocket(endpoint) ? [endpoint] : [endpoint, ...others];
          const list = (part: keyof Endpoint): string => all.map((it) => it[part]).join();
          return withParameters(url, { host: list('host'), port: list('port'), sslmode });
        }
        readOnly.add(endpoint);
        fail('it is read-only');
        break;
      } catch (error) {
        if (error instanceof Refusal) throw error;
        const { message, code } = describeError(error);
        if (code === 'SSL_NOT_SUPPORTED' && modes.length > 1) continue;
        // This is how postgres.js turns down a server that is not the kind asked for.
        fail(code === 'CONNECTION_DESTROYED' ? 'it is a standby' : message || String(code));
        if (isUnavailable(error)) break;
      }
    }
  }
  throw refusal(
    'database-unavailable',
    `The database could not be opened: ${[...failures].join('; ')}. Check DATABASE_URL.`,
  );
}

async function canWrite(settings: DatabaseSettings): Promise<boolean> {
  const sql = openSql(settings, 1);
  try {
    const [row] = await sql`show transaction_read_only`;
    return row?.transaction_read_only === 'off';
  } finally {
    await sql.end({ timeout: 1 });
  }
}
