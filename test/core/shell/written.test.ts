import { describe, expect, test } from 'vitest';
import { bash, factsOf, script } from './facts.ts';

describe('always written', () => {
  test.each([
    'printf a > @R',
    `printf a > "$(results['out'].path)"`,
    'printf a > $(results["out"].path)',
    'printf a > /tekton/results/out',
    'dir=/tekton/results; printf a > "$dir/out"',
    'for name in other out; do printf a > /tekton/results/$name; done',
    'P=@R; printf a >> "${P}"',
    'tool | tee -a log @R',
    'cat > @R <<EOF\n$X\nEOF',
    'touch @R',
    ': > @R',
    '> @R',
    'cp built @R',
    'mv built @R',
    'X=$(tool | tee @R)',
    '{ tool; tool; } > @R',
    '(cd sub && tool > @R)',
    'if [ -f a ]; then tool > @R; elif tool; then touch @R; else printf b > @R; fi',
    'if [ -f a ]; then tool > @R; else echo no; exit 1; fi',
    'if [ -f a ]; then tool > @R; else echo no; false; fi',
    'die() { echo "$1"; exit 2; }\nif tool; then touch @R; else die no; fi',
    '[ -f a ] && tool > @R',
    'tool && printf a > @R || printf b > @R',
    'case $X in a|b) touch @R;; c*) tool > @R;; *) exit 1;; esac',
    'case $X in a) echo;& *) touch @R;; esac',
    'if [ "$X" = a ]; then touch @R; fi\nif [ "$X" != a ]; then touch @R; fi',
    'if [ -z "$X" ]; then touch @R; elif [ -n "$X" ]; then touch @R; fi',
    'if [ "$(params.p)" = a ]; then touch @R; fi\n[ "$(params.p)" = a ] || touch @R',
    '[ "$X" = a ] || [ "$X" = b ]\ncase "$X" in a) touch @R;; b) touch @R;; esac',
    'ok=no\nif tool; then touch @R; ok=yes; fi\nif [ $ok = no ]; then exit 1; fi',
    'if tool; then touch @R; fi\n[ -f @R ] || touch @R',
    'rc=0; tool || rc=$?\nif [ $rc -eq 0 ]; then touch @R; fi\nexit $rc',
    'for i in $(seq 1 5); do tool >> @R; done',
    'for f in *.txt; do cat "$f" >> @R; done',
    'while true; do if tool; then touch @R; break; fi; sleep 1; done',
    'until tool > @R; do sleep 1; done',
    'for a in 1 2; do for b in 1 2; do touch @R; break 2; done; exit 0; done',
    'put() { printf %s "$2" > "$1"; }\nput @R a',
    "trap 'printf a > @R' EXIT\n[ -f a ] && exit 0\ntool",
    '(exit 0)\ntouch @R',
    'exec > log 2>&1\ntouch @R',
    'exec tool > @R',
    ': "${TAG:?}"; if [ -n "$TAG" ]; then touch @R; fi',
    'clean() { rm -f "$tmp"; exit 1; }\ntmp=$(mktemp)\ntrap clean INT TERM\ntouch @R',
    'if true; then f() { touch @R; }; fi\nf',
  ])('%s', (text) => {
    expect(factsOf([script(text)])).toMatchObject({ written: 'always', gaps: [] });
  });

  test.each([
    'if [[ $A == a && -n $B ]]; then touch @R; fi\nif [[ $A != a || -z $B ]]; then touch @R; fi',
    'set -eo pipefail\nif tool | cat; then touch @R; else exit 1; fi',
    'for i in {1..3}; do echo $i >> @R; done',
    'function f { local p=@R; tool &> "$p"; }\nf',
  ])('in Bash: %s', (text) => {
    expect(factsOf([bash(text)]).written).toBe('always');
  });
});

