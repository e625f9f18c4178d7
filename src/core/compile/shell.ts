/** The POSIX shell functions that generated steps share. Each step gets only those that it calls. */

/** Separates the values that a step gets. No value can hold it, since it is not known before the task starts. */
export const SEPARATOR = 'plumbline-$(context.taskRun.uid)';

/** Stands for the copy of a value that has none. Like a reference that was left as text, it holds "$(". */
export const NO_COPY = '$()';

/**
 * Wraps a reference in what Kubernetes takes for an unknown variable, so that it changes nothing up to the first ")".
 */
export function protectFromExpansion(reference: string): string {
  return `$(=${reference})`;
}

/** `String.raw` for shell, in which `\${` stands for `${`. */
export function shell(parts: TemplateStringsArray, ...values: readonly (string | number)[]): string {
  return String.raw(parts, ...values).replaceAll('\\${', '${');
}

const FUNCTIONS = {
  fail: { calls: [], text: 'fail() { echo "plumbline: $1" >&2; exit 1; }' },
  exact: {
    calls: ['fail'],
    text: shell`# exact NAME TEXT COPY EXPOSED: sets $value. EXPOSED is the part of TEXT that Kubernetes has expanded.
exact() {
  value=$2
  case $3 in
    '') ;;
    *'$('*) case $4 in *'$'*) fail "cannot pass on $1 exactly: it holds a dollar sign that Kubernetes may have changed" ;; esac ;;
    *) value=$(TEXT=$3 awk 'BEGIN { text = ENVIRON["TEXT"]; gsub(/[$]-/, "$", text); printf "%s.", text }'); value=\${value%.} ;;
  esac
}`,
  },
  written: {
    calls: ['fail', 'exact'],
    text: shell`# written NAME SHIELDED COPY: sets $value to a result's. Tekton leaves a reference as text if there is none.
written() {
  case $2 in '$(='*) ;; *) fail "this version of Tekton did not hand $1 to the step" ;; esac
  value=\${2#???}; value=\${value%?} exposed=
  case $3 in '' | *'$('*) [ "$value" != "\$($1)" ] || return 1 ;; esac
  case $value in *')'*) exposed=\${value#*')'} ;; esac
  exact "$1" "$value" "$3" "$exposed"
}`,
  },
  param: {
    calls: [],
    text: shell`# param NUMBER: sets $value to a param from the end of this script, where nothing expands it.
param() { value=$(cat "$0"); value=\${value#*"<$1 ${SEPARATOR}>"}; value=\${value%%"</${SEPARATOR}>"*}; }`,
  },
  json: {
    calls: [],
    text: shell`json() {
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
    text: shell`pair() { pairs="$pairs\${pairs:+,}$(json "$1"):$(json "$2")"; }`,
  },
  list: {
    calls: ['fail', 'exact', 'json'],
    text: shell`# list NAME NUMBER INDEX ARGUMENTS: sets $items and $value from one list in the arguments. The next list is its copy.
list() {
  name=$1 number=$2 index=$3 items= at=0 marks=0
  shift 3
  [ "\${1-}" = "${SEPARATOR}" ] || fail "this version of Tekton did not hand $name to the step"
  for each in "$@"; do
    at=$((at + 1))
    [ "$each" = "${SEPARATOR}" ] || continue
    case $((marks - number)) in 0) start=$at ;; 1) middle=$at ;; 2) end=$at ;; esac
    marks=$((marks + 1))
  done
  count=$((middle - start - 1)) copies=$((end - middle - 1)) at=0
  while [ "$at" -lt "$count" ]; do
    eval 'each=\${'$((start + at + 1))'}'
    case $copies in 0) copy= ;; "$count") eval 'copy=\${'$((middle + at + 1))'}' ;; *) copy='${NO_COPY}' ;; esac
    case $copy in *'$('*) [ "$each" != "\$($name[*])" ] || return 1 ;; esac
    if [ "$index" = all ] || [ "$index" = "$at" ]; then
      exact "$name" "$each" "$copy" "$each"
      items="$items\${items:+,}$(json "$value")"
    fi
    at=$((at + 1))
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

/** How to print a fixed text from a variable. Tekton and Kubernetes would both expand a "$" in its value. */
export function throughVariable(text: string): { value: string; printf: string } {
  if (!text.includes('$')) return { value: text, printf: 'printf %s' };
  return { value: text.replaceAll('\\', '\\\\').replaceAll('$', String.raw`\0044`), printf: 'printf %b' };
}
