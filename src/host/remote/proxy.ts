/** Which proxy a request goes through, by the variables that curl, git and Go read. */
import type { RequestOptions } from 'node:https';
import { BlockList, isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import type * as HttpProxy from 'http-proxy-agent';
import type * as HttpsProxy from 'https-proxy-agent';
import { FetchFailure } from './fetch-failure.ts';

/** A proxy would take these for itself. */
const THIS_MACHINE = new Set(['localhost', '127.0.0.1', '::1']);

function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '');
}

function variable(env: NodeJS.ProcessEnv, name: string): string {
  return env[name] || env[name.toUpperCase()] || '';
}

function isInRange(address: string, start: string, bits: number): boolean {
  const family = isIP(start) === 6 ? 'ipv6' : 'ipv4';
  if (isIP(address) !== isIP(start) || isIP(start) === 0 || bits > (family === 'ipv6' ? 128 : 32)) return false;
  const range = new BlockList();
  range.addSubnet(start, bits, family);
  return range.check(address, family);
}

/** An entry of `NO_PROXY` is `*`, a range of addresses, or a host with its subdomains and perhaps a port. */
function covers(entry: string, host: string, port: string): boolean {
  const [, start, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (start !== undefined) return isInRange(host, start, Number(bits));
  const [, name = entry, wantedPort = port] =
    /^\[(.+)\](?::(\d+))?$/.exec(entry) ?? /^([^:]+):(\d+)$/.exec(entry) ?? [];
  const domain = name.replace(/^\*?\./, '');
  return entry === '*' || (wantedPort === port && (host === domain || host.endsWith(`.${domain}`)));
}

export function proxyFor(url: URL, env: NodeJS.ProcessEnv): string | undefined {
  const isSecure = url.protocol === 'https:';
  const proxy = variable(env, isSecure ? 'https_proxy' : 'http_proxy');
  const [host, port] = [hostOf(url), url.port || (isSecure ? '443' : '80')];
  const exceptions =
    variable(env, 'no_proxy')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (proxy === '' || THIS_MACHINE.has(host) || exceptions.some((entry) => covers(entry, host, port))) return undefined;
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}

/** What a request needs to go through a proxy. The message leaves out the proxy's address, which may hold a password. */
export function optionsThrough(proxy: string, url: URL, signal: AbortSignal): RequestOptions {
  if (!URL.canParse(proxy) || !/^https?:/i.test(proxy))
    throw new FetchFailure(`the proxy for ${url.host} is not an http or https URL`);
  if (url.protocol === 'http:')
    return { agent: new (require('http-proxy-agent') as typeof HttpProxy).HttpProxyAgent(proxy, { signal }) };
  return {
    agent: new (require('https-proxy-agent') as typeof HttpsProxy).HttpsProxyAgent(proxy, { signal }),
    // For a server that is named by its IP address, the agent would check the certificate against "localhost".
    checkServerIdentity: (_, certificate) => checkServerIdentity(hostOf(url), certificate),
  };
}
