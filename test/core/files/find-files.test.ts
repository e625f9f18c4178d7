import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findFiles } from '../../../src/core/files/find-files.ts';
import { filesOnDisk } from '../../../src/host/disk.ts';
import { folderWith } from '../../support/cli.ts';

const empty = (...paths) => Object.fromEntries(paths.map((path) => [path, '']));
const found = (cwd, ...paths) => findFiles(filesOnDisk(cwd), paths).map(({ path }) => relative(cwd, path));

test('a folder gives its YAML and JSON files, hidden ones too', () => {
  const cwd = folderWith(
    empty('b.yml', 'a/c.JSON', '.tekton/d.yaml', 'e.yaml.j2', 'f.md', '.git/g.yaml', 'node_modules/h.yaml'),
  );
  expect(found(cwd, '.')).toEqual(['.tekton/d.yaml', 'a/c.JSON', 'b.yml', 'e.yaml.j2']);
  expect(found(cwd, 'f.md', 'a', 'a/c.JSON')).toEqual(['a/c.JSON', 'f.md']);
});

describe('globs', () => {
  const files = empty('a/x.yaml', 'a/deep/y.yaml', 'b/x.yaml', '[c].yaml');
  test.each([
    ['*/x.yaml', ['a/x.yaml', 'b/x.yaml']],
    ['./a/**/*.yaml', ['a/deep/y.yaml', 'a/x.yaml']],
    ['a/d*', ['a/deep/y.yaml']],
    ['{b,z}/*.yaml', ['b/x.yaml']],
    ['[c].yaml', ['[c].yaml']],
  ])('%s', (glob, expected) => {
    expect(found(folderWith(files), glob)).toEqual(expected);
  });

  test('what names nothing is bad input', () => {
    expect(() => found(folderWith(files), '*.json')).toThrow('no YAML or JSON file matches *.json');
    expect(() => found(folderWith(files), 'gone.yaml')).toThrow('cannot read gone.yaml: no such file');
  });
});

describe('.gitignore', () => {
  const files = {
    ...empty('.git/HEAD', 'out/a.yaml', 'ci/b.gen.yaml', 'ci/keep.gen.yaml', 'ci/c.yaml'),
    '.gitignore': '/out/\r\n*.gen.yaml\r\n',
    'ci/.gitignore': '!keep.gen.yaml',
  };
  test.each([
    ['.', ['ci/c.yaml', 'ci/keep.gen.yaml']],
    ['ci', ['ci/c.yaml', 'ci/keep.gen.yaml']],
    ['out', ['out/a.yaml']],
    ['ci/b.gen.yaml', ['ci/b.gen.yaml']],
  ])('given %s', (path, expected) => {
    expect(found(folderWith(files), path)).toEqual(expected);
  });
});

test('links are followed, each file is read once, and loops end', () => {
  const cwd = folderWith(empty('repo/real/t.yaml', 'shared/s.yaml'));
  const links = {
    'real/up': '..',
    'a.yaml': 'real/t.yaml',
    alias: 'real',
    'self.yaml': 'self.yaml',
    'gone.yaml': 'none',
    vendor: '../shared',
  };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(cwd, 'repo', path));
  expect(found(cwd, 'repo')).toEqual(['repo/real/t.yaml', 'repo/vendor/s.yaml']);
});
