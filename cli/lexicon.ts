import type { Command } from 'commander';
import { withOutput, writeAll } from '../src/runtime/files/output.js';
import { refuseOverwrite } from '../src/runtime/files/overwrite.js';
import { choiceOption, withoutDefault } from '../src/runtime/options/option.js';
import { LEXICON_OPTIONS, type LexiconOptions } from '../src/aligner/lexicon.js';
import { lexiconLines, missingPairsWarning } from '../src/aligner/lexicon-export.js';
import { LEXICON_FORMATS, type LexiconFormat } from '../src/aligner/lexicon-formats.js';
import { readModel } from '../src/aligner/model-file.js';
import { addFlags, outputFlag } from './flags.js';
import { warn } from './progress.js';

interface Flags extends LexiconOptions {
  format: LexiconFormat;
  counts?: boolean;
  output: string;
}

export function define(command: Command): void {
  const format = choiceOption('whose layout to write', Object.keys(LEXICON_FORMATS), 'tsv');
  const least = LEXICON_OPTIONS.minProbability;
  const help = `${least.help} (default: ${least.default}, or 0 for fast_align and moses)`;
  const minProbability = { ...withoutDefault(least), help };
  addFlags(command, { format, ...LEXICON_OPTIONS, minProbability })
    .description("write a saved model's translations of whole words")
    .argument('<model>', 'a file from align --save')
    .option('--counts', 'add how often each pair was linked in the training text')
    .addOption(outputFlag('the lexicon'))
    .action(lexicon);
}

async function lexicon(path: string, { format, output, ...options }: Flags): Promise<void> {
  refuseOverwrite([path], [output]);
  await withOutput(output, async (file) => {
    const model = await readModel(path);
    const warning = missingPairsWarning(model, format, options);
    if (warning) warn(warning);
    await writeAll(file, lexiconLines(model, format, options));
  });
}
