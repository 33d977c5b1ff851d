import { readFileSync, statSync } from 'node:fs';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import { type DatabaseSettings, invalidUrl, isSocket } from './url.ts';

/** What TLS is to check and to show, or false for none. `allow` and `prefer` are settled before this is asked. */
export function tlsOf({ sslmode, given, endpoints }: DatabaseSettings): ConnectionOptions | false {
  if (sslmode === 'disable' || endpoints.every(isSocket)) return false;
  const read = (keyword: 'sslrootcert' | 'sslcert' | 'sslkey' | 'sslcrl'): Buffer | undefined => {
    const path = given[keyword];
    try {
      return path ? readFileSync(path) : undefined;
    } catch (error) {
      throw invalidUrl(`its ${keyword}, ${path}, cannot be read (${(error as NodeJS.ErrnoException).code})`);
    }
  };
  const ca = given.sslrootcert === 'system' ? undefined : read('sslrootcert');
  return {
    ca,
    cert: read('sslcert'),
    key: read('sslkey'),
    crl: read('sslcrl'),
    passphrase: given.sslpassword,
    minVersion: given.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: given.ssl_max_protocol_version as SecureVersion | undefined,
    rejectUnauthorized: ca !== undefined || sslmode.startsWith('verify-'),
    // Anyone can get a certificate from a public authority, so without one's own the name is checked too.
    ...(ca && sslmode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}

/** The password that was given, or else the password file's for the first host that it knows. */
export function passwordOf({ password, passfile, endpoints, database, user }: DatabaseSettings): string {
  if (password) return password;
  const entries = readPassfile(passfile);
  for (const endpoint of endpoints) {
    const hosts = isSocket(endpoint) ? [endpoint.host, 'localhost'] : [endpoint.host];
    const wanted = [hosts, [String(endpoint.port)], [database], [user]];
    const found = entries.find((entry) => wanted.every((names, at) => ['*', ...names].includes(entry[at] as string)));
    if (found) return found[4] as string;
  }
  return '';
}

const FIELD = String.raw`((?:\\.|[^:\\])*)`;
const ENTRY = new RegExp(`^(?!#)${FIELD}:${FIELD}:${FIELD}:${FIELD}:(.*)$`);

/** Lines of host:port:database:user:password. As in libpq, a file that others can read does not count. */
function readPassfile(path: string): string[][] {
  try {
    if (process.platform !== 'win32' && statSync(path).mode & 0o077) return [];
    const matches = readFileSync(path, 'utf8')
      .split(/\r?\n/)
      .map((line) => ENTRY.exec(line));
    return matches.flatMap((match) => (match ? [match.slice(1).map((field) => field.replace(/\\(.)/g, '$1'))] : []));
  } catch {
    return [];
  }
}
