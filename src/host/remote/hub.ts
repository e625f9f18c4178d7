/** Gets a definition from Artifact Hub or Tekton Hub. */
import { newestOf, parseConstraint } from '../../core/resolve/versions.ts';
import { quote } from '../../core/text/wording.ts';
import { fetchFromHttp } from './download.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure } from './fetch-failure.ts';
import { memberOf, parseJson, textOfMember } from './json.ts';
import type { HubRequest } from './request.ts';

async function jsonAt(url: string, context: FetchContext): Promise<unknown> {
  return parseJson(await fetchFromHttp({ resolver: 'http', url, digest: undefined }, context));
}

/** Even a plain `0.9` is a constraint, which only 0.9.0 meets. */
async function versionFor(
  { url, type, version, isExact }: HubRequest,
  context: FetchContext,
): Promise<string | undefined> {
  const isWanted = isExact || version === undefined ? undefined : parseConstraint(version);
  if (isWanted === undefined) return version;
  const listing = await jsonAt(url, context);
  const entries =
    type === 'tekton' ? memberOf(memberOf(listing, 'data'), 'versions') : memberOf(listing, 'available_versions');
  const released = (Array.isArray(entries) ? entries : []).filter((entry) => memberOf(entry, 'prerelease') !== true);
  const chosen = newestOf(released.flatMap((entry) => textOfMember(entry, 'version') ?? []).filter(isWanted));
  if (chosen === undefined) throw new FetchFailure(`the hub has no version that meets ${quote(version)}`);
  // Tekton Hub has two numbers in a version, and Artifact Hub three.
  return type === 'tekton' ? chosen.replace(/^v?(\d+\.\d+).*/, '$1') : chosen.replace(/^v?(\d+\.\d+)$/, '$1.0');
}

export async function fetchFromHub(request: HubRequest, context: FetchContext): Promise<Buffer> {
  const { url, type } = request;
  const version = await versionFor(request, context);
  const address =
    version === undefined ? url : `${url}/${encodeURIComponent(version)}${type === 'tekton' ? '/yaml' : ''}`;
  const text = textOfMember(
    memberOf(await jsonAt(address, context), 'data'),
    type === 'tekton' ? 'yaml' : 'manifestRaw',
  );
  if (text === undefined) throw new FetchFailure("the hub's answer holds no definition");
  return Buffer.from(text);
}
