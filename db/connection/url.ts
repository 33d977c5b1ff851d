import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { type Refusal, refusal } from '../../src/records/refusal.ts';

/** A host's name or address, or the folder of a Unix socket. */
export interface Endpoint {
  host: string;
  port: number;
}

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
export type SslMode = (typeof SSL_MODES)[number];

/** All that a URL and the PG* variables say. Each driver would read them in a way of its own, so neither sees them. */
export interface DatabaseSettings {
  endpoints: Endpoint[];
  database: string;
  user: string;
  password: string | undefined;
  passfile: string;
  sslmode: SslMode;
  /** The rest of libpq's keywords, as they were given. */
  given: Keywords;
  /** Settings of the server for each session, such as `statement_timeout`. */
  session: Record<string, string>;
  /** Options of postgres.js itself, such as `prepare`. */
  tuning: Record<string, string>;
}

/** libpq's keywords that take effect, each with the variable that stands in for it. */
const VARIABLES = {
  host: 'PGHOST',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  channel_binding: 'PGCHANNELBINDING',
  require_auth: 'PGREQUIREAUTH',
  sslmode: 'PGSSLMODE',
  sslnegotiation: 'PGSSLNEGOTIATION',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslpassword: null,
  sslcrl: 'PGSSLCRL',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
  ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
} as const;
type Keyword = keyof typeof VARIABLES;
type Keywords = Partial<Record<Keyword, string>>;

const CHOICES: Partial<Record<Keyword, string[]>> = {
  // Not `read-only` or `standby`: qlr writes.
  target_session_attrs: ['any', 'read-write', 'primary', 'prefer-standby'],
  channel_binding: ['disable', 'prefer', 'require'],
  sslnegotiation: ['postgres', 'direct'],
};

/** To pass over these would reach another server than was meant, or guard the connection less. */
const UNSUPPORTED = /^(service|hostaddr|requirepeer|sslcrldir|replication|oauth_\w+)=.|^gssencmode=require$/;
const WITHOUT_EFFECT =
  /^(keepalives\w*|gss\w+|krbsrvname|ssl(sni|compression|certmode)|load_balance_hosts|client_encoding|fallback_application_name|uselibpqcompat)$/;
const OF_THE_DRIVER =
  /^(m(ax|in)|max_(lifetime|pipeline)|(idle|queue|query|cancel)_timeout|scheduler|backoff|keep_alive|prepare|debug|fetch_types|infer|publications|slot)$/;

