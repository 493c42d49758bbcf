import type { Command } from 'commander';
import { atools, ATOOLS_COMMANDS } from '../src/tools/drop-ins/atools.js';
import { withOutput } from '../src/runtime/files/output.js';
import { choiceOption, withoutDefault } from '../src/runtime/options/option.js';
import { allowAbbreviations } from './abbreviations.js';
import { flagFor } from './flags.js';

interface Flags {
  input_1: string;
  input_2?: string;
  command: string;
}

const COMMAND = withoutDefault(choiceOption('what to do', ATOOLS_COMMANDS, 'convert'));

export function define(command: Command): void {
  allowAbbreviations(command);
  command
    .description('stand in for the atools program: its flags, commands and formats')
    .requiredOption('-i, --input_1 <file>', 'links; - is standard input')
    .option('-j, --input_2 <file>', 'more links; with -i - -j -, their lines take turns')
    .addOption(flagFor('command', COMMAND, '-c, --command').makeOptionMandatory())
    .action((flags: Flags) => {
      const paths = [flags.input_1, flags.input_2].filter((path) => path !== undefined);
      return withOutput('-', (output) => atools(flags.command, paths, output));
    });
}
