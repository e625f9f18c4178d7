import { describe, expect, test } from 'vitest';
import { readCases } from '../../support/cases.ts';
import { plumbline } from '../../support/cli.ts';

const RANKS = ['info', 'warning', 'error'];
const findingsIn = async (files) => (await plumbline('check --format json', files)).json().findings;

/** Changes the one file that has this text. */
const replacing = (from, to) => (files) => {
  const [path] = Object.entries(files).find(([, text]) => text.includes(from));
  return { ...files, [path]: files[path].replace(from, () => to) };
};
const moving = (from, to) => (files) => ({ ...files, [from]: '', [to]: files[from] });
const REF = 'taskRef: {name: remote}';
const ON_FAILURE = '      when: [{input: $(tasks.status), operator: in, values: [Failed]}]\n';

/** For each case: a change that keeps its shape and does harm, and what must then be reported. */
const SIBLINGS = {
  'false-lighthouse-empty-resources': [
    replacing('resources: {}', 'resources: {inputs: [{name: source, resource: source}]}'),
    'warning admission/unknown-field',
  ],
  'false-lighthouse-step-suffix': [
    replacing('script: echo once more', 'image: busybox'),
    'error admission/invalid-name',
  ],
  'false-ibm-trigger-kinds': [replacing('$(event.ref)', '$(body.ref)'), 'error admission/kind'],
  'false-kuttl-assert': [
    moving('e2e/smoke/02-assert.yaml', 'e2e/smoke/02-install.yaml'),
    'error admission/missing-field',
  ],
  'false-pac-dropped-field': [replacing('steps:', 'stages:'), 'error admission/missing-field'],
  'noise-testdata-fixture': [
    moving('loader/testdata/nonsense-key.yaml', 'loader/nonsense-key.yaml'),
    'error admission/unknown-field',
  ],
  'false-unwritten-param-not-passed': [
    replacing('taskRef: {name: parcel}', 'taskRef: {name: parcel}, params: [{name: REHEARSE, value: "yes"}]'),
    'warning script/unwritten-result',
  ],
  'false-newline-on-nonempty-path': [replacing('jq -R -s -c', 'jq -R -s -r'), 'info script/trailing-newline'],
  'noise-mixed-results-nothing-absent': [
    replacing(
      '- name: gather\n',
      '- name: gather\n      when: [{input: $(context.pipelineRun.namespace), operator: in, values: [prod]}]\n',
    ),
    'warning when/mixed-results',
  ],
  'noise-finally-shows-skipped-output': [
    replacing('- name: print-manifest\n', `- name: print-manifest\n${ON_FAILURE}`),
    'warning flow/finally-skipped',
  ],
  'noise-finally-first-task-fails': [
    replacing('params: [{name: change,', 'params: [{name: status, value: $(tasks.status)}, {name: change,'),
    'warning flow/finally-skipped',
  ],
  'noise-lost-result-of-gated-build': [
    replacing('- name: assemble\n', '- name: assemble\n      onError: continue\n'),
    'warning flow/lost-pipeline-result',
  ],
  'noise-cascade-consumers-of-skipped-build': [
    replacing('- name: label\n', `- {name: release, runAfter: [label], ${REF}}\n    - name: label\n`),
    'warning flow/skip-cascade',
  ],
  'noise-unguarded-consumer-repeats': [
    replacing(
      '- name: recap\n      params: [',
      '- name: recap\n      params: [{name: status, value: $(tasks.status)}, ',
    ),
    'warning flow/finally-skipped',
  ],
  'noise-never-runs-opt-in': [
    replacing('  pipelineSpec:', '  params: [{name: with-docs, value: "True"}]\n  pipelineSpec:'),
    'info flow/never-runs',
  ],
  'noise-did-you-mean-name-prefix': [replacing('x-polish-brass', 'polish-brass'), 'info wiring/unknown-task'],
};

describe.each(readCases('quiet'))('$id', ({ id, files, mustNot }) => {
  test('is quiet', async () => {
    const isTooLoud = (finding) =>
      mustNot.some(
        ({ rule, severity }) =>
          finding.rule.startsWith(rule) && RANKS.indexOf(finding.severity) >= RANKS.indexOf(severity),
      );
    expect((await findingsIn(files)).filter(isTooLoud)).toEqual([]);
  });

  test('is reported where the same shape does harm', async () => {
    const [change, wanted] = SIBLINGS[id];
    expect((await findingsIn(change(files))).map(({ severity, rule }) => `${severity} ${rule}`)).toContain(wanted);
  });
});
