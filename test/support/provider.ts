import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';

const CLIENT = { client_id: 'qlr', client_secret: 'a secret that only this test knows' };
const SIGN_IN =
  '<!doctype html><title>Provider</title><link rel="icon" href="data:,"><form method="post"><label>Account <input name="account"></label><button>Continue</button></form>';

async function listening(server = createServer()) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

/**
 * A real OpenID provider on loopback, which asks only for an account's name. `accounts` gives each one's claims.
 * `env` starts a service that trusts it.
 */
export async function startProvider(accounts: Record<string, object>) {
  const { server, port } = await listening();
  const spare = await listening();
  await once(spare.server.close(), 'close');
  const [issuer, publicUrl] = [port, spare.port].map((number) => `http://127.0.0.1:${number}`);
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [`${publicUrl}/auth/callback`] }],
    claims: { email: ['email', 'email_verified'], profile: ['roles'] },
    features: { devInteractions: { enabled: false } },
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    cookies: { keys: ['only for this test'] },
    ttl: { AccessToken: 60, Grant: 60, IdToken: 60, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  });
  const answer = provider.callback();
  server.on('request', async (request, response) => {
    if (!request.url?.startsWith('/interaction/')) return answer(request, response);
    if (request.method === 'GET') return response.setHeader('content-type', 'text/html').end(SIGN_IN);
    const accountId = new URLSearchParams(await text(request)).get('account');
    if (!accountId) return provider.interactionFinished(request, response, { error: 'access_denied' });
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope('openid profile email');
    return provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return {
    issuer,
    env: {
      QLR_PORT: String(spare.port),
      QLR_PUBLIC_URL: publicUrl,
      QLR_OIDC_ISSUER: issuer,
      QLR_OIDC_CLIENT_ID: CLIENT.client_id,
      QLR_OIDC_CLIENT_SECRET: CLIENT.client_secret,
    },
    stop() {
      server.close().closeAllConnections();
    },
  };
}
