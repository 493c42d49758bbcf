import type { Command } from 'commander';
import { withOutput, writeAll } from '../src/files/output.js';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { choiceOption } from '../src/options/option.js';
import { LEXICON_OPTIONS, lexiconOf, type LexiconOptions } from '../src/trained/lexicon.js';
import { LEXICON_FORMATS, lexiconLines } from '../src/trained/lexicon-formats.js';
import type { LexiconFormat } from '../src/trained/lexicon-formats.js';
import { readModel } from '../src/trained/model-file.js';
import { addFlags, outputFlag } from './flags.js';

interface Flags extends LexiconOptions {
  format: LexiconFormat;
  output: string;
}

export function define(command: Command): void {
  const format = choiceOption('whose layout to write', Object.keys(LEXICON_FORMATS), 'tsv');
  addFlags(command, { format, ...LEXICON_OPTIONS })
    .description("write a saved model's translations of whole words")
    .argument('<model>', 'a file from align --save')
    .addOption(outputFlag('the lexicon'))
    .action(lexicon);
}

async function lexicon(path: string, { format, output, ...options }: Flags): Promise<void> {
  refuseOverwrite([path], [output]);
  await withOutput(output, async (file) => {
    await writeAll(file, lexiconLines(lexiconOf(await readModel(path), options), format));
  });
}
