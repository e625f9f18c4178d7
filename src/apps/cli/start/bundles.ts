/** Loads the files that the build makes of the source. Each is compiled here, so that V8 can be given its compiled code. */
import { Script } from 'node:vm';
import type * as Main from '../main.ts';

type Load = (id: string) => unknown;
type Wrapper = (module: { exports: unknown }, exports: unknown, load: Load) => void;

/** The language server runs under other V8 flags, the page and the manual are mere text, and the last two load the rest. */
export function isPrecompiled(name: string): boolean {
  return name.endsWith('.cjs') && !/^(?:lsp|page|manual|plumbline|precompile)\./.test(name);
}

export function scriptOf(text: string, filename: string, cachedData?: Buffer): Script {
  return new Script(`(function(module,exports,require){${text}\n})`, { filename, cachedData });
}

/** A `require` for the bundles, which name each other as `./NAME`. `compile` is asked once for each. */
export function loaderOf(compile: (name: string) => Script): Load {
  const modules = new Map<string, { exports: unknown }>();
  const load: Load = (id) => {
    if (!id.startsWith('./')) return require(id);
    const loaded = modules.get(id);
    if (loaded !== undefined) return loaded.exports;
    const module = { exports: {} };
    modules.set(id, module);
    (compile(id.slice(2)).runInThisContext() as Wrapper)(module, module.exports, load);
    return module.exports;
  };
  return load;
}

export function commandFrom(load: Load): typeof Main {
  return load(process.argv[2] === 'check' ? './check.cjs' : './cli.cjs') as typeof Main;
}
