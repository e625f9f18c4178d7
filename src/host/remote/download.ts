import { causeOf } from '../../core/text/input-error.ts';
import { LIMITS } from '../../core/text/limits.ts';
import { verified } from './digest.ts';
import { FetchFailure, tooLarge } from './fetch-context.ts';
import type { HttpRequest } from './request.ts';

const MOST_REDIRECTS = 10;

export interface Download {
  readonly signal: AbortSignal;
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
  readonly headers: Headers;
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

async function boundedBody(response: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  await response.body?.pipeTo(
    new WritableStream({
      write(chunk: Uint8Array) {
        size += chunk.length;
        if (size > LIMITS.fileBytes) throw tooLarge(LIMITS.fileBytes);
        chunks.push(chunk);
      },
    }),
  );
  return Buffer.concat(chunks);
}

async function exchange(url: URL, { signal, accept, authorization, form }: Download): Promise<Reply> {
  const headers = { ...(accept && { accept }), ...(authorization && { authorization }) };
  try {
    const method = form === undefined ? 'GET' : 'POST';
    const response = await fetch(url.origin + url.pathname + url.search, {
      method,
      headers,
      body: form,
      signal,
      redirect: 'manual',
    });
    return { url, status: response.status, headers: response.headers, body: await boundedBody(response) };
  } catch (error) {
    if (error instanceof FetchFailure) throw error;
    // Only the cause is shown: the error itself may quote a header.
    const cause = error instanceof Error && error.cause !== undefined ? causeOf(error.cause) : '';
    throw new FetchFailure(`cannot reach ${url.host}${cause && `: ${cause}`}`);
  }
}

export async function download(first: URL, options: Download, url = first, redirects = 0): Promise<Reply> {
  const reply = await exchange(url, url.origin === first.origin ? options : { ...options, authorization: undefined });
  const location = reply.headers.get('location');
  if (reply.status < 300 || reply.status >= 400 || location === null || options.form !== undefined) return reply;
  const next = parseUrl(location, url);
  if (redirects === MOST_REDIRECTS) throw new FetchFailure(`${url.host} redirects more than ${MOST_REDIRECTS} times`);
  if (url.protocol === 'https:' && next.protocol === 'http:')
    throw new FetchFailure(`${url.host} redirects to plain http`);
  return download(first, options, next, redirects + 1);
}

export function bodyOf({ url, status, body }: Reply): Buffer {
  if (status === 200) return body;
  const meaning = status === 404 ? ' (not found)' : status === 401 || status === 403 ? ' (not allowed)' : '';
  throw new FetchFailure(`${url.host} answers ${status}${meaning}`);
}

export async function fetchFromHttp({ url: text, digest }: HttpRequest, signal: AbortSignal): Promise<Buffer> {
  const url = parseUrl(text);
  const authorization =
    url.username && basicAuthorization(decodeURIComponent(url.username), decodeURIComponent(url.password));
  const body = bodyOf(await download(url, { signal, authorization }));
  return digest === undefined ? body : verified(body, digest);
}
