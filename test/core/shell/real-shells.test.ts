import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { factsOf, R } from './facts.ts';

const SCRIPTS = Number(process.env.PLUMBLINE_PROPERTY_RUNS ?? 60) / 2;
const INPUTS = ['', 'a', 'b c'].flatMap((A) =>
  ['', 'a'].flatMap((B) => ['.', 'nowhere'].map((DIR) => ({ A, B, DIR }))),
);

/** A command whose status the analysis cannot know, and which costs no process. */
const PROBE = 'cd "$DIR"';

const pick = (...choices) => fc.constantFrom(...choices);
const fill = (template, ...parts) =>
  fc.tuple(...parts).map((texts) => template.replace(/#(\d)/g, (_, at) => texts[at]));

/** The quick pass skips statements only while no variable holds the path, so there are some of each kind. */
function scripts(isBash, withVariable) {
  const word = pick(
    'x',
    'y',
    '""',
    '"$v"',
    '$v',
    '"$A"',
    '"${v:-d}"',
    '"$1"',
    '"$(echo z)"',
    "'p q'",
    '"$v$v"',
    '"$?"',
  );
  const target = pick(R, R, `"${R}"`, ...(withVariable ? ['"$P"'] : []));
  const printer = fc.oneof(
    fill('#0 #1', pick('echo', 'echo', 'echo -n', 'printf %s', "printf '%s\\n'", 'echo -e'), word),
    pick('printf k', 'date +x', "echo x y | tr -d '\\n'", 'echo x | grep "$A"', 'g'),
  );
  const write = fc.oneof(
    fill('#0 #1 #2', printer, pick('>', '>', '>', '>>', '| tee', '| tee -a', '| cat >'), target),
    fill('#0 #1', pick('touch', ': >'), target),
    fill('cat > #0 <<E\nh$v\nE\n:', target),
  );
  const check = pick(
    '[ "$A" = a ]',
    '[ "$A" != a ]',
    '[ -z "$A" ]',
    '[ -n "$B" ]',
    '[ $A != a ]',
    '[ -n $B ]',
    '[ "$A" = "$B" ]',
    '[ "$v" = x ]',
    'test -z "$v"',
    `[ -f ${R} ]`,
    `[ -s ${R} ]`,
    '[ $? -eq 0 ]',
    '[ "$A" = a -o "$B" = a ]',
    PROBE,
    `! ${PROBE}`,
    'true',
    'false',
    `${PROBE} | :`,
    `v=$(${PROBE})`,
    ...(isBash ? ['[[ $A == a* ]]', '[[ -z $A || $B != a ]]', '[[ ! $v ]]'] : []),
  );
  const simple = fc.oneof(
    { arbitrary: write, weight: 3 },
    { arbitrary: fill('v=#0', word), weight: 2 },
    check,
    pick('exit 0', 'exit 1', 'exit', 'exit $?', 'set -e', 'set +e', 'set -u', ': "${B:?}"', 'exec true', 'unset v'),
    pick(
      'v=$(false; echo w)',
      `v=$(${PROBE} && echo t || echo f)`,
      ': "${v:=e}"',
      ...(isBash ? ['set -o pipefail'] : []),
    ),
  );
  const block = (depth, extra = []) => {
    const leaf = extra.length > 0 ? fc.oneof({ arbitrary: simple, weight: 3 }, pick(...extra)) : simple;
    if (depth === 0) return leaf;
    const inner = block(depth - 1, extra);
    const inLoop = block(depth - 1, [...extra, 'break', 'continue']);
    // A loop that calls a function must not share its counter with a loop in there.
    const n = `n${extra.length}`;
    const statement = fc.oneof(
      { arbitrary: leaf, weight: 5 },
      fill('if #0; then\n#1\nfi', check, inner),
      fill('if #0; then\n#1\nelse\n#2\nfi', check, inner, inner),
      fill('if #0; then\n#1\nelif #2; then\n#3\nfi', check, inner, check, inner),
      fill('#0 #1 {\n#2\n}', check, pick('&&', '||'), inner),
      fill('{\n#0\n} #1 {\n#2\n}', inner, pick('&&', '||'), inner),
      fill('case "$A" in\na|x)\n#0\n;;\n#1)\n#2\n;;\nesac', inner, pick('*', '""', 'b*'), inner),
      fill('for v in #0; do\n#1\ndone', pick('x y', '$A', '"$A"', '$A x'), inLoop),
      fill(
        `${n}=\nwhile [ "$${n}" != 11 ] && #0; do\n${n}=1$${n}\n#1\ndone`,
        check,
        block(0, [...extra, 'break', 'continue']),
      ),
      fill('(\n#0\n)#1', block(depth - 1), pick('', '', ' | cat', ' || :')),
      fill('{ #0; #1; } > #2', printer, printer, target),
    );
    return fc.array(statement, { minLength: 1, maxLength: 2 }).map((lines) => lines.join('\n'));
  };
  return fill(
    `#0P=${withVariable ? R : ''}\nv=#1\ng() { printf g; [ -z "$B" ] || echo; }\nf() {\n#2\n#3\n}\nt() {\n#4\n}\n#5\n#6\n#7\n`,
    isBash ? pick('#!/bin/bash\n', '#!/bin/bash -e\n') : pick('', '#!/bin/sh\n'),
    pick('', 'x'),
    pick(':', 'local v=l'),
    block(1, ['return', 'return 0', 'return 1']),
    block(1),
    pick(':', ':', ':', 'trap t EXIT'),
    block(2, ['f x', 'f "$A" || :']),
    block(1, ['f y']),
  );
}

/** What the result holds after each run that lets the Task succeed; nothing where it is not written. */
function outcomes(shell, text, continues, folder) {
  const flags = !text.startsWith('#!') || text.startsWith('#!/bin/bash -e') ? '-e' : '';
  const runs = INPUTS.map(({ A, B, DIR }, at) => {
    const result = join(folder, `out${at}`);
    rmSync(result, { force: true });
    writeFileSync(join(folder, `script${at}`), text.replaceAll(R, result));
    return { result, line: `A='${A}' B='${B}' DIR=${DIR} ${shell} ${flags} script${at} >/dev/null 2>&1; echo $?` };
  });
  const driver = runs.map(({ line }) => line).join('\n');
  const options = { cwd: folder, env: { PATH: process.env.PATH }, encoding: 'utf8', timeout: 30_000 };
  const statuses = execFileSync('sh', ['-c', driver], options).split('\n');
  return runs
    .filter((_, at) => continues || statuses[at] === '0')
    .map(({ result }) => (existsSync(result) ? readFileSync(result, 'utf8') : undefined));
}

const has = (shell) => spawnSync('sh', ['-c', `${shell} -c :`]).status === 0;

const seen = { always: 0, sometimes: 0, never: 0, unknown: 0, values: 0, newline: 0, fixed: 0, trueGaps: 0 };

for (const [shell, isBash] of [
  ['sh', false],
  ['bash', true],
  ['bash --posix', false],
  ['busybox sh', false],
]) {
  test.skipIf(!has(shell))(`no fact is contradicted by ${shell}`, { timeout: SCRIPTS * 2000 }, () => {
    const folder = mkdtempSync(join(tmpdir(), 'plumbline-scripts-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const holds = (text, onError) => {
      const continues = onError === 'continue';
      const facts = factsOf([{ script: text, onError }]);
      const all = outcomes(shell, text, continues, folder);
      const written = all.filter((each) => each !== undefined);
      if (facts.written === 'always') expect(all).not.toContain(undefined);
      if (facts.written === 'never') expect(written).toEqual([]);
      if (facts.values) expect(facts.values).toEqual(expect.arrayContaining(written));
      if (facts.alwaysEndsInNewline) expect(written.filter((each) => !each.endsWith('\n'))).toEqual([]);
      if (facts.values) expect(facts.newlines.length > 0).toBe(facts.values.some((each) => each.endsWith('\n')));
      if (facts.fixed) {
        const afterFix = outcomes(shell, parse(facts.fixed).spec.steps[0].script, continues, folder);
        expect(afterFix.map((each, at) => (`${each}\n` === all[at] ? all[at] : each))).toEqual(all);
      }
      seen[facts.written]++;
      seen.values += Number(facts.values !== undefined);
      seen.newline += Number(facts.alwaysEndsInNewline);
      seen.fixed += Number(facts.fixed !== undefined);
      seen.trueGaps += Number(facts.written === 'sometimes' && all.includes(undefined));
    };
    const onError = pick('stopAndFail', 'stopAndFail', 'continue');
    fc.assert(fc.property(fc.oneof(scripts(isBash, false), scripts(isBash, true)), onError, holds), {
      seed: shell.length,
      numRuns: SCRIPTS,
      endOnFailure: true,
    });
  });
}

// The checks above are worth something only while the scripts reach each kind of fact.
test.skipIf(!has('bash'))('the scripts gave each kind of fact, and 9 gaps in 10 showed in a run', () => {
  expect(Object.entries(seen).filter(([, count]) => count === 0)).toEqual([]);
  expect(seen.trueGaps / seen.sometimes).toBeGreaterThanOrEqual(0.9);
});
