/** A Tekton bundle is an OCI image with one definition in each layer, told apart by the layers' annotations. */
import { gunzipSync } from 'node:zlib';
import { errorCode } from '../../core/text/input-error.ts';
import { LIMITS } from '../../core/text/limits.ts';
import { quote } from '../../core/text/wording.ts';
import { isTar, tarEntries } from '../tar.ts';
import { verified } from './digest.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure, tooLarge } from './fetch-failure.ts';
import { memberOf, membersOf, parseJson, textOfMember } from './json.ts';
import type { RegistryClient } from './registry-client.ts';
import { type BundleRequest, DIGEST } from './request.ts';

const MANIFEST_TYPES = [
  'application/vnd.oci.image.manifest.v1+json',
  'application/vnd.docker.distribution.manifest.v2+json',
  'application/vnd.oci.image.index.v1+json',
  'application/vnd.docker.distribution.manifest.list.v2+json',
].join(', ');

function digestOf(descriptor: unknown): string {
  const digest = textOfMember(descriptor, 'digest') ?? '';
  if (!DIGEST.test(digest)) throw new FetchFailure('its manifest has a malformed digest');
  return digest;
}

async function manifestAt(registry: RegistryClient, reference: string, context: FetchContext): Promise<unknown> {
  const bytes = await registry.get(`manifests/${reference}`, context, MANIFEST_TYPES);
  return parseJson(DIGEST.test(reference) ? verified(bytes, reference) : bytes);
}

function unzipped(layer: Buffer): Buffer {
  if (layer[0] !== 0x1f || layer[1] !== 0x8b) return layer;
  try {
    return gunzipSync(layer, { maxOutputLength: LIMITS.fileBytes });
  } catch (error) {
    throw errorCode(error) === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge(LIMITS.fileBytes)
      : new FetchFailure('its layer is damaged');
  }
}

/** The first regular file of a tar archive. A layer may also be the bare definition. */
function firstFile(layer: Buffer): Buffer {
  if (!isTar(layer)) return layer;
  for (const { kind, content } of tarEntries(layer)) if (kind === 'file') return content;
  throw new FetchFailure('its layer holds no file');
}

export async function fetchFromBundle(
  request: BundleRequest,
  registry: RegistryClient,
  context: FetchContext,
): Promise<Buffer> {
  const top = await manifestAt(registry, request.reference, context);
  // Definitions do not depend on the platform, so any image of an index will do.
  const [image] = membersOf(memberOf(top, 'manifests')).values();
  const manifest = image === undefined ? top : await manifestAt(registry, digestOf(image), context);
  const layer = [...membersOf(memberOf(manifest, 'layers')).values()].find((each) => {
    const annotation = (key: string): string | undefined =>
      textOfMember(memberOf(each, 'annotations'), `dev.tekton.image.${key}`);
    return annotation('name') === request.name && annotation('kind')?.toLowerCase() === request.kind;
  });
  if (layer === undefined) throw new FetchFailure(`the bundle has no ${request.kind} named ${quote(request.name)}`);
  const digest = digestOf(layer);
  return firstFile(unzipped(verified(await registry.get(`blobs/${digest}`, context), digest)));
}
