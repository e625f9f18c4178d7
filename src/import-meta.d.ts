/** Expanded at build time: by `scripts/glob-plugin.mjs` in the bundle, and by Vitest in tests. */
interface ImportMeta {
  glob<Module>(pattern: string, options: { eager: true; query?: '?raw'; import?: 'default' }): Record<string, Module>;
  glob<Module>(pattern: string): Record<string, () => Promise<Module>>;
}
