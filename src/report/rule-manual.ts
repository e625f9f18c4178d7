/** The rules' manual, taken from the pages in `docs/rules` when the package is built. */

const PAGES = import.meta.glob<string>('../../docs/rules/*.md', { eager: true, query: '?raw', import: 'default' });

/** A rule's section of the manual, with its examples indented for a terminal. */
export function manualOf(id: string): string | undefined {
  const section = Object.values(PAGES)
    .flatMap((page) => page.split(/^## /m))
    .find((each) => each.startsWith(`${id}\n`));
  return section
    ?.slice(id.length)
    .replace(/^```\w*(?: (bad|good))?\n([^]*?)^```\n/gm, (_, kind: string | undefined, code: string) => {
      const title = kind === undefined ? '' : kind === 'bad' ? 'Reported:\n\n' : 'Fine:\n\n';
      return title + code.replace(/^(?=.)/gm, '    ');
    })
    .replace(/\[([^\]]+)\]\((?:\.\.\/)?([\w/.#-]+)\)/g, '$1 (docs/$2)')
    .trim();
}
