import postgres from 'postgres';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startProvider } from '../support/provider.ts';
import { Api, qlr, type Service, startService } from '../support/service.ts';
import { allowRefusal, browserAvailable, button, link, open, openAs, textOf, violations } from './browser.ts';

const accounts = {
  both: { email: 'both@example.test', roles: ['staff', 'qlr-monitor', 'qlr-researcher'] },
  depot: { email: 'depot@example.test', roles: ['qlr-depot-sma'] },
  outsider: { email: 'outsider@example.test', roles: ['admin', 'monitor'] },
  unverified: { email: 'unverified@example.test', email_verified: false, roles: ['qlr-admin'] },
  namesake: { email: 'BOTH@example.test', roles: ['qlr-admin'] },
  renamed: { email: 'before@example.test', roles: ['qlr-viewer'] },
};

let provider: Awaited<ReturnType<typeof startProvider>>;
let service: Service;
beforeAll(async () => {
  provider = await startProvider(accounts);
  service = await startService([], provider.env);
});
afterAll(async () => {
  await service?.stop();
  provider?.stop();
});

async function inDatabase(statement: string) {
  const sql = postgres(service.databaseUrl as string);
  await sql.unsafe(statement).finally(() => sql.end());
}

describe.skipIf(!browserAvailable)('signing in through a provider', () => {
  const signedIn = (account: string, path?: string) => openAs(account, service.api.url, provider.issuer, path);
  const me = async (page) => (await page.request.get('/v1/me')).json();

  test('a person comes back to the page that was asked for, with the roles of the claim, and can sign out', async () => {
    const page = await signedIn('both', '/runs?status=posted');
    await textOf(page.locator('.account')).toBe('both@example.test Monitor, Researcher');
    expect(page.url()).toBe(`${service.api.url}/runs?status=posted`);
    expect((await page.request.get('/v1/keys')).status()).toBe(403);
    expect(await service.api.all('/v1/people')).toMatchObject([
      { name: 'both@example.test', roles: ['monitor', 'researcher'] },
    ]);
    const [cookie] = (await page.context().cookies()).filter(({ name }) => name.startsWith('qlr_'));
    expect(cookie).toMatchObject({ name: 'qlr_session', httpOnly: true, sameSite: 'Lax' });

    await button(page, 'Sign out').click();
    await link(page, 'Sign in with your account').waitFor();
    expect(await violations(page)).toEqual([]);
    expect(
      (await fetch(`${service.api.url}/v1/me`, { headers: { cookie: `qlr_session=${cookie.value}` } })).status,
    ).toBe(401);
    expect(service.output()).not.toContain(cookie.value);
  });

  test("a change with the cookie alone, or with another session's token, is refused", async () => {
    const [page, other] = [await signedIn('both'), await signedIn('both')];
    const tokenOf = async (of) => (await (await of.request.get('/auth/session')).json()).csrfToken;
    const saving = async (headers = {}) => {
      const answer = await page.request.put('/v1/activities/SMA', {
        headers,
        data: { accountable: true, operator: 'dla' },
      });
      return (await answer.json()).code ?? answer.status();
    };
    expect([await saving(), await saving({ 'x-csrf-token': await tokenOf(other) })]).toEqual([
      'forged-request',
      'forged-request',
    ]);
    expect(await service.api.all('/v1/activities')).toEqual([]);
    expect(await saving({ 'x-csrf-token': await tokenOf(page) })).toBe(200);
    expect(await service.api.all('/v1/audit?action=activity')).toMatchObject([
      { person: 'both@example.test', keyId: null },
    ]);
  });

  test('a session ends when its time is up, or when an admin ends it', async () => {
    allowRefusal(401);
    const page = await signedIn('depot');
    expect(await me(page)).toMatchObject({ id: 0, role: 'depot', ric: 'SMA' });
    await page.getByRole('navigation', { name: 'Main' }).waitFor();
    await inDatabase("update sessions set expires_at = now() where ric = 'SMA'");
    await page.goto(new URL('/calendar', page.url()).href);
    await link(page, 'Sign in with your account').click();
    await page.getByRole('heading', { name: 'Calendar' }).waitFor();

    const { id } = (await service.api.all('/v1/people')).find(({ name }) => name === accounts.depot.email);
    await service.api.call('DELETE', `/v1/people/${id}/sessions`);
    expect((await me(page)).detail).toBe('The session has ended. Sign in again.');
  });

  test('a new name at the provider makes no second person', async () => {
    await signedIn('renamed');
    accounts.renamed.email = 'after@example.test';
    expect((await me(await signedIn('renamed'))).person).toBe('before@example.test');
  });

  test.each([
    ['outsider', 'holds no role such as qlr-monitor'],
    ['unverified', 'has not been verified'],
    ['namesake', 'Another account has already signed in as both@example.test'],
    ['', 'did not confirm the sign-in (access_denied)'],
  ])('the account "%s" is turned away, and told why', async (account, words) => {
    const page = await signedIn(account);
    await textOf(page.getByRole('alert')).toContain(words);
    expect((await me(page)).code).toBe('unauthenticated');
  });

  test('a sign-in cannot be finished in another browser, nor lead to another site', async () => {
    const stranger = await open(new Api(service.api.url, null), '/auth/callback?code=stolen&state=guessed');
    await textOf(stranger.getByRole('alert')).toContain('was begun in another browser');

    const page = await open(
      new Api(service.api.url, null),
      `/auth/sign-in?next=${provider.issuer.replace('http:', '')}`,
      provider.issuer,
    );
    await page.getByLabel('Account').fill('both');
    await button(page, 'Continue').click();
    await page.getByRole('heading', { name: 'Overview' }).waitFor();
    expect(page.url()).toBe(`${service.api.url}/`);
  });
});

test('a key works until it expires, and its person then leaves the list', async () => {
  const { api } = service;
  expect((await api.request('POST', '/v1/keys', { role: 'viewer', expiresAt: '2020-01-01' })).body.code).toBe(
    'invalid-request',
  );
  const { id, key } = await api.post('/v1/keys', {
    role: 'viewer',
    person: 'Visitor',
    expiresAt: '2140-01-01T00:00:00Z',
  });
  const names = async () => (await api.all('/v1/people')).map(({ name }) => name);
  expect([(await new Api(api.url, key).get('/v1/me')).person, await names()]).toEqual([
    'Visitor',
    expect.arrayContaining(['Visitor']),
  ]);
  await inDatabase(`update api_keys set expires_at = now() where id = ${id}`);
  expect((await new Api(api.url, key).request('GET', '/v1/me')).status).toBe(401);
  expect(await names()).not.toContain('Visitor');
});

test('settings for a provider that are partial, or would send secrets in the clear, stop the start', async () => {
  const starting = async (env: object) => (await qlr(['serve'], { ...provider.env, ...env })).stderr;
  expect(await starting({ QLR_PUBLIC_URL: '' })).toContain('Sign-in needs all of');
  expect(await starting({ QLR_OIDC_ISSUER: 'http://provider.invalid' })).toContain(
    'QLR_OIDC_ISSUER must be an https address',
  );
});
