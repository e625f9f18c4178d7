/** Whether a result can end in a newline, going by the commands of an outline that name its path. */

/** The command whose output goes into the file is one of these. */
const LEAVES_NO_NEWLINE =
  /(?:echo -n|tr -d(?=[^|]*(?:\\n|:space:))|printf +(?![^|]*\\n)|jq -\w*j(?:'[^']*'|[^|'])*|^\s*cat [^\s<-][^\s<]* *(?=[>|]))[^|]*(?:\| *rev *)?(?:\| *tee\b[^|]*)?$/;
const READS = /(?:\bcat +|(?<!<)< *)["']?\$\(results\.[\w-]+\.path\)["']?/g;

function commandsWriting(outline: string, result: string): string[] {
  const name = `results.${result}.`;
  const commands: string[] = [];
  for (let at = outline.indexOf(name); at !== -1; at = outline.indexOf(name, at)) {
    const start = outline.lastIndexOf('\n', at) + 1;
    at = outline.indexOf('\n', at) + 1 || outline.length;
    commands.push(
      ...outline
        .slice(start, at)
        .replace(READS, '')
        .split(/;|&&|\|\|/),
    );
  }
  return commands.filter((command) => command.includes(name));
}

export function isPlainlyBare(outline: string, result: string): boolean {
  const commands = commandsWriting(outline, result);
  return commands.length > 0 && commands.every((command) => LEAVES_NO_NEWLINE.test(command));
}

/** Whether some path most likely leaves a newline, so that only a caller's values can rule it out. */
export function isPlainlyEchoed(outline: string, result: string): boolean {
  return commandsWriting(outline, result).some((command) => /^\s*echo (?!-)[^|]*(?:>|\| *tee )/.test(command));
}
