/** Whether a result can end in a newline, going by the commands of an outline that name its path. */
import { linesWith } from './naming-lines.ts';

/** The command whose output goes into the file is one of these. */
const LEAVES_NO_NEWLINE =
  /(?:echo -n|tr -d(?=[^|]*(?:\\n|:space:))|printf +(?![^|]*\\n)|jq -\w*j(?:'[^']*'|[^|'])*|^\s*cat [^\s<-][^\s<]* *(?=[>|]))(?:[^|()`]|\$\([\w.-]+\))*(?:\| *rev *)?(?:\| *tee\b[^|]*)?$/;
/** What a command within a word prints loses its last newline, and says nothing of the command around it. */
const SUBSTITUTIONS = /\$\([\w./-]+ (?:[^()]|\$\((?!results)[\w.-]+\))*\)/g;
const READS = /(?:\bcat +|(?<!<)< *)["']?\$\(results\.[\w-]+\.path\)["']?/g;

function commandsWriting(outline: string, result: string): string[] {
  const name = `results.${result}.`;
  return linesWith(outline, name)
    .flatMap(({ text }) =>
      text
        .replace(READS, '')
        .replace(SUBSTITUTIONS, '')
        .split(/;|&&|\|\|/),
    )
    .filter((command) => command.includes(name));
}

/** `bare` if no path leaves a newline, and `echoed` if one most likely does, so that only a caller's values can rule it out. */
export function plainEndingOf(outline: string, result: string): 'bare' | 'echoed' | undefined {
  const commands = commandsWriting(outline, result);
  if (commands.length > 0 && commands.every((command) => LEAVES_NO_NEWLINE.test(command))) return 'bare';
  return commands.some((command) => /^\s*echo (?!-)[^|]*(?:>|\| *tee )/.test(command)) ? 'echoed' : undefined;
}
