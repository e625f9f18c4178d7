import { cached } from '../../core/text/memoize.ts';
import { basicAuthorization, bodyOf, download, NotTlsFailure, parseUrl, type Reply } from './download.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure } from './fetch-failure.ts';
import { parseJson, textOfMember } from './json.ts';
import { findLogin, type Login } from './registry-credentials.ts';
import type { BundleRequest } from './request.ts';

function isLoopback({ hostname }: URL): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(hostname);
}

function basicFor(login: Login | undefined): string | undefined {
  return login?.user === undefined ? undefined : basicAuthorization(login.user, login.secret);
}

/**
 * Reads from one repository of an OCI registry, and logs in when the registry asks. All requests for that repository
 * share one client, so that a token, manifest or layer is fetched once.
 */
export class RegistryClient {
  readonly #request: BundleRequest;
  readonly #contents = new Map<string, Promise<Buffer>>();
  #base: URL;
  #authorization: Promise<string | undefined> | undefined;
  /** The first request finds out how the registry wants to be spoken to, and the others wait for that. */
  #firstContact: Promise<unknown> | undefined;

  constructor(request: BundleRequest) {
    this.#request = request;
    const host = request.registry === 'docker.io' ? 'registry-1.docker.io' : request.registry;
    this.#base = parseUrl(`https://${host}/v2/${request.repository}/`);
  }

  get(path: string, context: FetchContext, accept?: string): Promise<Buffer> {
    return cached(this.#contents, path, () => {
      const getNow = (): Promise<Buffer> => this.#get(path, context, accept);
      const content = this.#firstContact?.then(getNow) ?? getNow();
      this.#firstContact ??= content.catch(() => undefined);
      return content;
    });
  }

  async #get(path: string, context: FetchContext, accept: string | undefined): Promise<Buffer> {
    const used = this.#authorization;
    const reply = await this.#ask(path, context, accept);
    // The registry's login is not sent to a host that it redirects to.
    if (reply.status !== 401 || reply.url.origin !== this.#base.origin) return bodyOf(reply);
    // When a token runs out, the first request to notice renews it for all.
    if (this.#authorization === used)
      this.#authorization = this.#answer(reply.headers['www-authenticate'] ?? '', context);
    return bodyOf(await this.#ask(path, context, accept));
  }

  async #ask(path: string, context: FetchContext, accept: string | undefined): Promise<Reply> {
    const authorization = await this.#authorization;
    try {
      return await download(parseUrl(path, this.#base), { accept, authorization }, context);
    } catch (error) {
      // Only a registry on this machine may go without TLS.
      const mayGoPlain = isLoopback(this.#base) && this.#base.protocol === 'https:' && authorization === undefined;
      if (!(error instanceof NotTlsFailure) || !mayGoPlain) throw error;
      this.#base = parseUrl(this.#base.href.replace('https:', 'http:'));
      return this.#ask(path, context, accept);
    }
  }

  async #answer(challenge: string, context: FetchContext): Promise<string | undefined> {
    const login = await findLogin(this.#request, context);
    if (!/^bearer /i.test(challenge)) return basicFor(login);
    const fields = new Map([...challenge.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [key, value]));
    const realm = parseUrl(fields.get('realm') ?? '');
    if (realm.protocol === 'http:' && !(isLoopback(realm) && isLoopback(this.#base)))
      throw new FetchFailure(`${this.#base.host} asks for a login over plain http`);
    const answer = parseJson(bodyOf(await this.#askForToken(realm, fields.get('service') ?? '', login, context)));
    const token = textOfMember(answer, 'token') ?? textOfMember(answer, 'access_token');
    if (token === undefined) throw new FetchFailure(`${realm.host} gives no token`);
    return `Bearer ${token}`;
  }

  #askForToken(realm: URL, service: string, login: Login | undefined, context: FetchContext): Promise<Reply> {
    const wanted = { service, scope: `repository:${this.#request.repository}:pull` };
    if (login !== undefined && login.user === undefined) {
      const grant = { grant_type: 'refresh_token', refresh_token: login.secret, client_id: 'plumbline' };
      return download(realm, { form: new URLSearchParams({ ...wanted, ...grant }) }, context);
    }
    for (const [key, value] of Object.entries(wanted)) realm.searchParams.set(key, value);
    return download(realm, { authorization: basicFor(login) }, context);
  }
}
