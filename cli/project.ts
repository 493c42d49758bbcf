import { Command, Option } from 'commander';
import { projectFiles, type ProjectRequest } from '../src/commands/project-files.js';
import { addPositionFlags, addTextFlags } from './corpus-flags.js';
import { ENCODER_FLAG, outputFlag, QUIET_FLAG, THREADS_FLAG } from './flags.js';
import { withProgress } from './with-progress.js';

type Flags = ProjectRequest & { quiet?: boolean };

export function define(command: Command): void {
  const onto = new Option('--onto <side>', 'the side that gets the spans (default: target)');
  command
    .description('carry entities, inline tags or other spans from a text to its translation')
    .argument('<model>', 'a file from align --save')
    .optionsGroup('Annotated text (- is standard input):')
    .option(
      '-i, --input <file>',
      'JSON Lines of two sides and spans; with --tags, any corpus or XLIFF',
    )
    .addOption(
      ownFile('--conll <file>', 'tokens with labels in BIO or BILOU').conflicts([
        'json',
        'columns',
      ]),
    )
    .addOption(ownFile('--json <file>', 'an export of spaCy, Prodigy, doccano or Label Studio'))
    .option('--tags', 'the source has inline tags, and the target gets them')
    .option('-s, --source <file>', 'with --tags: the source, a sentence on each line')
    .option('-t, --target <file>', 'the translation: a sentence on each line, or CoNLL')
    .option('--columns <a,b>', "the two sides' JSON paths or columns (default: source,target)")
    .option(
      '--spans-column <c>',
      "the spans' JSON path (default: spans), or CoNLL's column of labels",
    )
    .option('--id-column <c>', 'the path of ids, which are passed on');
  borrowFlags(command, [
    '--header',
    '--no-header',
    '--input-format',
    '--encoding',
    '--max-unreadable',
    '--strict',
  ]);
  command.optionsGroup('Raw text (each of these turns --tokenize on):');
  borrowFlags(command, ['--tokenize', '--protect', '--word-chars', '--markup', '--links-over']);
  command
    .optionsGroup('Results:')
    .addOption(onto.choices(['source', 'target']))
    .option(
      '--min-confidence <x>',
      'drop spans that are less likely to be right, from 0 to 1',
      Number,
    )
    .option(...ENCODER_FLAG)
    .option('--threshold <x>', '[joint] the least posterior that counts (default: 0.01)')
    .option('--jsonl', 'with --tags: write JSON Lines, whatever the input is')
    .addOption(outputFlag('the annotated translation'))
    .option(...QUIET_FLAG)
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .action((modelPath: string, flags: Flags) =>
      withProgress(flags, (listeners) => projectFiles(modelPath, { ...flags, ...listeners })),
    );
}

function ownFile(flags: string, help: string): Option {
  return new Option(flags, help).conflicts([
    'input',
    'source',
    'tags',
    'idColumn',
    'inputFormat',
    'header',
  ]);
}

/** Most flags of a corpus are for layouts that have no spans. */
function borrowFlags(command: Command, names: readonly string[]): void {
  const lender = new Command();
  addTextFlags(lender);
  addPositionFlags(lender);
  for (const flag of lender.options) if (names.includes(flag.long ?? '')) command.addOption(flag);
}
