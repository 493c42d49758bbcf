import { Option, type Command } from 'commander';
import { pairFiles, type PairRequest } from '../src/commands/pair-files.js';
import { plural } from '../src/errors.js';
import { FORMATS } from '../src/tools/pair/formats.js';
import { checkLanguages } from '../src/tools/pair/languages.js';
import { MIN_CONFIDENCE, type PairedDocuments } from '../src/tools/pair/pair.js';
import { addFlags, outputFlag, QUIET_FLAG, THREADS_FLAG } from './flags.js';
import { withProgress } from './with-progress.js';

export function define(command: Command): void {
  const format = new Option('--format <name>', "(default: by the output's ending, or else corpus)");
  const outDir = new Option('--out-dir <dir>', 'write one file for each source document here');
  command
    .description('find the sentence pairs of documents and their translations')
    .optionsGroup('Documents (several files, a folder or a glob are matched in order):')
    .requiredOption('-s, --source <files...>', 'plain text, SRT or WebVTT')
    .requiredOption('-t, --target <files...>', 'their translations')
    .option('--lines', 'each line is already a sentence')
    .option(
      '--languages <a,b>',
      "codes, for abbreviations and TMX (default: from the files' names)",
      (text) => checkLanguages(text.split(',')),
    )
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8)')
    .optionsGroup('What is known beforehand:')
    .option('--from <model>', 'a file from align --save')
    .option('--dictionary <file>', 'known word pairs, as "source target [weight]" lines')
    .option(
      '--encoder <name>',
      'a pretrained encoder, such as sentence-transformers/LaBSE, or a folder',
    )
    .optionsGroup('Results:')
    .addOption(outputFlag('the pairs'))
    .addOption(outDir.conflicts('output'))
    .addOption(format.choices(FORMATS));
  addFlags(command, { minConfidence: MIN_CONFIDENCE })
    .option('--unpaired', 'also write each sentence that is in no pair, in jsonl or beads')
    .option(...QUIET_FLAG)
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .action(pair);
}

function pair(flags: PairRequest & { quiet?: boolean }): Promise<void> {
  return withProgress(flags, async (listeners, progress) => {
    const onStatus = (status: string): void => progress.status(status);
    progress.note(summaryOf(await pairFiles({ ...flags, ...listeners, onStatus })));
  });
}

function summaryOf(documents: readonly PairedDocuments[]): string {
  const pairs = documents
    .flatMap((own) => own.pairs)
    .filter((own) => own.sourcePlace && own.targetPlace);
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const paired = pairs.reduce(
      (sum, own) => sum + (own[`${side}Place`]?.sentences.length ?? 0),
      0,
    );
    const all = documents.reduce((sum, own) => sum + own[side].sentences.length, 0);
    return `${paired.toLocaleString('en')} of ${plural(all, `${side} sentence`)}`;
  });
  return `found ${plural(pairs.length, 'pair')}, with ${source} and ${target}`;
}
