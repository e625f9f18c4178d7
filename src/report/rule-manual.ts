/** The rules' manual, taken from the pages in `docs/rules` when the package is built. */
import { PAGES } from './rule-pages.ts';

const EXAMPLE = /^```(\w*)(?: (bad|good))?\n([^]*?)^```\n/gm;
const EXAMPLE_TITLES: Readonly<Record<string, string>> = { bad: 'Reported:\n\n', good: 'Fine:\n\n' };

let sections: readonly string[] | undefined;

/** Links become plain paths, since the text is read away from the other pages. */
function sectionOf(id: string, showCode: (code: string, language: string) => string): string | undefined {
  sections ??= Object.values(PAGES).flatMap((page) => page.split(/^## /m));
  return sections
    .find((each) => each.startsWith(`${id}\n`))
    ?.slice(id.length)
    .replace(
      EXAMPLE,
      (_, language: string, kind: string | undefined, code: string) =>
        (EXAMPLE_TITLES[kind ?? ''] ?? '') + showCode(code, language),
    )
    .replace(/\[([^\]]+)\]\((?:\.\.\/)?([\w/.#-]+)\)/g, '$1 (docs/$2)')
    .trim();
}

/** A rule's section of the manual, with its examples indented for a terminal. */
export function manualOf(id: string): string | undefined {
  return sectionOf(id, (code) => code.replace(/^(?=.)/gm, '    '));
}

export function manualMarkdownOf(id: string): string | undefined {
  return sectionOf(id, (code, language) => `\`\`\`${language}\n${code}\`\`\`\n`);
}
