import { describe, expect, test } from 'vitest';
import { isPlainlyComputed } from '../../../src/core/steps/glance/plainly-computed.ts';
import { isPlainlyWritten } from '../../../src/core/steps/glance/plainly-written.ts';
import { writtenTogetherKey } from '../../../src/core/steps/glance/written-together.ts';
import { taskSpecsIn } from '../../../src/core/tekton/walk.ts';
import { snapshotOfText } from '../../support/pipelines.ts';
import { R, script, taskOf } from '../shell/facts.ts';

const specOf = (step) => taskSpecsIn(snapshotOfText(taskOf([step])).resources[0])[0];

describe('a result whose text is a program’s output', () => {
  test.each([
    ['v=$(jq -r .a f)\necho -n $v > @R', true],
    ['v="$(git rev-parse HEAD)"\nprintf %s "$v" | tee "@R"', true],
    ['report \\\n  --output "@R"', true],
    ['[ -f f ] || {\n  echo -n "none" > @R\n  exit\n}\nv=`cat f | yq .a`\necho -n $v | tee @R', true],
    ['echo -n none > @R', false],
    ['v=$(jq -r .a f)\necho $v > @R', false],
    ['v=$(echo yes)\necho -n $v > @R', false],
    ['v=$(jq -r .a f)\nv=yes\necho -n $v > @R', false],
    ['v=$(jq -r .a f)\necho -n $v > @R\necho >> @R', false],
    ['v=$(jq -r .a f)\necho -n $v > @R\necho >> /tekton/results/out', false],
    ['echo -n $v > @R', false],
    ['true', false],
  ])('%j: %s', (text, expected) => {
    expect(isPlainlyComputed(specOf(script(text)), 'out')).toBe(expected);
  });

  test('is not taken for one if its path is also in env', () => {
    const step = { env: [{ name: 'P', value: R }], script: script('v=$(jq . f)\necho -n $v > @R\necho >> $P') };
    expect(isPlainlyComputed(specOf(step), 'out')).toBe(false);
  });
});

describe('two results that are written together', () => {
  const [out, other] = ['echo -n a > @R', 'echo -n "b" | tee "$(results.other.path)"'];
  test.each([
    [`if a; then\n${out}\n${other}\nfi`, true],
    [`${other}\n${out}\nwork\n${out}\n${other}`, true],
    [`${out}\n[ -f x ] || exit 0\n${other}`, false],
    [`a &&\n${out}\n${other}`, false],
    [`a && ${out}\n${other}`, false],
    [`if a; then\n${out}\n${other}\nelse\n${out}\nfi`, false],
  ])('%j: %s', (text, expected) => {
    const spec = specOf(script(text));
    const key = writtenTogetherKey(spec, 'other');
    expect(key).toBeDefined();
    expect(writtenTogetherKey(spec, 'out') === key).toBe(expected);
  });
});

describe('a result that is plainly written', () => {
  test.each([
    ['files=()\nwork\necho -n a > @R', true],
    ['exec 3>&1\necho -n a > @R', true],
    ['. /utils.sh\necho -n a > @R', true],
    ["jq '{}\n  * (if .a then 1 else 2 end)' f\necho -n a > @R", true],
    ['f() (\n  echo -n a > @R\n)', false],
    ['report \\\n  --output-file "@R"', true],
    ['exec work\necho -n a > @R', false],
    ["trap 'x\nexit 0' ERR\necho -n a > @R", false],
    ['echo "it\'s"\nif a; then\n  echo -n a > @R\nfi\necho "it\'s"', false],
  ])('%j: %s', (text, expected) => {
    expect(isPlainlyWritten(specOf(script(text)), 'out')).toBe(expected);
  });

  test('may be named "path"', () => {
    expect(isPlainlyWritten(specOf(script('echo -n a > $(results.path.path)')), 'path')).toBe(true);
  });
});
