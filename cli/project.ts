import { Command, Option } from 'commander';
import { projectFiles, type ProjectRequest } from '../src/commands/project-files.js';
import { addPositionFlags, addTextFlags } from './corpus-flags.js';
import { outputFlag, QUIET_FLAG, THREADS_FLAG } from './flags.js';
import { linksGoToTerminal, Progress } from './progress.js';

type Flags = Omit<ProjectRequest, 'modelPath'> & { quiet?: boolean };

export function define(command: Command): void {
  const onto = new Option('--onto <side>', 'the side that gets the spans (default: target)');
  command
    .description('carry spans, such as entities, from a text to its translation')
    .argument('<model>', 'a file from align --save')
    .optionsGroup('Records:')
    .requiredOption('-i, --input <file>', 'JSON Lines of two sides and spans; - is standard input')
    .option('--columns <a,b>', "the two sides' JSON paths", 'source,target')
    .option('--spans-column <c>', 'the path of a list of [start, end, …]', 'spans')
    .option('--id-column <c>', 'the path of ids, which are passed on');
  borrowFlags(command, ['--encoding', '--max-unreadable', '--strict']);
  command.optionsGroup('Raw text (each of these turns --tokenize on):');
  borrowFlags(command, ['--tokenize', '--protect', '--word-chars', '--markup', '--links-over']);
  command
    .optionsGroup('Results:')
    .addOption(onto.choices(['source', 'target']))
    .option('--threshold <x>', '[joint] the mean posterior that a link must pass')
    .addOption(outputFlag('the text and spans of each record'))
    .option(...QUIET_FLAG)
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .action(project);
}

/** Most flags of a corpus are for layouts that have no spans. */
function borrowFlags(command: Command, names: readonly string[]): void {
  const lender = new Command();
  addTextFlags(lender);
  addPositionFlags(lender);
  for (const flag of lender.options) if (names.includes(flag.long ?? '')) command.addOption(flag);
}

async function project(modelPath: string, flags: Flags): Promise<void> {
  const progress = await Progress.create(flags.quiet, '{status}');
  try {
    await projectFiles({
      ...{ ...flags, modelPath },
      onWarning: (message) => progress.warn(message),
      onReading: progress.noteReading,
      onPhase: linksGoToTerminal(flags) ? undefined : (phase) => progress.enter(phase),
    });
  } finally {
    progress.stop();
  }
}
