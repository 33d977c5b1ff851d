import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { passwordOf } from '../../db/connection/credentials.ts';
import { readDatabaseUrl, withParameters } from '../../db/connection/url.ts';

// Nothing here connects.

const at = (...pairs) => ({ endpoints: pairs.map(([host, port]) => ({ host, port })) });

test.for([
  ['postgres://', { ...at(['localhost', 5432]), user: userInfo().username, database: userInfo().username }],
  ['postgresql://ann:p%40ss@db:6000/my%20books', { ...at(['db', 6000]), password: 'p@ss', database: 'my books' }],
  ['postgres://ann:a@b:c#100%@db', { user: 'ann', password: 'a@b:c#100%', database: 'ann' }],
  ['postgres://a:1,b,[::1]:3/x', at(['a', 1], ['b', 5432], ['::1', 3])],
  ['postgres:///x?host=a,::1&port=7', at(['a', 7], ['::1', 7])],
  ['postgres://%2Frun%2Fdb:7/x', at(['/run/db', 7])],
  ['postgres://a:7/x?host=/run/db', at(['/run/db', 7])],
  ['postgres://a:b@c/d?dbname=e&user=f@g&password=h', { database: 'e', user: 'f@g', password: 'h' }],
  ['postgres://a:b@c/d?database=e&password=', { database: 'e', password: 'b' }],
  ['postgres://db?options=-c+a%3D1%20-c%20b=2', { given: { options: '-c a=1 -c b=2' } }],
  ['postgres://db', { sslmode: 'prefer' }],
  ['postgres://db?ssl=true', { sslmode: 'verify-full' }],
  ['postgres://db?ssl=false', { sslmode: 'disable' }],
  ['postgres://db?sslmode=require&ssl=true', { sslmode: 'require' }],
  ['postgres://db?sslmode=no-verify', { sslmode: 'require' }],
  ['postgres://db?sslmode=required', { sslmode: 'verify-full' }],
  ['postgres://db?sslrootcert=ca.pem', { sslmode: 'require' }],
  ['postgres://db?sslrootcert=system&sslmode=require', { sslmode: 'verify-full' }],
])('%s', ([url, expected]) => {
  expect(readDatabaseUrl(url, {})).toMatchObject(expected);
});

test("a parameter is libpq's, the driver's or else the server's", () => {
  const { session, tuning } = readDatabaseUrl('postgres://db?keepalives=1&prepare=false&Lock_Timeout=5s', {});
  expect([session, tuning]).toEqual([{ lock_timeout: '5s' }, { prepare: 'false' }]);
});

test('variables fill in only what the URL leaves out', () => {
  const env = { PGHOST: 'a', PGPORT: '7', PGDATABASE: 'b', PGUSER: 'c', PGPASSWORD: 'd', PGSSLMODE: 'require' };
  const filled = { ...at(['a', 7]), database: 'b', user: 'c', password: 'd', sslmode: 'require' };
  expect(readDatabaseUrl('postgres://', env)).toMatchObject(filled);
  const stated = { ...at(['h', 8]), database: 'x', user: 'u', password: 'p', sslmode: 'disable' };
  expect(readDatabaseUrl('postgres://u:p@h:8/x?sslmode=disable', env)).toMatchObject(stated);
});

test.for(['postgres://u:p#@a,b/x', 'postgres://u:p#@a,b/x?sslmode=allow#note'])('%s takes parameters', (url) => {
  const settled = withParameters(url, { host: '::1,a', port: '1,2', sslmode: 'require' });
  const expected = { ...at(['::1', 1], ['a', 2]), password: 'p#', database: 'x', sslmode: 'require' };
  expect(readDatabaseUrl(settled, {})).toMatchObject(expected);
});

test.for([
  ['host=db password=secret', /must look like postgres:/],
  ['postgres://ann:secret/1@db/x', /port must be a number.*%2F/],
  ['postgres://ann:secret@a,b,c?port=1,2', /2 ports for 3 hosts/],
  ['postgres://ann:secret@db?target_session_attrs=standby', /target_session_attrs must be one of/],
  ['postgres://ann:secret@db?connect_timeout=soon', /connect_timeout/],
  ['postgres://ann:secret@db?service=books', /service is not supported/],
  ['postgres://ann:secret@db?gssencmode=require', /gssencmode is not supported/],
])('%s is refused, without its password', ([url, why]) => {
  expect(() => readDatabaseUrl(url, {})).toThrow(why);
  expect(() => readDatabaseUrl(url, {})).not.toThrow(/secret/);
});

test('a password file gives its first match, unless others can read it', () => {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const PGPASSFILE = join(folder, 'pgpass');
  const lines = ['#db:*:*:*:no', 'db:1:*:*:port', String.raw`db:*:x:a\:b:c\\d\:e`, '*:*:*:ann:any'];
  writeFileSync(PGPASSFILE, lines.join('\r\n'), { mode: 0o600 });
  const password = (url) => passwordOf(readDatabaseUrl(`postgres://${url}`, { PGPASSFILE }));
  const urls = ['ann@db:1', 'a%3Ab@db/x', 'ann@db', 'bob@db', 'ann:own@db'];
  expect(urls.map(password)).toEqual(['port', String.raw`c\d:e`, 'any', '', 'own']);
  chmodSync(PGPASSFILE, 0o644);
  expect(password('ann@db')).toBe('');
});
