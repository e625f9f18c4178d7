import { expect, test } from 'vitest';
import { findingsOn } from '../../../support/findings.ts';
import { embeds, passes, Pipeline, PipelineRun, script, StepAction, Task, TaskRun } from '../wiring/documents.ts';

const image = (name) => Task(`params: [{name: x}], steps: [{image: "${name}"}]`);
const env = (...values) =>
  Task(`steps: [{image: sh, env: [${values.map((value) => `{name: A, value: "${value}"}`).join(', ')}]}]`);
const named = (name) => Task(`params: [{name: ${name}}]`);
const value = (text) => TaskRun(`taskRef: {name: t}, ${passes(text)}`);
const count = (rule, text) => findingsOn(text, `style/${rule}`, { rules: { 'style/*': 'warning' } }).length;

test('all are off until configured', () => {
  expect(findingsOn(Task(`params: [{name: UNUSED}], ${script('make')}`), 'style/')).toEqual([]);
});

test.each([
  [
    'unused-param',
    'read in embedded steps',
    Pipeline(`params: [{name: x}], tasks: [${embeds(script('$(params.x)'))}]`),
  ],
  ['unused-param', 'read in brackets', Task(`params: [{name: a.b}], ${script('$(params["a.b"])')}`)],
  ['unused-param', 'read by key', Task(`params: [{name: x, properties: {k: {}}}], ${script('$(params.x.k)')}`)],
  [
    'unused-param',
    'read as a fallback',
    Pipeline(`params: [{name: x}], tasks: [${embeds(script('$(tasks.b.results.out || params.x)'))}]`),
  ],
  [
    'unused-param',
    'read by the run',
    TaskRun('workspaces: [{name: w, subPath: $(params.x)}], taskSpec: {params: [{name: x}]}'),
  ],
  ['unpinned-image', 'a tag', image('localhost:5000/app:1.2')],
  ['unpinned-image', 'a digest', image('app:latest@sha256:0123')],
  ['unpinned-image', 'a param', image('$(params.x)')],
  ['unpinned-image', 'a param as the tag', image('app:$(params.x)')],
  ['missing-shebang', 'after a blank line', Task(script('\n#!/bin/sh\nmake'))],
  ['missing-shebang', 'a script from a param', Task(`params: [{name: x}], ${script('$(params.x)')}`)],
  ['duplicate-env', 'a value that builds on the last', env('a', '$(A):b')],
  ['duplicate-resource', 'another kind', Task('', 'p') + Pipeline(`tasks: [${embeds()}]`)],
  ['duplicate-resource', 'another namespace', Task() + Task('', 't, namespace: other')],
  ['duplicate-resource', 'generated names', PipelineRun('').replace('name:', 'generateName:').repeat(2)],
  ['deprecated-resource', 'one that nothing uses', Task('', 't, labels: {tekton.dev/deprecated: "true"}')],
  ['old-api-version', 'a v1beta1 StepAction', StepAction('')],
  ['irregular-name', 'camelCase', named('gitUrl')],
  ['irregular-name', 'a name that is only passed', TaskRun(passes('a', 'GIT_URL'))],
  ['camel-case-name', 'one word', named('url')],
  ['non-string-value', 'an empty list', value('[]')],
  ['non-string-value', 'a quoted number', value('"1.10"')],
])('%s allows %s', (rule, _name, text) => {
  expect(count(rule, text)).toBe(0);
});

test.each([
  [
    'unused-param',
    'a prefix of one that is read',
    Task(`params: [{name: x}, {name: x-y}], ${script('$(params.x-y)')}`),
  ],
  ['unused-param', "a StepAction's", StepAction('params: [{name: x}]')],
  ['unpinned-image', 'a port and no tag', image('localhost:5000/app')],
  ['unpinned-image', '"latest" after a param', image('$(params.x):latest')],
  ['missing-shebang', 'an embedded script', Pipeline(`tasks: [${embeds(script('make'))}]`)],
  ['duplicate-env', 'a second value', env('a', 'b')],
  ['duplicate-resource', 'a second Task', Task().repeat(2)],
  ['irregular-name', 'snake_case', named('git_url')],
  ['camel-case-name', 'camelCase', named('gitUrl')],
  ['non-string-value', 'a number', value('1.10')],
  ['non-string-value', 'null', value('null')],
])('%s reports %s', (rule, _name, text) => {
  expect(count(rule, text)).toBe(1);
});
