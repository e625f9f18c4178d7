/** The pages of `docs/rules`, as text. The build makes this a file of its own, since a check seldom needs it. */
export const PAGES = import.meta.glob<string>('../../docs/rules/*.md', {
  eager: true,
  query: '?raw',
  import: 'default',
});
