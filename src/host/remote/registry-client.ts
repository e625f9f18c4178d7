import { basicAuthorization, bodyOf, download, parseUrl, type Reply } from './download.ts';
import { type FetchContext, FetchFailure } from './fetch-context.ts';
import { parseJson, textOfMember } from './json.ts';
import { findLogin, type Login } from './registry-credentials.ts';
import type { BundleRequest } from './request.ts';

function isLoopback({ hostname }: URL): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(hostname);
}

function basicFor(login: Login | undefined): string | undefined {
  return login?.user === undefined ? undefined : basicAuthorization(login.user, login.secret);
}

/** Reads from one repository of an OCI registry, and logs in when the registry asks. */
export class RegistryClient {
  readonly #request: BundleRequest;
  readonly #context: FetchContext;
  #base: URL;
  #authorization: string | undefined;

  constructor(request: BundleRequest, context: FetchContext) {
    this.#request = request;
    this.#context = context;
    const host = request.registry === 'docker.io' ? 'registry-1.docker.io' : request.registry;
    this.#base = parseUrl(`https://${host}/v2/${request.repository}/`);
  }

  async get(path: string, accept?: string): Promise<Buffer> {
    const reply = await this.#ask(path, accept);
    // The registry's login is not sent to a host that it redirects to.
    if (reply.status !== 401 || reply.url.origin !== this.#base.origin) return bodyOf(reply);
    this.#authorization = await this.#answer(reply.headers.get('www-authenticate') ?? '');
    return bodyOf(await this.#ask(path, accept));
  }

  async #ask(path: string, accept: string | undefined): Promise<Reply> {
    const options = { signal: this.#context.signal, accept, authorization: this.#authorization };
    try {
      return await download(parseUrl(path, this.#base), options);
    } catch (error) {
      // Only a registry on this machine may go without TLS.
      if (!isLoopback(this.#base) || this.#base.protocol === 'http:' || this.#authorization !== undefined) throw error;
      this.#base = parseUrl(this.#base.href.replace('https:', 'http:'));
      return this.#ask(path, accept);
    }
  }

  async #answer(challenge: string): Promise<string | undefined> {
    const login = await findLogin(this.#request, this.#context);
    if (!/^bearer /i.test(challenge)) return basicFor(login);
    const fields = new Map([...challenge.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [key, value]));
    const realm = parseUrl(fields.get('realm') ?? '');
    if (realm.protocol === 'http:' && !(isLoopback(realm) && isLoopback(this.#base)))
      throw new FetchFailure(`${this.#base.host} asks for a login over plain http`);
    const answer = parseJson(bodyOf(await this.#askForToken(realm, fields.get('service') ?? '', login)));
    const token = textOfMember(answer, 'token') ?? textOfMember(answer, 'access_token');
    if (token === undefined) throw new FetchFailure(`${realm.host} gives no token`);
    return `Bearer ${token}`;
  }

  #askForToken(realm: URL, service: string, login: Login | undefined): Promise<Reply> {
    const { signal } = this.#context;
    const wanted = { service, scope: `repository:${this.#request.repository}:pull` };
    if (login !== undefined && login.user === undefined) {
      const grant = { grant_type: 'refresh_token', refresh_token: login.secret, client_id: 'plumbline' };
      return download(realm, { signal, form: new URLSearchParams({ ...wanted, ...grant }) });
    }
    for (const [key, value] of Object.entries(wanted)) realm.searchParams.set(key, value);
    return download(realm, { signal, authorization: basicFor(login) });
  }
}
