import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import picomatch from 'picomatch';

const GLOB_CALL = /import\.meta\.glob<.*>\('\.\/([^']+)'(, \{ eager: true \})?\)/g;

/** Gives esbuild the two forms of Vite's `import.meta.glob` that the source uses. */
export const globPlugin = {
  name: 'import-meta-glob',
  setup(build) {
    build.onLoad({ filter: /src.(?:rules.registry|cli.program)\.ts$/ }, ({ path }) => {
      const imports = [];
      const contents = readFileSync(path, 'utf8').replace(GLOB_CALL, (_, pattern, eager) => {
        const files = readdirSync(dirname(path), { recursive: true }).map((file) => file.replaceAll('\\', '/'));
        const entries = files
          .filter((file) => picomatch.isMatch(file, pattern))
          .sort((a, b) => (a < b ? -1 : 1))
          .map((file, index) => {
            if (eager) imports.push(`import * as globbed${index} from './${file}';`);
            return `'./${file}': ${eager ? `globbed${index}` : `() => import('./${file}')`}`;
          });
        return `{ ${entries.join(', ')} }`;
      });
      return { contents: `${imports.join('')}${contents}`, loader: 'ts' };
    });
  },
};
