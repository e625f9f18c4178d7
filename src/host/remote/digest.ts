import type * as Crypto from 'node:crypto';
import { FetchFailure } from './fetch-failure.ts';

export function hashOf(content: string | Uint8Array, algorithm = 'sha256'): string {
  const { createHash } = require('node:crypto') as typeof Crypto;
  return createHash(algorithm).update(content).digest('hex');
}

/** `digest` is `sha256:…` or `sha512:…`. */
export function verified(content: Buffer, digest: string): Buffer {
  const algorithm = digest.slice(0, digest.indexOf(':'));
  const actual = `${algorithm}:${hashOf(content, algorithm)}`;
  if (actual !== digest) throw new FetchFailure(`the server sent content with the digest ${actual}, not ${digest}`);
  return content;
}
