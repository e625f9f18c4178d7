import { Option } from 'commander';
import type * as Server from '../../lsp/server.ts';
import type { CommandDefinition } from '../command.ts';
import { EXIT } from '../io.ts';

export const command: CommandDefinition<object> = {
  summary: 'All of that in my editor.',
  examples: [['plumbline lsp --stdio', 'the language server, for an editor to start']],
  configure(cli) {
    cli
      .option('--stdio', 'talk over standard input and output, which is the only way')
      .addOption(new Option('--clientProcessId <id>', 'end when this process does').hideHelp());
  },
  run() {
    (require('./lsp.cjs') as typeof Server).serve();
    return Promise.resolve(EXIT.fine);
  },
};
