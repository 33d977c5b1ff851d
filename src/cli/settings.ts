import { InvalidArgumentError, Option } from 'commander';

function matching(pattern: RegExp, rule: string): (value: string) => string {
  return (value) => {
    if (!pattern.test(value)) throw new InvalidArgumentError(`It must be ${rule}.`);
    return value.toUpperCase();
  };
}

export function wholeNumber(least: number, most: number): (value: string) => number {
  return (value) => {
    if (!/^\d+$/.test(value) || Number(value) < least || Number(value) > most) {
      throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
    }
    return Number(value);
  };
}

/** A list parted by commas. `read` gives an entry in its usual form, or nothing if it is not one. */
function listOf(rule: string, read: (entry: string) => string | undefined): (value: string) => string[] {
  return (value) =>
    value
      .split(/[\s,]+/)
      .filter(Boolean)
      .map((entry) => {
        const known = read(entry);
        if (known === undefined) throw new InvalidArgumentError(`${entry} is not ${rule}.`);
        return known;
      });
}

function readHost(entry: string): string | undefined {
  const [, name, port] = /^([^:/?#@*\\]+|\[[\da-f:.]+\])(?::(\d+))?$/i.exec(entry) ?? [];
  if (!name || !URL.canParse(`http://${entry}`)) return undefined;
  return `${new URL(`http://${name}`).hostname}${port ? `:${Number(port)}` : ''}`;
}

const readOrigin = (entry: string): string | undefined =>
  /^https?:\/\/[^/?#@*]+\/?$/i.test(entry) && URL.canParse(entry) ? new URL(entry).origin : undefined;

/** With its zone, since the command may run in another than the backup did. */
export function pastTime(text: string): Date {
  const time = new Date(text);
  if (/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*(Z|[+-]\d\d:\d\d)$/.test(text) && time <= new Date()) return time;
  throw new InvalidArgumentError('It must be a past time with its zone, such as 2026-06-01T02:00:00Z.');
}

const option = (flags: string, description: string, variable: string): Option =>
  new Option(flags, description).env(variable);

/** Each setting is a flag or a variable of the environment; the flag wins. */
export const SETTINGS = {
  owner: () =>
    option('--owner <ric>', "the owner's RIC", 'QLR_OWNER_RIC')
      .default('S9C')
      .argParser(matching(/^[0-9A-Z]{3}$/i, 'three letters or digits')),
  ownerAddress: () =>
    option('--owner-address <code>', 'the address code that opens document numbers', 'QLR_OWNER_ADDRESS')
      .default('SC0700')
      .argParser(matching(/^[0-9A-Z]{6}$/i, 'six letters or digits')),
  data: () => option('--data <dir>', 'the folder of the embedded PostgreSQL', 'QLR_DATA').default('.qlr'),
  databaseUrl: () => option('--database-url <url>', 'use this PostgreSQL instead of the embedded one', 'DATABASE_URL'),
  redisUrl: () => option('--redis-url <url>', 'keep the queue on this Redis instead of PostgreSQL', 'REDIS_URL'),
  host: () => option('--host <address>', 'the address to listen on', 'QLR_HOST').default('127.0.0.1'),
  port: () =>
    option('--port <n>', 'the port to listen on; 0 for any', 'QLR_PORT')
      .default(8080)
      .argParser(wholeNumber(0, 65_535)),
  adminKey: () => option('--admin-key <key>', 'the admin key; otherwise one is made on first start', 'QLR_ADMIN_KEY'),
  workers: () =>
    option('--workers <n>', 'worker processes (default: one a core, up to 4)', 'QLR_WORKERS').argParser(
      wholeNumber(1, 64),
    ),
  shards: () =>
    option('--shards <n>', 'shards a run (default: by its size)', 'QLR_SHARDS').argParser(wholeNumber(1, 256)),
  lockSeconds: () =>
    option('--lock-seconds <n>', "how long a dead worker's job waits for another", 'QLR_LOCK_SECONDS')
      .default(15)
      .argParser(wholeNumber(1, 3600)),
  rateLimit: () =>
    option('--rate-limit <n>', 'requests a minute for each key', 'QLR_RATE_LIMIT')
      .default(6000)
      .argParser(wholeNumber(1, 1e9)),
  idleSeconds: () =>
    option('--idle-seconds <n>', 'how long an upload may stall', 'QLR_IDLE_SECONDS')
      .default(60)
      .argParser(wholeNumber(1, 3600)),
  webhookHosts: () =>
    option('--webhook-hosts <hosts>', 'the only hosts that webhooks may go to', 'QLR_WEBHOOK_HOSTS').argParser(
      listOf('a host, such as hooks.example.org or 10.0.0.5:9000', readHost),
    ),
  corsOrigins: () =>
    option(
      '--cors-origins <origins>',
      'the web pages that may call the API from a browser',
      'QLR_CORS_ORIGINS',
    ).argParser(listOf('an origin, such as https://dashboard.example.org', readOrigin)),
  logLevel: (level = 'info') =>
    option('--log-level <level>', 'what is logged to standard error', 'QLR_LOG_LEVEL')
      .default(level)
      .choices(['debug', 'info', 'warn', 'error', 'silent']),
  publicUrl: () =>
    option('--public-url <url>', 'where browsers reach the workbench; sign-in needs it', 'QLR_PUBLIC_URL'),
  oidcIssuer: () => option('--oidc-issuer <url>', 'let people sign in through this OpenID provider', 'QLR_OIDC_ISSUER'),
  oidcClientId: () => option('--oidc-client-id <id>', "qlr's name at the provider", 'QLR_OIDC_CLIENT_ID'),
  oidcClientSecret: () =>
    option('--oidc-client-secret <secret>', 'its secret, if it has one', 'QLR_OIDC_CLIENT_SECRET'),
  oidcScope: () =>
    option('--oidc-scope <scopes>', 'what the provider is asked for', 'QLR_OIDC_SCOPE').default('openid profile email'),
  oidcPersonClaim: () =>
    option('--oidc-person-claim <name>', 'the claim that names a person', 'QLR_OIDC_PERSON_CLAIM').default('email'),
  oidcRoleClaim: () =>
    option('--oidc-role-claim <name>', 'the claim that lists roles', 'QLR_OIDC_ROLE_CLAIM').default('roles'),
  oidcRolePrefix: () =>
    option('--oidc-role-prefix <text>', "what qlr's roles start with there", 'QLR_OIDC_ROLE_PREFIX').default('qlr-'),
  sessionMinutes: () =>
    option('--session-minutes <n>', 'how long a sign-in lasts', 'QLR_SESSION_MINUTES')
      .default(480)
      .argParser(wholeNumber(1, 43_200)),
  url: () => option('--url <url>', "the service's address", 'QLR_URL').default('http://127.0.0.1:8080'),
  key: () => option('--key <key>', 'an API key (default: QLR_ADMIN_KEY)', 'QLR_KEY'),
} as const satisfies Record<string, (fallback?: string) => Option>;

export interface OwnerFlags {
  owner: string;
  ownerAddress: string;
}

export interface WorkerFlags {
  data: string;
  databaseUrl?: string;
  redisUrl?: string;
  shards?: number;
  lockSeconds: number;
  webhookHosts?: string[];
  logLevel: string;
}

export interface SignInFlags {
  publicUrl?: string;
  oidcIssuer?: string;
  oidcClientId?: string;
  oidcClientSecret?: string;
  oidcScope: string;
  oidcPersonClaim: string;
  oidcRoleClaim: string;
  oidcRolePrefix: string;
  sessionMinutes: number;
}

export interface ServeFlags extends OwnerFlags, WorkerFlags {
  host: string;
  port: number;
  adminKey?: string;
  worker: boolean;
  workers?: number;
  rateLimit: number;
  idleSeconds: number;
  corsOrigins?: string[];
}

export interface ClientFlags {
  url: string;
  key?: string;
}
