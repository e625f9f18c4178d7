import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { basename } from '../../../src/core/files/paths.ts';
import { Project } from '../../../src/core/project/project.ts';
import { evidenceInUse, mayShowUse } from '../../../src/core/rules/script/paste-uses.ts';
import { scriptOf } from '../../../src/core/rules/script/task-uses.ts';
import { resultFacts } from '../../../src/core/shell/result-facts.ts';
import { Symbols } from '../../../src/core/shell/symbols.ts';
import { canEqual, hasAnonymousPart, UNKNOWNS } from '../../../src/core/shell/text.ts';
import { plainEndingOf } from '../../../src/core/steps/glance/newlines.ts';
import { possibleWritesIn } from '../../../src/core/steps/glance/possible-writes.ts';
import { MAY_BE_QUOTED, MAY_BE_UNBOUNDED } from '../../../src/core/steps/programs/output.ts';
import { stepActionsOf } from '../../../src/core/steps/survey-task.ts';
import { TaskFacts } from '../../../src/core/steps/task-facts.ts';
import { filesOfTask } from '../../../src/core/steps/task-files.ts';
import { taskSpecsIn } from '../../../src/core/tekton/walk.ts';
import { describePlace } from '../../../src/core/text/span.ts';
import { filesOnDisk } from '../../../src/host/disk.ts';
import { CORPUS, hasCorpus } from '../../support/cases.ts';
import { resource, snapshotOfText } from '../../support/pipelines.ts';

/** All that a survey finds in a snapshot's Tasks, each with whether the glance before it lets it be found. */
function sightsIn({ resources, catalog }) {
  const tasks = resources.flatMap((owner) =>
    taskSpecsIn(owner).map((spec) => [spec, stepActionsOf(spec, catalog, owner)]),
  );
  return tasks.flatMap(([spec, actions]) => {
    const facts = new TaskFacts(spec, actions);
    const sights = [];
    const add = (what, isLetThrough) => sights.push({ what: `${describePlace(spec.node)} ${what}`, isLetThrough });

    const symbols = new Symbols();
    const glance = possibleWritesIn(facts.outline);
    const { touches } = filesOfTask({ spec, actions, symbols, valueOf: ({ text }) => symbols.named(text) });
    for (const { action, path } of touches) {
      if (action === 'needs' || hasAnonymousPart(path) || /^\/(?:tekton|dev)\/|^\/workspace\/[^/]+$/.test(path))
        continue;
      const name = basename(path).replace(UNKNOWNS, '?');
      const isSeen = {
        writes: glance.names.some((each) => canEqual(each, name)),
        makes: true,
        fills: glance.fillsFolder,
        clones: glance.clones,
      };
      add(`${action} ${path}`, glance.writesAnything && isSeen[action]);
    }

    for (const [kind, source] of Object.entries({ unbounded: MAY_BE_UNBOUNDED, quoted: MAY_BE_QUOTED })) {
      for (const { name } of facts.results.filter(({ outputs }) => outputs.some((output) => output[kind])))
        add(
          `${kind} ${name}`,
          facts.resultsFedBy(source, name).some((each) => each.name === name),
        );
    }

    for (const { name } of spec.results) {
      const { newlines } = resultFacts(spec, name, (ref) => actions[spec.steps.findIndex((step) => step.ref === ref)]);
      if (newlines.length > 0) add(`newline ${name}`, plainEndingOf(facts.outline, name) !== 'bare');
    }

    for (const [at, step] of spec.steps.entries()) {
      const { pastes, commands } = facts.surveyOfStep(at).survey;
      const used = pastes.find((paste) => paste.reference.target.kind === 'param' && evidenceInUse(commands, paste)[0]);
      if (used) add(`uses ${used.reference.text}`, mayShowUse(scriptOf(actions[at] ?? step) ?? used.site.scalar));
    }
    return sights;
  });
}

