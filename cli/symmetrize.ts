import type { Command } from 'commander';
import { withOutput } from '../src/files/output.js';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { formatLinks } from '../src/links/format.js';
import { visitLinkFiles } from '../src/links/link-files.js';
import { symmetrize, type Heuristic } from '../src/links/symmetrize.js';
import { COMMON_OPTIONS } from '../src/em/common-options.js';
import { flagFor, outputFlag } from './flags.js';

interface Flags {
  heuristic: Heuristic;
  output: string;
}

export function define(command: Command): void {
  command
    .description('merge the links of two directions')
    .argument('<forward>', 'the forward links; - is standard input')
    .argument('<reverse>', 'the reverse links, also written source-target')
    .addOption(flagFor('heuristic', COMMON_OPTIONS.symmetrize))
    .addOption(outputFlag('the links'))
    .action(async (forward: string, reverse: string, { heuristic, output }: Flags) => {
      // If both are standard input, their lines take turns.
      refuseOverwrite([...new Set([forward, reverse])], [output]);
      await withOutput(output, (file) =>
        visitLinkFiles([forward, reverse], ([a, b]) =>
          file.write(formatLinks(symmetrize(a, b, heuristic))),
        ),
      );
    });
}