const URL_PARTS = /^[^/]*:\/\/(?:([^/?]*)@)?([^/?]*)(?:\/([^?#]*))?(?:\?([^#]*))?/;

/** Reads a URL as libpq does: a parameter wins over the rest of the URL, and the URL over a variable. */
export function readDatabaseUrl(url: string, env: NodeJS.ProcessEnv = process.env): DatabaseSettings {
  const parts = URL_PARTS.exec(url.trim());
  if (!parts) throw invalidUrl('it must look like postgres://user:password@host:port/database');
  const [, credentials = '', hosts = '', path = '', query = ''] = parts;
  const [name = '', ...secret] = credentials.split(':');
  const named = hosts.split(',').map((entry) => splitPort(entry).map(decode));
  const inUrl: Keywords = {
    host: named.map(([host]) => host).join(),
    port: named.some(([, port]) => port) ? named.map(([, port]) => port).join() : '',
    dbname: decode(path),
    user: decode(name),
    password: decode(secret.join(':')),
  };
  const { keywords, session, tuning } = sortParameters(query);
  // An empty parameter puts a variable out of effect, but not a part of the URL.
  const stated: Keywords = { ...keywords, ...withValues(inUrl), ...withValues(keywords) };
  const given = withValues({ ...fromVariables(env), ...stated });
  for (const [keyword, choices] of Object.entries(CHOICES)) {
    const value = given[keyword as Keyword];
    if (value && !choices.includes(value)) throw invalidUrl(`${keyword} must be one of ${choices.join(', ')}`);
  }
  if (!/^-?\d*\.?\d+$/.test(given.connect_timeout ?? '0')) throw invalidUrl('connect_timeout must be in seconds');

  const user = given.user ?? userInfo().username;
  const passfile = env.APPDATA ? join(env.APPDATA, 'postgresql', 'pgpass.conf') : join(homedir(), '.pgpass');
  return {
    endpoints: endpointsOf(given, env.PGPORT),
    database: given.dbname ?? user,
    user,
    password: given.password,
    passfile: given.passfile ?? passfile,
    sslmode: sslModeOf(given, stated),
    given,
    session,
    tuning,
  };
}

/** The same URL with parameters that win over its own. */
export function withParameters(url: string, parameters: Keywords): string {
  const [known = ''] = URL_PARTS.exec(url.trim()) ?? [];
  return `${known}${known.includes('?') ? '&' : '?'}${new URLSearchParams(parameters)}`;
}

/** Never quote the URL here: where a password has a stray `/`, any part of it may be the password. */
export function invalidUrl(why: string): Refusal {
  return refusal('invalid-url', `DATABASE_URL, with the PG* variables, cannot be used: ${why}.`);
}

export const isSocket = ({ host }: Endpoint): boolean => host.includes('/');

function sortParameters(query: string): Pick<DatabaseSettings, 'session' | 'tuning'> & { keywords: Keywords } {
  const sorted: Record<'keywords' | 'session' | 'tuning', Record<string, string>> = {
    keywords: {},
    session: {},
    tuning: {},
  };
  for (const [name, value] of new URLSearchParams(query)) {
    if (UNSUPPORTED.test(`${name}=${value}`)) throw invalidUrl(`its parameter ${name} is not supported`);
    // `database` and `ssl` are other drivers' names for `dbname` and `sslmode`.
    if (name === 'database') sorted.keywords.dbname = value;
    else if (name === 'ssl') sorted.keywords.sslmode ??= value;
    else if (Object.hasOwn(VARIABLES, name)) sorted.keywords[name] = value;
    else if (OF_THE_DRIVER.test(name)) sorted.tuning[name] = value;
    else if (value && !WITHOUT_EFFECT.test(name)) sorted.session[name.toLowerCase()] = value;
  }
  return sorted;
}

function fromVariables(env: NodeJS.ProcessEnv): Keywords {
  const found = Object.entries(VARIABLES).map(([keyword, variable]) => [keyword, variable && env[variable]]);
  // postgres.js has two variables of its own, which an installation may rely on.
  return { sslmode: env.PGSSL ?? '', user: env.PGUSERNAME ?? '', ...withValues(Object.fromEntries(found)) };
}

function endpointsOf({ host = '', port = '' }: Keywords, usualPort: string | undefined): Endpoint[] {
  const [hosts, ports] = [host.split(','), port.split(',')];
  if (ports.length > 1 && ports.length !== hosts.length)
    throw invalidUrl(`it has ${ports.length} ports for ${hosts.length} hosts`);
  return hosts.map((entry, at) => {
    const [name, own] = splitPort(entry);
    const number = own || ports[ports.length > 1 ? at : 0] || usualPort || '5432';
    if (!/^\d+$/.test(number) || Number(number) < 1 || Number(number) > 65_535)
      throw invalidUrl('a port must be a number up to 65535. In a password, write / as %2F and ? as %3F');
    return { host: name || 'localhost', port: Number(number) };
  });
}

function sslModeOf({ sslmode, sslrootcert, sslnegotiation }: Keywords, stated: Keywords): SslMode {
  if (sslrootcert === 'system' && stated.sslmode !== 'disable') return 'verify-full';
  // Whoever puts a certificate in the URL expects TLS, and is never left without it.
  const expectsTls = stated.sslrootcert || stated.sslcert || sslnegotiation === 'direct';
  if (!sslmode) return expectsTls ? 'require' : 'prefer';
  if (sslmode === 'false' || sslmode === '0') return 'disable';
  if (sslmode === 'no-verify') return 'require';
  // Any other word, such as `true`, gets the safest reading.
  return SSL_MODES.find((mode) => mode === sslmode) ?? 'verify-full';
}

/** `db:5433` and `[::1]:5433` have a port. `::1` has none. */
function splitPort(entry: string): [host: string, port: string] {
  const [, host = entry, port = ''] = /^\[(.*)\](?::(.*))?$/.exec(entry) ?? /^([^:]*):([^:]*)$/.exec(entry) ?? [];
  return [host, port];
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function withValues(keywords: Keywords): Keywords {
  return Object.fromEntries(Object.entries(keywords).filter(([, value]) => value));
}
