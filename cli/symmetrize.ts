import { Option, type Command } from 'commander';
import { SIDE_ORDERS } from '../src/text/links/gold.js';
import { symmetrizeFiles, type SymmetrizeRequest } from '../src/commands/symmetrize-files.js';
import { COMMON_OPTIONS } from '../src/training/common-options.js';
import { flagFor, outputFlag, TRUST_FLAG } from './flags.js';
import { warn } from './progress.js';

export function define(command: Command): void {
  const order = new Option('--reverse-order <sides>', 'how the reverse links are written');
  command
    .description('merge the links of two directions')
    .argument('<forward>', 'the forward links; - is standard input')
    .argument('<reverse>', 'the reverse links, also written source-target')
    .addOption(flagFor('heuristic', COMMON_OPTIONS.symmetrize))
    .addOption(order.choices(SIDE_ORDERS))
    .option(...TRUST_FLAG)
    .addOption(outputFlag('the links'))
    .action((forward: string, reverse: string, flags: SymmetrizeRequest) =>
      symmetrizeFiles([forward, reverse], { ...flags, onWarning: warn }),
    );
}