describe('not known, and so not reported', () => {
  test.each([
    'tool --out @R',
    'tool --out=/tekton/results',
    'cd /tekton/results; touch out',
    'touch /tekton/results/$NAME',
    'touch "$(dirname $(results.other.path))/out"',
    'P=$(results.other.path); touch "${P%/*}/out"',
    'touch $(results.$(params.p).path)',
    'export OUT=@R; if [ -f a ]; then touch "$OUT"; else tool; fi',
    'OUT=@R tool',
    'OUT=@R; . ./lib.sh',
    'echo @R > where; tool',
    'echo @R | xargs touch',
    'python3 - <<EOF\nopen("@R", "w")\nEOF',
    'touch @R; rm @R',
    'touch @R &',
    'exec 3> @R',
    './build.sh',
    'echo a > "$OUT"',
    '$(params.script)',
    '. ./lib.sh\nif [ -f a ]; then touch @R; else die; fi',
    'if [ -f a ]; then touch @R; fi\nif [ ! -f a ]; then touch @R; fi',
    'if grep -q a f; then touch @R; fi\nif ! grep -q a f; then touch @R; fi',
    'if [ "$N" -gt 0 ]; then touch @R; elif [ "$N" -eq 0 ]; then touch @R; fi',
    'case "$X" in true) touch @R;; false) touch @R;; esac',
    'case "$(uname -m)" in x86_64) touch @R;; aarch64) touch @R;; esac',
    'if tool; then touch @R; done=1; fi\nif [ -z "$done" ]; then touch @R; fi',
    'if tool; then touch @R mark; fi\nif [ -f mark ]; then exit 0; fi\ntouch @R',
    'tool | while read -r line; do echo "$line" >> @R; done',
    'i=0; while [ $i -lt 3 ]; do if tool; then touch @R; exit; fi; i=$((i+1)); done',
    'f() { f; }\nf; touch @R',
    'if then fi ( > @R',
    'touch @R; exit 1',
    "printf false > @R; trap 'printf true > @R; exit 0' TERM; sleep 100",
    'g() { printf true > @R; }; f() { g; }; printf false > @R; trap f EXIT INT; sleep 100',
    'trap f TERM; f() { printf true > @R; }; printf false > @R; sleep 100',
    `trap 'printf true > "$P"' 15; P=@R; printf false > @R; sleep 100`,
    "v=false; trap 'v=true' TERM; sleep 100; printf $v > @R",
    'if tool; then touch @R; fi; cat @R',
    'if git fetch; then touch @R; else kill $$; fi',
    'top=$$; die() { kill -TERM $top; }; if git fetch; then touch @R; else die; fi',
    'M="$(params.p)"; M=${M:-main}; if [ -n "$M" ]; then touch @R; fi',
    'v=$(grep -o "v[0-9]" f); if [ -n "$v" ]; then touch @R; fi',
    'for f in $(git diff --name-only); do touch @R; done',
    'for f in $(git diff --name-only); do if [ -n "$f" ]; then touch @R; fi; done',
    'for f in *.txt; do case $f in *.txt) touch @R;; esac; done',
    'for i in $(seq 1 5); do if [ $i = 3 ]; then touch @R; fi; done',
    'seq 3 | while read i; do if [ "$i" = 3 ]; then touch @R; fi; done',
    'printf "a\\nb\\n" | while read x; do if [ "$x" = b ]; then touch @R; fi; done',
  ])('%s', (text) => {
    expect(factsOf([script(text)])).toMatchObject({ written: 'unknown', gaps: [] });
  });

  test.each([
    ['deep nesting', `${'( '.repeat(5000)}touch @R${' )'.repeat(5000)}`],
    ['substitutions that are never closed', `${'$(echo ")" '.repeat(15_000)}\ntouch @R`],
    ['a huge script', `${'echo line\n'.repeat(30_000)}touch @R`],
    [
      'calls that multiply',
      `f0() { :; }\n${Array.from({ length: 10 }, (_, n) => `f${n + 1}() { ${`f${n}; `.repeat(9)}}`).join('\n')}\nf10 > @R`,
    ],
    ['a text that doubles', `x=a\n${'x=$x$x\n'.repeat(60)}echo $x > @R`],
  ])('%s', (_, text) => {
    expect(factsOf([script(text)]).written).toBe('unknown');
  });
});

