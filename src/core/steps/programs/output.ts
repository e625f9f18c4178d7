/** What is assumed about the output of common programs: whether it has a bound, and whether it holds quotes. */
import { isConstant } from '../../shell/text.ts';
import type { SeenCommand } from '../seen-command.ts';
import { hasOption, operandsIn, optionIn, subcommandIn } from './arguments.ts';
import { curlOptions, wgetOptions } from './copy-tools.ts';

export interface OutputKind {
  /** What it is, if nothing bounds its size. */
  readonly unbounded?: 'a log' | 'a listing' | 'a diff' | 'a report' | 'a whole object' | 'the body of a response';
  /** The number of bytes that it is cut to, which may still be too many. */
  readonly mostBytes?: number;
  /** What it is, if it can hold quotes. */
  readonly quoted?: 'JSON' | 'free text';
}

/** For a glance at a script's text: each command whose output can be unbounded matches this. */
export const MAY_BE_UNBOUNDED =
  /(?<![\w${.-])(?:curl|wget|find|ls|tree|printenv|journalctl|mvnw?|gradlew?|make|pytest|tox|trivy|grype|syft|semgrep|eslint|golangci-lint|ansible-playbook|(?:aws|kustomize|kubectl|oc|docker|podman|tkn|helm|git|go|cargo|npm|yarn|pnpm|pip3?|terraform|tofu|skopeo|crane)(?![\w-]).*[ "'](?:logs?|get|describe|ps|images|list|ls|diff|ls-files|ls-remote|tag|show|test|build|vet|run|ci|install|freeze|plan|apply|template|inspect|list-tags|audit|status))(?![\w-])|(?:=|\b(?:cat|tac|sort|uniq|paste|base64|sed|cp|mv|[jy]q)\b).*\.log\b/;
/** The same for output that can hold quotes. */
export const MAY_BE_QUOTED =
  /\bjq\b(?! -(?:r|re|er|j) ['"]?\.\w(?!.*\|\s*[{[]))|(?:-o|--output)[ =]?["']?json|\bgit\b.*\b(?:log|show)\b|\bskopeo inspect|\bcrane (?:manifest|config)|["'][{[][ {[]*(?:\\?"|$)/m;

const KNOWN_PROGRAM =
  /^(?:git|kubectl|oc|curl|wget|jq|mvnw?|gradlew?|make|pytest|tox|journalctl|go|cargo|npm|yarn|pnpm|terraform|tofu|docker|podman|tkn|skopeo|helm|find|ls|tree|printenv|crane|pip3?|aws|kustomize|ansible-playbook|trivy|grype|syft|semgrep|eslint|golangci-lint)$/;

const LOG: OutputKind = { unbounded: 'a log' };
const LISTING: OutputKind = { unbounded: 'a listing' };

/** Scanners and linters, by their program and subcommand. */
const REPORTS =
  /^(?:trivy (?:image|i|fs|filesystem|repo|rootfs|config|sbom)$|(?:grype|syft|semgrep|eslint) (?!version|db$)|golangci-lint run|(?:npm|yarn|pnpm) audit)/;
/** The ends of the addresses that by convention give one word or line. */
const SHORT_ANSWER =
  /[/._-](?:version|(?:stable|latest)\.txt|sha\d+(?:sum)?|md5|checksum|health\w?|ready\w?|ping|token|login|nvmrc|ip|ifconfig\.\w+|ipify\.org|icanhazip\.com|checkip\.[\w.]+)(?:\.txt)?\/?(?:\?.*)?$/i;

const LOGGING_SUBCOMMANDS: Readonly<Record<string, RegExp>> = {
  go: /^(?:test|vet)$/,
  cargo: /^(?:test|build)$/,
  npm: /^(?:test|ci|install)$/,
  yarn: /^(?:test|install)$/,
  pnpm: /^(?:test|install)$/,
  terraform: /^(?:plan|apply|show)$/,
  tofu: /^(?:plan|apply|show)$/,
};

function ofGit(args: readonly string[]): OutputKind | undefined {
  const [subcommand, ...operands] = subcommandIn('git', args);
  if (subcommand === 'ls-files' || subcommand === 'status' || (subcommand === 'ls-remote' && operands.length <= 1))
    return LISTING;
  if (subcommand === 'tag')
    return operands.length === 0 && !hasOption(args, /^--(?:points-at|contains)/) ? LISTING : undefined;
  if (subcommand === 'diff') {
    if (hasOption(args, /^--(?:quiet|shortstat)$/) || args.includes('--')) return undefined;
    return hasOption(args, /^--name-/) ? LISTING : { unbounded: 'a diff' };
  }
  if (subcommand !== 'log' && subcommand !== 'show') return undefined;
  const format = optionIn(args, /^--(?:pretty|format)$/);
  const quoted = format === undefined || /%[sBb]|^(?:oneline|short|medium|full)/.test(format) ? 'free text' : undefined;
  const isShortRange = operands.some((range) => /(?:\^|~\d?)\.\.[^.]*$|\^!$/.test(range));
  const isLimited =
    isShortRange || subcommand === 'show' || hasOption(args, /^(?:-\d+|-n\d*|--max-count.*|--no-walk)$/);
  return isLimited && quoted === undefined ? undefined : { quoted, unbounded: isLimited ? undefined : 'a log' };
}

function ofKubectl(args: readonly string[]): OutputKind | undefined {
  const [subcommand, resource = '', name] = subcommandIn('kubectl', args);
  if (subcommand === 'logs') return hasOption(args, /^--(?:tail|limit-bytes)/) ? undefined : LOG;
  if (subcommand === 'describe') return { unbounded: 'a whole object' };
  const format = optionIn(args, /^(?:-o|--output)$/) ?? args.find((arg) => /^-o\w/.test(arg))?.slice(2);
  if (subcommand !== 'get' || hasOption(args, /^--template/)) return undefined;
  const isOne =
    name !== undefined ||
    resource.includes('/') ||
    !isConstant(resource) ||
    hasOption(args, /^(?:-l|--selector|--field-selector)/);
  const quoted = format === 'json' ? 'JSON' : undefined;
  if (format === 'json' || format === 'yaml') return { quoted, unbounded: isOne ? 'a whole object' : 'a listing' };
  return !isOne && (format === undefined || format === 'wide' || format === 'name') ? LISTING : undefined;
}

function ofDownload({ name, args }: SeenCommand): OutputKind | undefined {
  const isCurl = name === 'curl';
  const options = isCurl ? curlOptions(args) : wgetOptions(args);
  const target = isCurl ? options.last('o', 'output') : options.last('O', 'output-document');
  const printsNoBody = isCurl
    ? options.has('I', 'O', 'r', 'w', 'head', 'remote-name', 'range', 'write-out', 'max-filesize')
    : target === undefined;
  const isShort = target === '/dev/null' || options.operands.some((url) => SHORT_ANSWER.test(url));
  return printsNoBody || isShort ? undefined : { unbounded: 'the body of a response' };
}

/** jq prints JSON unless it is asked for raw text. A filter that picks one field may give a number. */
function ofJq(args: readonly string[]): OutputKind | undefined {
  const [filter = '.'] = operandsIn(args);
  const isRaw = hasOption(args, /^(?:-[a-zA-Z]*[rj][a-zA-Z]*|--(?:raw|join)-output)$/);
  const makesJson = /^\s*[{[]|\|\s*[{[][^|]*$|^\.$/.test(filter) && !/[}\]]\s*\|[^|]*$/.test(filter);
  return makesJson ||
    (!isRaw && hasOption(args, /^(?:-[a-zA-Z]*c[a-zA-Z]*|--compact-output)$/) && !/length|tonumber/.test(filter))
    ? { quoted: 'JSON' }
    : undefined;
}

/** `files` are those that the command passes on, if it is a filter. */
export function outputKindOf(command: SeenCommand, files: readonly string[] | undefined): OutputKind | undefined {
  const { name, args } = command;
  if (files === undefined && !KNOWN_PROGRAM.test(name)) return undefined;
  const [subcommand = '', second] = subcommandIn(name, args);
  if (name === 'git') return ofGit(args);
  if (name === 'kubectl' || name === 'oc') return ofKubectl(args);
  if (name === 'curl' || name === 'wget') return ofDownload(command);
  if (name === 'jq') return ofJq(args);
  if (files?.some((file) => file.endsWith('.log')) === true) return LOG;
  if (REPORTS.test(`${name} ${subcommand}`))
    return args.some((arg) => /^--(?:version|help)$|template/.test(arg)) ? undefined : { unbounded: 'a report' };
  if (hasOption(args, /^(?:--version|--help|--format.*)$/)) return undefined;
  if (/^(?:mvnw?|gradlew?)$/.test(name)) return hasOption(args, /^(?:-q|--quiet|-v)$/) ? undefined : LOG;
  // Other targets of make are often there to print a version or a name.
  if (name === 'make') return /^(?:|all|build|test|check|lint)$/.test(subcommand) ? LOG : undefined;
  if (
    /^(?:pytest|tox|journalctl|ansible-playbook)$/.test(name) ||
    (Object.hasOwn(LOGGING_SUBCOMMANDS, name) && LOGGING_SUBCOMMANDS[name]?.test(subcommand) === true)
  )
    return LOG;
  if (/^(?:docker|podman|tkn)$/.test(name) && (subcommand === 'logs' || second === 'logs'))
    return hasOption(args, /^--tail/) ? undefined : LOG;
  if (name === 'skopeo' && subcommand === 'inspect')
    return hasOption(args, /^-f$/) ? undefined : { unbounded: 'a whole object', quoted: 'JSON' };
  if (name === 'aws') return subcommand === 's3' && second === 'ls' ? LISTING : undefined;
  if ((name === 'helm' && subcommand === 'template') || (name === 'kustomize' && subcommand === 'build'))
    return { unbounded: 'a whole object' };
  if (name === 'find')
    return hasOption(args, /^-(?:quit|maxdepth)$/) || /^[^*?]+$/.test(optionIn(args, /^-i?name$/) ?? '*')
      ? undefined
      : LISTING;
  if (name === 'ls')
    return hasOption(args, /^-[a-zA-Z]*[Rl]/) || operandsIn(args).every((path) => !/\.\w+$/.test(path))
      ? LISTING
      : undefined;
  const lists = /^(?:tree |printenv $|skopeo list-tags|crane ls|pip3? (?:freeze|list)|(?:npm|helm) (?:ls|list))/;
  return lists.test(`${name} ${subcommand}`) ? LISTING : undefined;
}
