/** Whether a result can end in a newline, going by the commands of an outline that name its path. */
import { linesWith } from './outline.ts';

/** The command whose output goes into the file is one of these. */
const LEAVES_NO_NEWLINE =
  /(?:echo -n|tr -d(?=[^|]*(?:\\n|:space:))|printf +(?![^|]*\\n)|jq -\w*j(?:'[^']*'|[^|'])*|^\s*cat [^\s<-][^\s<]* *(?=[>|]))(?:[^|()`]|\$\([\w.-]+\))*(?:\| *rev *)?(?:\| *tee\b[^|]*)?$/;
/** What a command within a word prints loses its last newline, and says nothing of the command around it. */
const SUBSTITUTIONS = /\$\([\w./-]+ (?:[^()]|\$\((?!results)[\w.-]+\))*\)/g;
const READS = /(?:\bcat +|(?<!<)< *)["']?\$\(results\.[\w-]+\.path\)["']?/g;

function commandsWriting(outline: string, result: string): string[] {
  const name = `results.${result}.`;
  return linesWith(outline, name)
    .flatMap((line) =>
      line
        .replace(READS, '')
        .replace(SUBSTITUTIONS, '')
        .split(/;|&&|\|\|/),
    )
    .filter((command) => command.includes(name));
}

export function isPlainlyBare(outline: string, result: string): boolean {
  const commands = commandsWriting(outline, result);
  return commands.length > 0 && commands.every((command) => LEAVES_NO_NEWLINE.test(command));
}

/** Whether some path most likely leaves a newline, so that only a caller's values can rule it out. */
export function isPlainlyEchoed(outline: string, result: string): boolean {
  return commandsWriting(outline, result).some((command) => /^\s*echo (?!-)[^|]*(?:>|\| *tee )/.test(command));
}
