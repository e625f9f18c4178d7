/** What the syntax of a part of a script shows, whatever its variables hold. */
import type { Command, CompoundList, SyntaxNode } from 'unbash';

function lastCommandOf(node: SyntaxNode | undefined): Command | undefined {
  if (node?.type === 'Statement') return lastCommandOf(node.command);
  if (node?.type === 'BraceGroup') return lastCommandOf(node.body);
  if (node?.type === 'CompoundList') return lastCommandOf(node.commands.at(-1));
  return node?.type === 'Command' ? node : undefined;
}

/** Whether it ends by leaving the script or the function. */
export function leaves(node: SyntaxNode | undefined): boolean {
  return /^(?:exit|return)$/.test(lastCommandOf(node)?.name?.value ?? '');
}

/** Whether it ends the script with a failure. A bare `exit` does so only straight after the command that failed. */
export function fails(node: SyntaxNode | undefined): boolean {
  const last = lastCommandOf(node);
  const status = last?.args[0]?.text;
  return last?.name?.value === 'exit' && (status === undefined ? last === node : status !== '0');
}

export function isTest(node: SyntaxNode | undefined): boolean {
  return node?.type === 'TestCommand' || (node?.type === 'Command' && /^(?:\[|test)$/.test(node.name?.value ?? ''));
}

export function isOneTest({ commands }: CompoundList): boolean {
  return commands.length === 1 && isTest(commands[0]?.command);
}
