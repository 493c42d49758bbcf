import { Option, type Command } from 'commander';
import { Aligner } from '../src/aligner.js';
import { withOutput, writeAll } from '../src/files/output.js';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { between } from '../src/models/option.js';
import { DEFAULT_MIN_PROBABILITY, type LexiconOptions } from '../src/trained/lexicon.js';
import {
  LEXICON_FORMATS,
  lexiconLines,
  type LexiconFormat,
} from '../src/trained/lexicon-formats.js';
import { numberIn, wholeNumber } from './flags.js';

interface Flags extends LexiconOptions {
  format: LexiconFormat;
  output?: string;
}

export function define(command: Command): void {
  command
    .description("write a saved model's translations of whole words")
    .argument('<model>', 'a file from align --save')
    .addOption(
      new Option('--format <name>', 'whose layout to write')
        .choices(Object.keys(LEXICON_FORMATS))
        .default('tsv'),
    )
    .addOption(
      new Option('--direction <name>', 'reverse translates the target words').choices([
        'forward',
        'reverse',
      ]),
    )
    .option('--top <n>', 'keep so many translations of each word', wholeNumber('top', 1, 1e9))
    .option(
      '--min-probability <x>',
      "drop translations below this, though never a word's best",
      numberIn('minProbability', between(0, 1)),
      DEFAULT_MIN_PROBABILITY,
    )
    .option('-o, --output <file>', 'where the lexicon goes (default: standard output)')
    .action(async (path: string, flags: Flags) => {
      await refuseOverwrite([path], [flags.output]);
      await withOutput(flags.output ?? '-', async (output) => {
        const entries = (await Aligner.load(path)).lexicon(flags);
        await writeAll(output, lexiconLines(entries, flags.format));
      });
    });
}
