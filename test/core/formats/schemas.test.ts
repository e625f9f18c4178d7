import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJsonSchema } from '@valibot/to-json-schema';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { configSchema } from '../../../src/core/formats/config-schema.ts';
import { scenarioSchema } from '../../../src/core/formats/scenario-file.ts';
import { testFileSchema } from '../../../src/core/formats/test-file.ts';
import { ROOT } from '../../support/cases.ts';

describe.each([
  ['config', configSchema, 'rules: {"style/*": warning}\nfeatureFlags: {enable-param-enum: true}', 'rule: {}'],
  [
    'scenario',
    scenarioSchema,
    'params: {n: 1}\ntasks: {a: {results: {x: null}, tasks: {b: {status: Failed}}}}',
    'tasks: {a: {status: failed}}',
  ],
  [
    'test',
    testFileSchema,
    readFileSync(join(ROOT, 'examples/defaults/defaults.plumbline.yaml'), 'utf8'),
    'tests: [{name: t}]',
  ],
])('the published %s schema', (name, schema, valid, invalid) => {
  const path = join(ROOT, `schemas/${name}.schema.json`);

  test('is made from the one that reads the file; -u writes it anew', async () => {
    const generated = { title: `Plumbline ${name} file`, ...toJsonSchema(schema, { typeMode: 'input' }) };
    // References are numbered across calls.
    const numbers = Object.keys(generated.$defs ?? {});
    const text = JSON.stringify(generated, undefined, 2).replace(
      /(?<="|\$defs\/)\d+(?=": \{|"\n)/g,
      (number) => `part${numbers.indexOf(number)}`,
    );
    await expect(`${text}\n`).toMatchFileSnapshot(path);
  });

  test('takes a valid file and refuses a slip', () => {
    const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(path, 'utf8')));
    expect([validate(parse(valid)), validate(parse(invalid))]).toEqual([true, false]);
  });
});
