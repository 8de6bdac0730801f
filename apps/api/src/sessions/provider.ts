import type { SignInSettings } from '#platform/settings';
import { type Claims, type Person, readPerson } from '#platform/people';
import * as openid from 'openid-client';
import { z } from 'zod';

const TIMEOUT_SECONDS = 10;
/** Short, so that people hear from us that the provider is down, and are not sent to a page that does not load. */
const DISCOVERY_KEPT_MS = 2000;
/** It has no `prompt=login`, and not every other provider has `select_account`. */
const GOOGLE = 'https://accounts.google.com';

/** What ties the provider's answer to the browser that asked. */
export const secrets = z.object({ state: z.string().min(1), nonce: z.string().min(1), verifier: z.string().min(1) });
type Secrets = z.output<typeof secrets>;

/** The body comes first, since the header needs the id and the secret encoded, which some providers do not undo. */
function authenticating(secret: string | undefined): openid.ClientAuth {
  if (secret === undefined) return openid.None();
  return (server, ...request) => {
    const takesPost = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    return (takesPost ? openid.ClientSecretPost : openid.ClientSecretBasic)(secret)(server, ...request);
  };
}

/** The OpenID Connect provider. It is first called when somebody signs in, so the service starts without it. */
export class Provider {
  private discovery?: { configuration: Promise<openid.Configuration>; staleAt: number };

  constructor(
    private readonly settings: SignInSettings,
    private readonly callbackUrl: string,
  ) {}

  /** Where to send the browser. With `anew` the provider asks who it is, even if it knows. */
  async begin(anew: boolean): Promise<{ url: URL; secrets: Secrets }> {
    const [state, nonce, verifier] = [openid.randomState(), openid.randomNonce(), openid.randomPKCECodeVerifier()];
    const configuration = await this.discover();
    const prompt = configuration.serverMetadata().issuer === GOOGLE ? 'select_account' : 'login';
    const url = openid.buildAuthorizationUrl(configuration, {
      redirect_uri: this.callbackUrl,
      scope: this.settings.scope,
      state,
      nonce,
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
      ...(anew && { prompt }),
    });
    return { url, secrets: { state, nonce, verifier } };
  }

  /** Who has signed in, from the query with which the browser came back. No token is kept. */
  async finish(query: URLSearchParams, kept: Secrets): Promise<Person & { subject: string }> {
    const configuration = await this.discover();
    const tokens = await this.redeem(configuration, query, kept);
    const token = tokens.claims();
    if (!token) throw new Error('The provider sent no ID token.');
    const sources: Claims[] = [token];
    if (this.isThin(token) && configuration.serverMetadata().userinfo_endpoint) {
      sources.push(await openid.fetchUserInfo(configuration, tokens.access_token, token.sub));
    }
    return { ...readPerson(sources, this.settings.groupsClaim), subject: token.sub };
  }

  /** A provider may list both ways of sending the secret, and yet hold a client to the standard's default: the header. */
  private async redeem(configuration: openid.Configuration, query: URLSearchParams, kept: Secrets) {
    const url = new URL(`${this.callbackUrl}?${String(query)}`);
    const checks = { expectedState: kept.state, expectedNonce: kept.nonce, pkceCodeVerifier: kept.verifier };
    try {
      return await openid.authorizationCodeGrant(configuration, url, checks);
    } catch (error) {
      const { clientSecret } = this.settings;
      if (clientSecret === undefined || !refusesClient(error)) throw error;
      return openid.authorizationCodeGrant(await this.configure(openid.ClientSecretBasic(clientSecret)), url, checks);
    }
  }

  /** Whether the token lacks a claim that we need. A provider may tell any of them only when it is asked. */
  private isThin(token: openid.IDToken): boolean {
    const { groupsClaim, roles } = this.settings;
    const { groups, hasTooManyGroups, name } = readPerson([token], groupsClaim);
    const needsAddress = [...roles.keys()].some((membership) => membership.startsWith('email:'));
    return (!groups && !hasTooManyGroups) || name === token.sub || (needsAddress && token.email_verified === undefined);
  }

  private discover(): Promise<openid.Configuration> {
    if (this.discovery && performance.now() < this.discovery.staleAt) return this.discovery.configuration;
    const configuration = this.configure(authenticating(this.settings.clientSecret));
    const discovery = (this.discovery = { configuration, staleAt: Infinity });
    return configuration.finally(() => (discovery.staleAt = performance.now() + DISCOVERY_KEPT_MS));
  }

  private configure(authentication: openid.ClientAuth): Promise<openid.Configuration> {
    const { issuer, clientId } = this.settings;
    return openid.discovery(new URL(issuer), clientId, undefined, authentication, {
      timeout: TIMEOUT_SECONDS,
      // The settings allow plain HTTP only to this machine.
      execute: [
        openid.enableNonRepudiationChecks,
        ...(issuer.startsWith('http:') ? [openid.allowInsecureRequests] : []),
      ],
    });
  }
}

const refusesClient = (error: unknown): boolean =>
  error instanceof openid.WWWAuthenticateChallengeError || refusalCodeOf(error) === 'invalid_client';

/** The provider's own code for why it said no, such as `access_denied` or `invalid_client`, if that is what happened. */
export function refusalCodeOf(error: unknown): string | undefined {
  if (error instanceof openid.WWWAuthenticateChallengeError) return error.cause[0]?.parameters.error ?? 'unauthorized';
  const said = error instanceof openid.AuthorizationResponseError || error instanceof openid.ResponseBodyError;
  return said ? error.error : undefined;
}
