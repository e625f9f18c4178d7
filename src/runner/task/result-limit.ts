/** Checks the size of a TaskRun's results against a limit that depends on how the cluster collects them. */
import type { FeatureFlags } from '../../core/tekton/feature-flags.ts';
import { maxResultSize, MESSAGE_BYTES } from '../../core/tekton/result-size.ts';
import { quote } from '../../core/text/wording.ts';

export interface ResultFile {
  readonly name: string;
  readonly text: string;
  readonly of: 'task' | 'step';
}

/** The entry for the step's start time, which shares the message with the results. */
const START_ENTRY = { key: 'StartedAt', value: '2000-01-01T00:00:00.000Z', type: 3 };

/** Encodes as Go does, which escapes the characters that are special in HTML at six bytes each. */
function encoded(data: unknown): Buffer {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return Buffer.from(JSON.stringify(data).replace(/[<>&\u2028\u2029]/g, escape));
}

function messageSize(files: readonly ResultFile[], compressed: boolean): number {
  const entries = files.map(({ name, text, of }) => ({ key: name, value: text, type: of === 'task' ? 1 : 4 }));
  const message = encoded([...entries, START_ENTRY]);
  if (!compressed || message.length <= MESSAGE_BYTES) return message.length;
  const { deflateRawSync } = require('node:zlib') as typeof import('node:zlib');
  return Math.min(message.length, `tknz:${deflateRawSync(message, { level: 9 }).toString('base64')}`.length);
}

export interface SizeCheck {
  readonly failure?: { readonly reason: string; readonly message: string };
  readonly warning?: string;
}

/** `files` are the results that exist once a step has ended. */
export function checkResultSize(files: readonly ResultFile[], flags: FeatureFlags): SizeCheck {
  const size = messageSize(files, flags?.['enable-termination-message-compression'] === 'true');
  const overflow = `the results take ${size} bytes once encoded, and a step's termination message holds ${MESSAGE_BYTES}`;
  if (flags !== undefined && flags['results-from'] !== 'sidecar-logs')
    return size > MESSAGE_BYTES ? { failure: { reason: 'StepFailed', message: overflow } } : {};
  const mostBytes = maxResultSize(flags);
  const large = files.find(({ name, text, of }) => encoded({ name, value: text, type: of }).length > mostBytes);
  if (large !== undefined) {
    const message = `the result ${quote(large.name)} takes more than ${mostBytes} bytes once encoded (max-result-size)`;
    return { failure: { reason: 'TaskRunResultLargerThanAllowedLimit', message } };
  }
  return flags === undefined && size > MESSAGE_BYTES
    ? { warning: `this fails on a cluster without results-from: sidecar-logs, since ${overflow}` }
    : {};
}
