/** The POSIX shell functions that generated steps share. Each step gets only those that it calls. */

/** Stands between the lists that a step gets as arguments. */
export const END_OF_LIST = 'plumbline-end-of-list';

const FUNCTIONS = {
  written: {
    calls: [],
    text: String.raw`# Tekton leaves a reference as it is if its result was not written.
written() { [ "$1" != "\$($2)" ]; }`,
  },
  json: {
    calls: [],
    text: String.raw`json() {
  TEXT=$1 awk 'BEGIN {
    for (i = 1; i < 32; i++) escaped[sprintf("%c", i)] = sprintf("\\u%04x", i)
    escaped["\""] = "\\\""; escaped["\\"] = "\\\\"; text = ENVIRON["TEXT"]; printf "\""
    for (i = 1; i <= length(text); i++) { c = substr(text, i, 1); printf "%s", ((c in escaped) ? escaped[c] : c) }
    printf "\""
  }'
}`,
  },
  pair: {
    calls: ['json'],
    text: String.raw`pair() { pairs="$pairs${'$'}{pairs:+,}$(json "$1"):$(json "$2")"; }`,
  },
  list: {
    calls: ['written', 'json'],
    text: String.raw`# list NUMBER INDEX REFERENCE ARGUMENTS: sets $items and $item from one of the lists in the arguments.
list() {
  number=$1 index=$2 reference=$3 at=1 count=0 items=
  shift 3
  for each in "$@"; do
    if [ "$each" = ${END_OF_LIST} ]; then at=$((at + 1)); continue; fi
    [ "$at" = "$number" ] || continue
    written "$each" "$reference" || return 1
    [ "$count" != "$index" ] || item=$each
    items="$items${'$'}{items:+,}$(json "$each")" count=$((count + 1))
  done
  [ "$index" = all ] || [ "$count" -gt "$index" ]
}`,
  },
} as const;

export type ShellFunction = keyof typeof FUNCTIONS;

export function shellFunctions(called: ReadonlySet<ShellFunction>): string[] {
  const needed = new Set<string>([...called].flatMap((name) => [name, ...FUNCTIONS[name].calls]));
  return Object.entries(FUNCTIONS).flatMap(([name, { text }]) => (needed.has(name) ? text : []));
}

export function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/** How to print a fixed text from a variable. Tekton and Kubernetes would both take a "$" in there for their own. */
export function throughVariable(text: string): { value: string; printf: string } {
  if (!text.includes('$')) return { value: text, printf: 'printf %s' };
  return { value: text.replaceAll('\\', '\\\\').replaceAll('$', String.raw`\0044`), printf: 'printf %b' };
}
