import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import picomatch from 'picomatch';

const GLOB_CALL = /import\.meta\.glob<.*>\('([^']+)'(, \{[^}]*\})?\)/g;

/**
 * Gives esbuild the forms of Vite's `import.meta.glob` that the source uses: lazy, eager, and eager raw text. With
 * `onlyCommand`, the other commands are left out.
 */
export const globPlugin = (onlyCommand) => ({
  name: 'import-meta-glob',
  setup(build) {
    build.onLoad({ filter: /src.(?:core.rules.registry|apps.cli.program|report.rule-pages)\.ts$/ }, ({ path }) => {
      const imports = [];
      const contents = readFileSync(path, 'utf8').replace(GLOB_CALL, (_, pattern, options = '') => {
        const { prefix, base, glob } = picomatch.scan(pattern);
        const folder = join(dirname(path), base);
        const files = readdirSync(folder, { recursive: true }).map((file) => file.replaceAll('\\', '/'));
        const entries = files
          .filter((file) => picomatch.isMatch(file, glob))
          .filter((file) => onlyCommand === undefined || base !== 'commands' || file === `${onlyCommand}.ts`)
          .sort((a, b) => (a < b ? -1 : 1))
          .map((file, index) => {
            const specifier = JSON.stringify(`${prefix}${base && `${base}/`}${file}`);
            if (options.includes('?raw'))
              return `${specifier}: ${JSON.stringify(readFileSync(join(folder, file), 'utf8'))}`;
            if (!options.includes('eager')) return `${specifier}: () => import(${specifier})`;
            imports.push(`import * as globbed${index} from ${specifier};`);
            return `${specifier}: globbed${index}`;
          });
        return `{ ${entries.join(', ')} }`;
      });
      return { contents: `${imports.join('')}${contents}`, loader: 'ts' };
    });
  },
});
