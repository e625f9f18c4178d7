/** Programs that read files as text, and interpreters. */
import { isConstant } from '../../shell/text.ts';
import type { Model, Models } from './model.ts';
import { Options } from './options.ts';

/** `valued` has the letters of the options that take a value. */
function readsOperands(valued: string): Model {
  return (args) => ({ needs: new Options(args, valued).operands });
}

/** The files of a program whose first operand is a pattern or a program, unless an option gives that. */
function filesOfFilter(options: Options, input: string, scriptOptions: readonly string[]): string[] {
  if (options.has(...scriptOptions)) return options.operands;
  const [first = '', ...files] = options.operands;
  // A word that is not known may be options, and then the next word is the pattern.
  if (isConstant(first.charAt(0))) return files;
  return input === '' ? files.slice(-1) : [];
}

const grep: Model = (args, input) => ({
  needs: filesOfFilter(new Options(args, 'efmABCdD'), input, ['e', 'f', 'regexp', 'file']),
});

const sed: Model = (args, input) => {
  // A suffix may follow `-i`, as in `-i.bak`.
  const options = new Options(
    args.map((arg) => arg.replace(/^(-[nrEsuz]*i).+/, '$1')),
    'efl',
  );
  const needs = filesOfFilter(options, input, ['e', 'f', 'expression', 'file']);
  return { needs, writes: options.has('i', 'in-place') ? needs : [] };
};

const awk: Model = (args, input) => {
  const options = new Options(args, 'fFv', true);
  const readsNoInput = /^\s*BEGIN\b/.test(options.operands[0] ?? '');
  return { needs: readsNoInput ? [] : filesOfFilter(options, input, ['f']).filter((each) => !/^\w+=/.test(each)) };
};

const jq: Model = (args, input) => {
  const options = new Options(args, 'L');
  return { needs: options.has('n', 'null-input', 'args', 'jsonargs') ? [] : filesOfFilter(options, input, []) };
};

/** `r`, `w` and `d` are the commands of its third version, which take the file first. */
const yq: Model = (args, input) => {
  const options = new Options(/^(?:e|eval|ea|eval-all)$/.test(args[0] ?? '') ? args.slice(1) : args, 'opIf');
  const isOld = /^(?:[rwd]|read|write)$/.test(args[0] ?? '');
  const needs = isOld ? options.operands.slice(1, 2) : filesOfFilter(options, input, ['from-file', 'expression']);
  return { needs, writes: options.has('i', 'inplace', 'in-place') ? needs : [] };
};

/** `instead` has the letters of the options with which it runs no file. */
function runsFile(valued: string, instead: string): Model {
  return (args) => {
    const options = new Options(args, valued, true);
    const runsText = options.has(...instead.split(''), 'eval', 'print');
    return { needs: runsText ? [] : options.operands.slice(0, 1) };
  };
}

const sort: Model = (args) => {
  const options = new Options(args, 'ktoST');
  return { needs: options.operands, writes: options.all('o', 'output') };
};

const uniq: Model = (args) => {
  const [source, target] = new Options(args, 'fsw').operands;
  return { needs: [source], writes: [target] };
};

/** Its operands are paths of tests, each perhaps with `::` and a name. */
const pytest: Model = (args) => ({
  needs: new Options(args, 'kmncopWr').operands.map((each) => each.replace(/::.*/, '')),
});

const runsPythonFile = runsFile('cmWX', 'cm');

export const TEXT_TOOLS: Models = {
  'cat wc zcat gunzip md5sum sha1sum sha256sum sha512sum': readsOperands(''),
  'tac nl': readsOperands('bdfhilnsvw'),
  'diff cmp': readsOperands('CDFILSUWXxn'),
  'head tail': readsOperands('ncs'),
  cut: readsOperands('bcdf'),
  base64: readsOperands('w'),
  ls: readsOperands('IwT'),
  'hadolint shellcheck yamllint': readsOperands('cdefiostPSW'),
  'ansible-playbook': readsOperands('cefiltuMT'),
  'cd pushd . source': (args) => ({ needs: new Options(args, '', true).operands.slice(0, 1) }),
  'grep egrep': grep,
  sed,
  awk,
  jq,
  yq,
  sort,
  uniq,
  pytest,
  'sh bash ash': runsFile('oO', 'cs'),
  'python python3': (args, input) =>
    args[0] === '-m' && args[1] === 'pytest' ? pytest(args.slice(2), input) : runsPythonFile(args, input),
  node: runsFile('epr', 'ep'),
  'ruby perl': runsFile('eEIMmrC', 'eE'),
};
