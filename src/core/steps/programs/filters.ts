/** The programs that print about what they are given, and what they change about it. */
import { MESSAGE_BYTES } from '../../tekton/result-size.ts';
import type { SeenCommand } from '../seen-command.ts';
import { hasOption, operandsIn } from './arguments.ts';
import { Options } from './options.ts';
import type { OutputKind } from './output.ts';

function bytesKeptBy(args: readonly string[]): number | undefined {
  const [, count, unit] = /^(\d+)([kKM]?)$/.exec(new Options(args, 'cn').last('c', 'bytes') ?? '') ?? [];
  return count === undefined ? undefined : Number(count) * (unit === 'M' ? 1024 ** 2 : unit ? 1024 : 1);
}

/** For a command that passes its input on: what it changes about the kind of that, if anything. */
export function changeOfKindBy({ name, args }: SeenCommand): OutputKind | undefined {
  if (name === 'head' || name === 'tail') return { mostBytes: bytesKeptBy(args) };
  const encodes = name === 'base64' && !hasOption(args, /^(?:-d|--decode)$/);
  const handlesQuotes = (name === 'sed' || name === 'tr') && args.some((arg) => /["']/.test(arg));
  return encodes || handlesQuotes || name === 'xargs' ? { quoted: undefined } : undefined;
}

/**
 * If the command prints about as much as it reads, the files that it reads; none for standard input. One that picks
 * from its input, as `grep` and `head -1` do, may print little, and so gives nothing here.
 */
export function passesInputOn({ name, args }: SeenCommand): string[] | undefined {
  if (name === 'tee' || name === 'tr' || (name === 'xargs' && args.length === 0)) return [];
  if (name === 'cp' || name === 'mv') return operandsIn(args).slice(0, -1);
  if (/^(?:cat|tac|sort|uniq|paste|base64)$/.test(name))
    return operandsIn(args, name === 'base64' ? /^-w$/ : /^-[ktd]$/);
  if (name === 'head' || name === 'tail')
    return (bytesKeptBy(args) ?? 0) > MESSAGE_BYTES ? new Options(args, 'c').operands : undefined;
  if (name !== 'sed' && name !== 'jq' && name !== 'yq') return undefined;
  const [filter = '.', ...files] = operandsIn(args);
  if (name === 'sed') return /^s\W(?!\^?\.\*)/.test(filter) && !hasOption(args, /^-[a-zA-Z]*[ni]/) ? files : undefined;
  return filter === '.' && !hasOption(args, /^-[a-zA-Z]*n/) ? files : undefined;
}
