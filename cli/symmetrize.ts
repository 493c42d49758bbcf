import { Option, type Command } from 'commander';
import { withOutput } from '../src/files/output.js';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { HEURISTICS, type Heuristic } from '../src/links/symmetrize.js';
import { symmetrizeFiles } from '../src/links/symmetrize-files.js';
import { COMMON_OPTIONS } from '../src/models/common-options.js';

interface Flags {
  heuristic: Heuristic;
  output?: string;
}

export function define(command: Command): void {
  command
    .description('merge the links of two directions')
    .argument('<forward>', 'the forward links; - is standard input')
    .argument('<reverse>', 'the reverse links, also written source-target')
    .addOption(
      new Option('--heuristic <name>', 'how they are merged')
        .choices(HEURISTICS)
        .default(COMMON_OPTIONS.symmetrize.default),
    )
    .option('-o, --output <file>', 'where the links go (default: standard output)')
    .action(async (forward: string, reverse: string, { heuristic, output }: Flags) => {
      await refuseOverwrite([forward, reverse], [output]);
      await withOutput(output ?? '-', (file) => symmetrizeFiles(forward, reverse, heuristic, file));
    });
}