describe('sometimes written', () => {
  const whenFalse = 'nothing writes it when this is false';
  const exits = 'exit 0: exits here without writing it';

  test.each([
    ['if [ -f a ]; then touch @R; fi', `[ -f a ]: ${whenFalse}`],
    ['if tool; then echo; else touch @R; fi', 'tool: nothing writes it when this is true'],
    ['if [ "$X" = a ]; then touch @R; elif [ "$X" = b ]; then touch @R; fi', `[ "$X" = b ]: ${whenFalse}`],
    ['if [ -f a ]; then if [ -f b ]; then touch @R; fi; else touch @R; fi', `[ -f b ]: ${whenFalse}`],
    ['tool && touch @R\necho done', `tool: ${whenFalse}`],
    ['cp built @R || true', 's0: this step can end without writing it'],
    ['f=0; if tool; then f=1; fi\nif [ $f = 1 ]; then touch @R; fi', `[ $f = 1 ]: ${whenFalse}`],
    ['[ -z "$X" ] && exit 0\ntouch @R', exits],
    ['tool || exit 0\ntool --out @R', exits],
    ['if [ -f a ]; then echo skip; exit; fi\ntouch @R', 'exit: exits here without writing it'],
    ['if [ -f a ]; then exec tool; fi\ntouch @R', 'exec tool: ends here without writing it'],
    ['f() { [ -f a ] || return 0; touch @R; }\nf', 'f: can return without writing it'],
    ['case "$X" in a) touch @R;; b) touch @R;; esac', '"$X": nothing writes it when no pattern matches'],
    ['case "$X" in a) echo;; *) touch @R;; esac', 'a: nothing writes it in this case'],
    ['for x in $LIST; do echo $x >> @R; done', '$LIST: nothing writes it when this is empty'],
    ['for i in 1 2 3; do if tool; then touch @R; break; fi; done', `tool: ${whenFalse}`],
    ["trap 'exit 0' EXIT\ntool\ntouch @R", 'tool: if this fails, the step ends without writing it'],
    ['set +e\nif [ -f a ]; then touch @R; else false; fi\necho', `[ -f a ]: ${whenFalse}`],
  ])('%s', (text, gap) => {
    const { written, gaps } = factsOf([script(text)]);
    expect([written, gaps[0]]).toEqual(['sometimes', gap]);
  });

  test.each([
    'for f in $(git diff --name-only); do if [[ $f == src/* ]]; then touch @R; fi; done',
    'for f in *.txt; do if grep -q x "$f"; then touch @R; fi; done',
    'git diff --name-only | while read f; do if [[ $f == src/* ]]; then touch @R; fi; done',
    'while IFS= read -r f; do if [[ $f == src/* ]]; then touch @R; fi; done < <(git diff --name-only)',
    'v=$(grep -o "v[0-9]" f || true); if [ -n "$v" ]; then touch @R; fi',
    'v=$(grep -o "v[0-9]" f | head -1); if [ -n "$v" ]; then touch @R; fi',
    'M=${M2:-""}; if [ -n "$M" ]; then touch @R; fi',
    ': "${TAG?}"; if [ -n "$TAG" ]; then touch @R; fi',
    'if tool; then touch @R; fi; echo "$(cat @R)"',
    'sleep 9 & if tool; then touch @R; else kill $!; fi',
  ])('in Bash with set -e: %s', (text) => {
    expect(factsOf([bash(`set -e\n${text}`)]).written).toBe('sometimes');
  });

  test('a shebang takes away the `set -e` that Tekton adds', () => {
    const text = script('if [ -f a ]; then touch @R; else false; fi\necho');
    const shebangs = ['', '#!/bin/sh\n', '#!/bin/sh -e\n', '#!/usr/bin/env -S bash -eu\n', '#! /usr/bin/env bash\n'];
    expect(shebangs.map((shebang) => factsOf([shebang + text]).written)).toEqual([
      'always',
      'sometimes',
      'always',
      'always',
      'sometimes',
    ]);
  });

  test('many unrelated branches do not hide a gap', () => {
    const noise = Array.from({ length: 200 }, (_, n) => `if [ -n "$V${n}" ]; then args="$args -${n}"; fi`).join('\n');
    expect(factsOf([script(`${noise}\n[ -f a ] || exit 0\ntool $args > @R`)]).gaps[0]).toBe(exits);
  });
});

describe('never written', () => {
  test.each([
    'printf sha',
    'git rev-parse HEAD | tr -d "\\n" > sha.txt',
    'echo a > $(results.other.path)',
    'echo a > /tekton/results/output',
    '# echo a > @R\nls',
    'echo "see @R"',
    'f() { touch @R; }',
    'if ! git fetch; then echo failed > @R; exit 1; fi',
  ])('%s', (text) => {
    expect(factsOf([script(text)]).written).toBe('never');
  });
});
