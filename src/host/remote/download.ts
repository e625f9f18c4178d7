import { request as plainRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as secureRequest } from 'node:https';
import { version } from '../../../package.json';
import { causeOf, errorCode } from '../../core/text/input-error.ts';
import { LIMITS } from '../../core/text/limits.ts';
import { verified } from './digest.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure, PassingFailure, tooLarge } from './fetch-failure.ts';
import { optionsThrough, proxyFor } from './proxy.ts';
import type { HttpRequest } from './request.ts';
import { retryAfterMs } from './retry.ts';

const MOST_REDIRECTS = 10;
const LONGEST_SILENCE_MS = 15_000;
const PASSING_STATUSES = new Set([408, 429, 500, 502, 503, 504, 520, 521, 522, 523, 524]);
const PASSING_ERRORS = new Set(['ECONNRESET', 'ECONNREFUSED', 'ECONNABORTED', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN']);

/** The server at an https address speaks something else than TLS. */
export class NotTlsFailure extends FetchFailure {}

export interface Download {
  readonly accept?: string;
  /** Sent to the first URL's origin, and to no other. */
  readonly authorization?: string;
  /** Makes the request a POST, which is not redirected. */
  readonly form?: URLSearchParams;
}

export interface Reply {
  /** After redirects. */
  readonly url: URL;
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export function parseUrl(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:')
    throw new FetchFailure('an address is not an http or https URL');
  return url;
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

async function boundedBody(response: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > LIMITS.fileBytes) throw tooLarge(LIMITS.fileBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function send(
  url: URL,
  { accept = '*/*', authorization, form }: Download,
  proxy: string | undefined,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const headers = {
    'user-agent': `plumbline/${version}`,
    accept,
    ...(authorization && { authorization }),
    ...(form && { 'content-type': 'application/x-www-form-urlencoded' }),
  };
  const route = proxy === undefined ? {} : optionsThrough(proxy, url, signal);
  const options = {
    method: form === undefined ? 'GET' : 'POST',
    headers,
    ...route,
    signal,
    timeout: LONGEST_SILENCE_MS,
  };
  return new Promise((resolve, reject) => {
    const start = url.protocol === 'https:' ? secureRequest : plainRequest;
    const request = start(url.origin + url.pathname + url.search, options, resolve);
    request.on('timeout', () => request.destroy(new PassingFailure(`${url.host} has fallen silent`)));
    request.on('error', reject).end(form?.toString());
  });
}

function failureOf(error: unknown, server: string): FetchFailure {
  if (error instanceof FetchFailure) return error;
  const code = errorCode(error) ?? '';
  if (code === 'EPROTO') return new NotTlsFailure(`cannot reach ${server}: it does not answer with TLS`);
  const help = /CERT|SIGNATURE/.test(code) ? ' (NODE_EXTRA_CA_CERTS names a private certificate authority)' : '';
  const message = `cannot reach ${server}: ${causeOf(error) || code}${help}`;
  return PASSING_ERRORS.has(code) ? new PassingFailure(message) : new FetchFailure(message);
}

async function exchange(url: URL, options: Download, { env, signal }: FetchContext): Promise<Reply> {
  const proxy = proxyFor(url, env);
  const server = proxy === undefined ? url.host : `${url.host} (through the proxy)`;
  try {
    const response = await send(url, options, proxy, signal);
    const { statusCode: status = 0, headers } = response;
    const body = await boundedBody(response);
    if (!PASSING_STATUSES.has(status)) return { url, status, headers, body };
    throw new PassingFailure(`${server} answers ${status}`, retryAfterMs(headers['retry-after']));
  } catch (error) {
    throw failureOf(error, server);
  }
}

export async function download(
  first: URL,
  options: Download,
  context: FetchContext,
  url = first,
  redirects = 0,
): Promise<Reply> {
  const sent = url.origin === first.origin ? options : { ...options, authorization: undefined };
  const reply = await context.retrying(url.host, () => exchange(url, sent, context));
  const { location } = reply.headers;
  if (reply.status < 300 || reply.status >= 400 || location === undefined || options.form !== undefined) return reply;
  const next = parseUrl(location, url);
  if (redirects === MOST_REDIRECTS) throw new FetchFailure(`${url.host} redirects more than ${MOST_REDIRECTS} times`);
  if (url.protocol === 'https:' && next.protocol === 'http:')
    throw new FetchFailure(`${url.host} redirects to plain http`);
  return download(first, options, context, next, redirects + 1);
}

export function bodyOf({ url, status, body }: Reply): Buffer {
  if (status === 200) return body;
  if (status === 407) throw new FetchFailure(`the proxy for ${url.host} asks for a login`);
  const meaning = status === 404 ? ' (not found)' : status === 401 || status === 403 ? ' (not allowed)' : '';
  throw new FetchFailure(`${url.host} answers ${status}${meaning}`);
}

export async function fetchFromHttp({ url: text, digest }: HttpRequest, context: FetchContext): Promise<Buffer> {
  const url = parseUrl(text);
  const authorization =
    url.username && basicAuthorization(decodeURIComponent(url.username), decodeURIComponent(url.password));
  const body = bodyOf(await download(url, { authorization }, context));
  return digest === undefined ? body : verified(body, digest);
}
