import * as oidc from 'openid-client';
import { ROLES, type Role } from '../../db/schema/index.ts';
import { Refusal, refusal } from '../records/refusal.ts';
import { LONGEST_NAME } from '../records/text.ts';
import type { SignedIn } from '../service/admin/sessions.ts';

export interface ProviderSettings {
  issuer: string;
  clientId: string;
  clientSecret: string | undefined;
  /** Where browsers reach the workbench. */
  publicUrl: string;
  scope: string;
  personClaim: string;
  roleClaim: string;
  rolePrefix: string;
  sessionMinutes: number;
}

/** What the browser holds while it is at the provider, so that only that browser can finish the sign-in. */
export interface Attempt {
  state: string;
  nonce: string;
  verifier: string;
}

type Claims = Record<string, unknown>;

const TIMEOUT_SECONDS = 10;
const PERSON_NAME = new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${LONGEST_NAME}}$`, 'u');
const isLoopback = ({ hostname }: URL): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

/** A claim by its whole name, or else by a path such as `realm_access.roles`. */
const claimAt = (claims: Claims, path: string): unknown =>
  claims[path] ?? path.split('.').reduce<unknown>((within, name) => (within as Claims | undefined)?.[name], claims);

function rolesIn(claims: Claims, { roleClaim, rolePrefix }: ProviderSettings): Pick<SignedIn, 'roles' | 'ric'> {
  const held = claimAt(claims, roleClaim);
  const names = (Array.isArray(held) ? held.map(String) : String(held ?? '').split(' '))
    .filter((name) => name.startsWith(rolePrefix))
    .map((name) => name.slice(rolePrefix.length));
  const roles = ROLES.filter((role): role is Role => role !== 'depot' && names.includes(role));
  const rics = new Set(names.flatMap((name) => /^depot-([0-9A-Z]{3})$/i.exec(name)?.[1]?.toUpperCase() ?? []));
  if (roles.length > 0) return { roles, ric: null };
  if (rics.size === 1) return { roles: ['depot'], ric: [...rics][0] as string };
  const lack = rics.size > 1 ? 'names more than one depot' : `holds no role such as ${rolePrefix}monitor`;
  throw refusal('sign-in-failed', `Your account's ${roleClaim} claim ${lack}. Ask whoever manages your account.`);
}

function nameIn(claims: Claims, { personClaim }: ProviderSettings): string {
  const name = claimAt(claims, personClaim);
  if (personClaim === 'email' && claims.email_verified === false)
    throw refusal('sign-in-failed', "Your account's email address has not been verified.");
  if (typeof name === 'string' && PERSON_NAME.test(name.trim())) return name.trim();
  throw refusal(
    'sign-in-failed',
    `The provider sent no usable ${personClaim} claim. An admin can name another in QLR_OIDC_PERSON_CLAIM.`,
  );
}

/** Sign-in through OpenID Connect: the authorization code flow, with PKCE. */
export class Provider {
  readonly origin: string;
  private readonly issuer: URL;
  private discovered: Promise<oidc.Configuration> | undefined;

  constructor(readonly settings: ProviderSettings) {
    const address = (name: string, text: string): URL => {
      const url = URL.canParse(text) ? new URL(text) : undefined;
      if (url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url))) return url;
      throw refusal('invalid-provider', `${name} must be an https address, or an http one on this machine.`);
    };
    this.issuer = address('QLR_OIDC_ISSUER', settings.issuer);
    this.origin = address('QLR_PUBLIC_URL', settings.publicUrl).origin;
  }

  /** Asked at the first sign-in and not at start, so that keys work while the provider is away. */
  private configuration(): Promise<oidc.Configuration> {
    const { clientId, clientSecret } = this.settings;
    const execute = this.issuer.protocol === 'http:' ? [oidc.allowInsecureRequests] : [];
    const authentication = clientSecret ? oidc.ClientSecretBasic(clientSecret) : oidc.None();
    this.discovered ??= oidc
      .discovery(this.issuer, clientId, undefined, authentication, { execute, timeout: TIMEOUT_SECONDS })
      .catch(() => {
        this.discovered = undefined;
        throw refusal(
          'provider-unavailable',
          `No OpenID provider answered as ${this.settings.issuer}. Keys still work.`,
        );
      });
    return this.discovered;
  }

  async begin(): Promise<{ url: string; attempt: Attempt }> {
    const attempt = { state: oidc.randomState(), nonce: oidc.randomNonce(), verifier: oidc.randomPKCECodeVerifier() };
    const url = oidc.buildAuthorizationUrl(await this.configuration(), {
      redirect_uri: `${this.origin}/auth/callback`,
      scope: this.settings.scope,
      state: attempt.state,
      nonce: attempt.nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, attempt };
  }

  /** `path` is the address that the provider sent the browser back to. */
  async finish(path: string, { state, nonce, verifier }: Attempt): Promise<SignedIn> {
    const configuration = await this.configuration();
    try {
      const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
      const tokens = await oidc.authorizationCodeGrant(configuration, new URL(path, this.origin), checks);
      const token = tokens.claims() as oidc.IDToken;
      const { personClaim, roleClaim } = this.settings;
      const isWhole = [personClaim, roleClaim].every((name) => claimAt(token, name) !== undefined);
      const asks = !isWhole && configuration.serverMetadata().userinfo_endpoint;
      const claims = {
        ...(asks && (await oidc.fetchUserInfo(configuration, tokens.access_token, token.sub))),
        ...token,
      };
      return {
        issuer: token.iss,
        subject: token.sub,
        name: nameIn(claims, this.settings),
        ...rolesIn(claims, this.settings),
      };
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const { error: said, code } = error as { error?: unknown; code?: unknown };
      const why = /^\w{1,60}$/.exec(String(said ?? code ?? ''))?.[0] ?? 'no reason given';
      throw refusal('sign-in-failed', `The provider did not confirm the sign-in (${why}). Try again.`);
    }
  }
}
