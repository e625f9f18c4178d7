/** The logins that `docker login`, `podman login` and credential helpers keep. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { homeFolder } from '../cache-folder.ts';
import type { FetchContext } from './fetch-context.ts';
import { memberOf, membersOf, parseJson, textOfMember } from './json.ts';
import type { BundleRequest } from './request.ts';
import { runProgram } from './subprocess.ts';

/** With no user, `secret` is an identity token, which a token service takes in exchange for access. */
export interface Login {
  readonly user: string | undefined;
  readonly secret: string;
}

/** The name under which Docker files its logins to its own registry. */
const DOCKER_HUB_KEY = 'https://index.docker.io/v1/';

function authFiles(env: NodeJS.ProcessEnv): string[] {
  const home = homeFolder(env);
  const docker = env.DOCKER_CONFIG || (home && join(home, '.docker'));
  const config = env.XDG_CONFIG_HOME || (home && join(home, '.config'));
  return [
    env.REGISTRY_AUTH_FILE,
    docker && join(docker, 'config.json'),
    env.XDG_RUNTIME_DIR && join(env.XDG_RUNTIME_DIR, 'containers/auth.json'),
    config && join(config, 'containers/auth.json'),
  ].filter((path): path is string => Boolean(path));
}

function readAuthFile(path: string): unknown {
  try {
    return parseJson(readFileSync(path));
  } catch {
    return undefined;
  }
}

/** A key is a host, a host with a path, or a URL of which only the host counts. */
function scopeOf(key: string): string {
  return key.replace(/^https?:\/\/([^/]*).*/, '$1').replace(/^(?:index|registry-1)\.docker\.io/, 'docker.io');
}

function mostSpecific(entries: unknown, { registry, repository }: BundleRequest): unknown {
  return [...membersOf(entries)]
    .filter(([key]) => `${registry}/${repository}/`.startsWith(`${scopeOf(key)}/`))
    .sort(([a], [b]) => scopeOf(b).length - scopeOf(a).length)[0]?.[1];
}

function storedLogin(entry: unknown): Login | undefined {
  const token = textOfMember(entry, 'identitytoken');
  if (token !== undefined) return { user: undefined, secret: token };
  const pair = Buffer.from(textOfMember(entry, 'auth') ?? '', 'base64').toString();
  const [, user = textOfMember(entry, 'username'), secret = textOfMember(entry, 'password')] =
    /^(.*?):(.*)$/s.exec(pair) ?? [];
  return user === undefined || secret === undefined ? undefined : { user, secret };
}

async function helperLogin(helper: unknown, registry: string, context: FetchContext): Promise<Login | undefined> {
  if (typeof helper !== 'string' || !/^[\w.-]+$/.test(helper)) return undefined;
  const server = registry === 'docker.io' ? DOCKER_HUB_KEY : registry;
  // A helper that is missing or has no login does not stand in the way of a public image.
  const exit = await runProgram(`docker-credential-${helper}`, ['get'], context, server).catch(() => undefined);
  const answer = exit?.succeeded === true ? parseJson(exit.output) : undefined;
  const [user, secret] = [textOfMember(answer, 'Username'), textOfMember(answer, 'Secret')];
  return secret === undefined ? undefined : { user: user === '<token>' ? undefined : user, secret };
}

export async function findLogin(
  request: BundleRequest,
  context: FetchContext,
  paths = authFiles(context.env),
): Promise<Login | undefined> {
  const [path, ...others] = paths;
  if (path === undefined) return undefined;
  const file = readAuthFile(path);
  const helper = mostSpecific(memberOf(file, 'credHelpers'), request) ?? memberOf(file, 'credsStore');
  return (
    (await helperLogin(helper, request.registry, context)) ??
    storedLogin(mostSpecific(memberOf(file, 'auths'), request)) ??
    findLogin(request, context, others)
  );
}
