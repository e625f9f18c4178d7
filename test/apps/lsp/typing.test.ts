import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CORPUS, ROOT } from '../../support/cases.ts';
import { plumbline } from '../../support/cli.ts';
import { FILES } from '../../support/editing.ts';
import { positionIn, startServer } from '../../support/lsp.ts';

const LEVELS = { error: 1, warning: 2, info: 4 };
const REQUESTS = ['completion', 'hover', 'completion', 'hover', 'definition', 'documentSymbol', 'inlayHint'];
const PATHS = [
  join(ROOT, 'examples/guard/release.yaml'),
  join(ROOT, 'test/core/rules/fixtures/security/script-injection.yaml'),
  join(ROOT, 'test/core/rules/fixtures/triggers/unbound-param.yaml'),
  join(CORPUS, 'tekton-examples/pipelineruns/pipelinerun-with-when-expressions.yaml'),
  join(CORPUS, 'tekton-examples/pipelineruns/alpha/pipelinerun-with-cel-when-expressions.yaml'),
].filter((path) => existsSync(path));

test.each(PATHS.map((path, seed) => [path.split('/').at(-1), path, seed]))(
  '%s is typed in, and ends with the findings of check',
  async (_, path, seed) => {
    const text = readFileSync(path, 'utf8');
    const server = await startServer(FILES);
    // The end of the file is there from the start, so that most of it is typed in the middle of a document.
    const kept = text.lastIndexOf('\n', text.length * 0.8) + 1;
    const dice = fc.sample(fc.nat(REQUESTS.length * 3), { seed, numRuns: kept });
    await server.open('typed.yaml', `\n${text.slice(kept)}`);
    let answered = 0;
    for (let offset = 0; offset < kept - 1; offset++) {
      const position = positionIn(text, offset);
      await server.change('typed.yaml', text[offset], { start: position, end: position });
      const method = text[offset] === '(' ? 'completion' : REQUESTS[dice[offset]];
      const answer = method && (await server.ask(method, 'typed.yaml', positionIn(text, offset + 1)));
      if (method === 'hover' ? answer : method === 'completion' && answer?.length) answered++;
    }
    expect(answered).toBeGreaterThan(20);

    writeFileSync(join(server.cwd, 'typed.yaml'), text);
    const { findings } = (await plumbline('check --format json', server.cwd)).json();
    const expected = findings.map(({ file, line, column, endLine, endColumn, rule, severity, message }) => [
      server.uriOf(file),
      line,
      column,
      endLine,
      endColumn,
      rule,
      LEVELS[severity],
      message,
    ]);
    const shown = () =>
      [...server.published]
        .toSorted(([a], [b]) => (a < b ? -1 : 1))
        .flatMap(([uri, diagnostics]) =>
          diagnostics.map(({ range: { start, end }, code, severity, message }) => [
            uri,
            start.line + 1,
            start.character + 1,
            end.line + 1,
            end.character + 1,
            code,
            severity,
            message.split('\nhelp: ')[0],
          ]),
        );
    await expect.poll(shown, { timeout: 30_000 }).toEqual(expected);
    expect(server.messages).toEqual([]);
  },
);
