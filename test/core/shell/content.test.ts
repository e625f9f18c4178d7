import { describe, expect, test } from 'vitest';
import { bash, factsIn, factsOf, R, script, taskOf } from './facts.ts';

describe('constants', () => {
  test.each([
    ['printf true > @R', ['true']],
    ['printf a > @R; { f() { printf b > @R; }; }; f', ['b']],
    ['echo -n a  b > @R', ['a b']],
    ['echo true | tee @R', ['true\n']],
    ["printf '%s-%s\\n' a b c > @R", ['a-b\nc-\n']],
    ["echo true | tr -d '\\n' > @R", ['true']],
    ['printf a > @R; printf b >> @R', ['ab']],
    ['printf a > @R; printf b > @R', ['b']],
    ['touch @R', ['']],
    ['v=1\ncat <<-EOF > @R\n\ta$v\n\tb\nEOF', ['a1\nb\n']],
    ["cat > @R <<'EOF'\n$v\nEOF", ['$v\n']],
    ['v=no; if tool; then v=yes; fi; printf %s "$v" > @R', ['no', 'yes']],
    ['v=$(tool > log && echo yes || echo no); printf $v > @R', ['no', 'yes']],
    ['v=; printf "${v:-none}" > @R', ['none']],
    ['v=a; (v=b); echo | v=c; printf $v > @R', ['a']],
    ['v=a; f() { local v=b; }; f; printf $v > @R', ['a']],
    ['case "$X" in a|b) printf %s "$X" > @R;; *) exit 1;; esac', ['a', 'b']],
    ["s=bad; trap 'printf $s > @R; exit 0' EXIT\ntool\ns=good", ['bad', 'good']],
    ['if git diff --quiet; then printf same > @R; fi', ['same']],
    ['tool; printf a > @R; git push; curl "$URL"', ['a']],
  ])('%s', (text, values) => {
    expect(factsOf([script(text)]).values).toEqual(values);
  });

  test.each([
    'printf %s "$(params.p)" > @R',
    'if tool; then printf a > @R; else tool > @R; fi',
    'printf a > @R; ./may-know-the-path.sh',
    'printf a > @R; echo b > "$FILE"',
    'v=a; read -r v; printf %s "$v" > @R',
    'v=a; . ./lib.sh; printf %s "$v" > @R',
    'v=1; : $((v += 1)); printf %s "$v" > @R',
    'v=a; while tool; do v=a$v; done; printf %s "$v" > @R',
    '{ printf a; echo b >&2; } > @R 2>&1',
    "echo 'a\\tb' > @R",
    'echo -e a > @R',
    'v="*"; echo $v > @R',
  ])('not all known: %s', (text) => {
    expect(factsOf([script(text)])).toMatchObject({ written: 'always', values: undefined });
  });

  test('Bash reads escapes only with -e', () => {
    expect(factsOf([bash("echo -ne 'a\\tb' > @R")]).values).toEqual(['a\tb']);
    expect(factsOf([bash("echo -n 'a\\tb' > @R")]).values).toEqual(['a\\tb']);
  });

  test('an array is read as JSON, so its text says nothing', () => {
    const facts = factsOf([script('echo \'["a"]\' > @R')], { results: [{ name: 'out', type: 'array' }] });
    expect(facts).toMatchObject({ written: 'always', values: undefined, newlines: [], alwaysEndsInNewline: false });
  });
});

describe('newlines', () => {
  test.each([
    'echo -n "$X" > @R',
    'printf %s "$(date)" > @R',
    'v=$(jq -r .a < f); echo -n "$v" > @R',
    'touch f; v=$(jq -r .a f); echo -n "$v" > @R',
    "date | tr -d '\\r\\n' | tee @R",
    'jq -j .a f > @R',
    'jq -rj .a f > @R',
    'base64 -w0 f > @R',
    'cat f > @R',
    'echo "$X" | tr "\\n" " " > @R',
    'echo "$X" | tr -cd a-z > @R',
    'echo "$X" | tr "[:space:]" - > @R',
    'printf %s "$X" | sed s/x/y/ > @R',
    'echo "$X" | sed s/x/y/ file > @R',
    'echo a > @R; printf b >> @R',
    'echo a > @R; printf b > @R',
  ])('none: %s', (text) => {
    expect(factsOf([script(text)])).toMatchObject({ newlines: [], alwaysEndsInNewline: false });
  });

  test.each([
    ['echo "$X" > @R', `echo "$X" > ${R}`, true],
    ['printf \'%s\\n\' "$X" | tee @R', 'printf \'%s\\n\' "$X"', true],
    ['echo "$X" | tr A-Z a-z | tee @R', 'tr A-Z a-z', true],
    ['echo "$X" | sed -e s/x/y/ -e "s|/|-|g" | tee @R', 'sed -e s/x/y/ -e "s|/|-|g"', true],
    ['echo "$X" | sed -n s/x/y/p | tee @R', 'sed -n s/x/y/p', false],
    ['date +%s | tee @R', 'date +%s', true],
    ['ls | wc -l > @R', `wc -l > ${R}`, true],
    ['cat > @R <<EOF\na\nEOF', `cat > ${R} <<EOF`, true],
    ['while [ -f a ]; do echo a; done > @R', 'echo a', false],
    ['date -d "$X" | tee @R', 'date -d "$X"', false],
    ['jq -r .a f | tee @R', 'jq -r .a f', false],
    ['git rev-parse HEAD | tee @R', 'git rev-parse HEAD', false],
    ['if tool; then echo a | tee @R; else printf b > @R; fi', 'echo a', false],
  ])('%s', (text, place, alwaysEndsInNewline) => {
    expect(factsOf([script(text)])).toMatchObject({ newlines: [place], alwaysEndsInNewline });
  });
});

describe('fixes', () => {
  test.each([script('echo true > @R'), script('echo "a b" | tee @R'), bash('echo "$X" > @R\nX=$(cat @R)')])(
    '%s',
    (text) => {
      const { fixed } = factsOf([text]);
      expect(fixed).toBe(taskOf([text.replace('echo', "printf '%s'")]));
      expect(factsIn(fixed).newlines).toEqual([]);
    },
  );

  test.each(['echo a > @R', "'echo a > @R'", '"echo a > @R"', '>\n        echo a\n        > @R'])(
    'in the scalar %s',
    (scalar) => {
      const { fixed } = factsIn(taskOf(['SCRIPT']).replace('SCRIPT', script(scalar)));
      expect(factsIn(fixed).values).toEqual(['a']);
    },
  );

  test.each([
    bash('echo a b > @R'),
    bash('echo $X > @R'),
    bash('echo -e "$X" > @R'),
    script('echo "$X" > @R'),
    bash('echo a | tee @R lines.txt'),
    bash('echo a > @R; if tool; then date >> @R; fi'),
    bash('for x in a b; do echo $x >> @R; done'),
    bash('echo a > @R; read -r x < @R'),
    bash('put() { echo "$2" > "$1"; }\nput lines.txt a\nput @R b'),
  ])('none for %s', (text) => {
    const { newlines, fixed } = factsOf([text]);
    expect(newlines).not.toEqual([]);
    expect(fixed).toBeUndefined();
  });

  test('none in a scalar that aliases may share', () => {
    expect(factsIn(taskOf(['SCRIPT']).replace('SCRIPT', script('&shared echo a > @R'))).fixed).toBeUndefined();
  });
});