const hidden = (sights) => sights.filter(({ isLetThrough }) => !isLetThrough).map(({ what }) => what);
const taskWith = (step) =>
  resource('Task', 'demo', {
    params: [{ name: 'p' }],
    workspaces: [{ name: 'w' }],
    results: [{ name: 'out' }],
    steps: [{ image: 'busybox', workingDir: '$(workspaces.w.path)', ...(step.length ? { script: step } : step) }],
  });
const OUT = '$(results.out.path)';

describe('a glance hides nothing that a survey finds', () => {
  test.each([
    'date >a; date >> "b c"',
    'work &> log',
    'F=a.txt\nG="sub/$F"\ndate > "${G}"',
    'date > "./$(params.p).txt"',
    'work | tee -a one two',
    'cp -r src "./$(params.p)"',
    'mv sub/a .',
    'COPY=cp\n$COPY a b',
    "sed -i 's/a b/c/' conf",
    'yq -i .a=1 conf.yaml',
    'curl -s \\\n  -o one url -o two url',
    'go build -o=bin/tool',
    'tar czf all.tgz .',
    'tar -xf all.tgz -C sub',
    'unzip a.zip -d sub',
    'git -C sub init',
    'mkdir sub',
    'mv old new',
    'curl -fLO https://example.com/a.tgz',
    'wget https://example.com/a.tgz',
    'aws s3 cp s3://a/b.tgz .',
    'gh repo clone a/b',
    'sort -o sorted a',
    'uniq a unique',
    'mvn -B verify',
    'go test -coverprofile=cover.out ./...',
    'tofu plan -out=next',
    'buildah push --digestfile ./digest image',
    '#!/usr/bin/python3\nopen("a.txt", mode="w")',
    { command: ['python', '-c', 'frame.to_csv("a.csv", index=False)'] },
    'tool --output-file=report.json',
    { command: ['cp'], args: ['a', 'b'] },
    { image: 'example.com/git-init:v1', args: ['-path', 'src'] },
    { command: ['date'], stdoutConfig: { path: 'stamp' } },
    { env: [{ name: 'F', value: 'stamp' }], script: 'date > $F' },
    `/usr/bin/curl url |\n  tee ${OUT} | head -1`,
    `A=$(curl url); B=$(date | head -1)\necho $A > ${OUT}`,
    `curl -o body url | head -1\ncp body ${OUT}`,
    `echo "$(date | tr -d '\\n')" > ${OUT}`,
    `echo -n a | sha256sum | tee ${OUT}`,
    `R=${OUT}\ngit log > $R`,
    `A=$(git log || true)\necho $A > ${OUT}`,
    { env: [{ name: 'R', value: OUT }], script: 'ls > "$R"' },
    { command: ['kubectl'], args: ['logs', 'a'], stdoutConfig: { path: OUT } },
    `LOG=build.log\ncat $LOG > ${OUT}`,
    `{\n  find .\n} > ${OUT}`,
    `jq -r '.items | {a}' f > ${OUT}`,
    `jq -c '.items | unique | first' f > ${OUT}`,
    `A=$(jq -nc --arg d "$(date +%s)" .)\necho $A > ${OUT}`,
    `wrap() { echo "$1"; }\nA=$(ls)\nwrap "$A" > ${OUT}`,
    'echo "$(params.p)" | jq .a',
    'export V=\'$(params.p)\'\njq .a <<< "$V"',
    'printf "%s\\n" "$(params.p)" | jq .a',
    'curl -H "Content-Type: application/json" --data-raw "$(params.p)" url',
    'oc patch pod a --patch "$(params.p)"',
    'echo "$(params.p)" | tee a.json',
    'BODY=\'{\n"text": "$(params.message)"}\'\ncurl -sd "$BODY" url',
    'git commit -m "ci: $(params.title)"',
    `trivy image --output report a\ncat report > ${OUT}`,
    `grype a | tail -c 9k > ${OUT}`,
    `npx eslint . > ${OUT}`,
    `wget -qO body url\ncat body > ${OUT}`,
    `curl -fsSLo /tmp/body url\ncp /tmp/body ${OUT}`,
    `aws s3 ls a > ${OUT}`,
    `kustomize build . > ${OUT}`,
    `git status --porcelain > ${OUT}`,
    `npm audit > ${OUT}`,
    'jq -n --argjson a "$(params.p)" .',
    'git commit -am "$(params.p)"',
    'save() {\n  git commit -m "$2"\n}\nsave now "$(params.p)"',
    'cat <<EOF | jq .\n$(params.p)\nEOF',
    `list() { ls; }\nA=$(list)\necho $A > ${OUT}`,
    `function list {\n  ls | sort\n}\nboth() { list; }\nboth | tee ${OUT}`,
    `keep() {\n  echo "$A" > ${OUT}\n}\nA=$(ls)\nkeep`,
    `again() { again; ls; }\nagain > ${OUT}`,
    `A=$(ls)\ncat <<EOF > ${OUT}\nfiles:\n$A\nEOF`,
    'gh pr create \\\n  --body "$(params.p)"',
  ])('%j', (step) => {
    const sights = sightsIn(snapshotOfText(taskWith(step)));
    expect(sights).not.toEqual([]);
    expect(hidden(sights)).toEqual([]);
  });

  test('however output gets into a result', () => {
    const source = fc.constantFrom('curl -s url', 'retry kubectl get pods', 'git log', 'jq -c .a f', 'cat build.log');
    const stage = fc.constantFrom(
      ' | sort',
      ' | head -1',
      ' | jq .',
      ' 2>&1',
      ' \\\n | base64',
      ' | tee /tmp/l',
      ' || true',
    );
    const route = fc.constantFrom(
      (from, to) => `${from} ${to}`,
      (from, to) => `A="$(${from})"\nB=$A\nprintf %s "$B" ${to}`,
      (from, to) => `${from} > /tmp/f\ncat /tmp/f ${to}`,
      (from, to) => `f() {\n  ${from}\n}\nf ${to}`,
      (from, to) => `if ! A=$(${from}); then exit 1; fi\ncat <<EOF ${to}\n$A\nEOF`,
      (from, to) => `export A=\`${from}\`; echo -n "$A" ${to}`,
      (from, to) => `cd /tmp && X=1 ${from} ${to}`,
      (from, to) => `for i in 1; do\n${from}\ndone ${to}`,
    );
    const sink = fc.constantFrom(`> ${OUT}`, `| tee "${OUT}"`, `>> ${OUT}`);
    let seen = 0;
    const property = fc.property(source, fc.array(stage, { maxLength: 2 }), route, sink, (first, stages, join, to) => {
      const sights = sightsIn(snapshotOfText(taskWith(join(first + stages.join(''), to))));
      seen += sights.length;
      expect(hidden(sights)).toEqual([]);
    });
    fc.assert(property, { seed: 16, numRuns: 400 });
    expect(seen).toBeGreaterThan(200);
  });

  test.skipIf(!hasCorpus)('in the corpus', { timeout: 120_000 }, () => {
    const sights = sightsIn(new Project(filesOnDisk(CORPUS), { paths: ['.'] }).snapshot());
    expect(sights.length).toBeGreaterThan(300);
    expect(hidden(sights)).toEqual([]);
  });
});

describe('a glance spares a survey', () => {
  const factsOf = (step) => new TaskFacts(taskSpecsIn(snapshotOfText(taskWith(step)).resources[0])[0], [undefined]);

  test.each([`date > ${OUT}`, 'work 2> errors >/dev/null', '# cp a b\ngit-cp a b', 'sed s/a/b/ conf'])(
    'of the files of %j',
    (step) => expect(possibleWritesIn(factsOf(step).outline).writesAnything).toBe(false),
  );

  test.each([
    `curl url | jq -r .id > ${OUT}`,
    `A=$(find . | wc -l)\necho $A > ${OUT}`,
    `ls 2>/dev/null\ndate 2>/dev/null > ${OUT}`,
    `A=$(ls)\ntool "$A" > ${OUT}`,
  ])('of the results of %j', (step) => expect(factsOf(step).resultsFedBy(MAY_BE_UNBOUNDED)).toEqual([]));
});
