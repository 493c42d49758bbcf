import type { Command } from 'commander';
import { pathsOf } from '../src/text/corpus/corpus-text.js';
import { plural, UsageError } from '../src/errors.js';
import { filterFiles } from '../src/commands/filter-files.js';
import { between, numberOption } from '../src/runtime/options/option.js';
import { addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { addFlags, ENCODER_FLAG, isGiven, outputFlag, QUIET_FLAG, THREADS_FLAG } from './flags.js';
import { withProgress } from './with-progress.js';

interface Flags extends CorpusFlags {
  minQuality: number;
  output: string;
  sourceOutput?: string;
  targetOutput?: string;
  rejected?: boolean;
  threads?: number;
  quiet?: boolean;
}

const MIN_QUALITY = numberOption('the least quality that passes', between(0, 1), 0.5);

export function define(command: Command): void {
  command
    .description('keep the pairs whose sides translate each other')
    .argument('<model>', 'a file from align --save')
    .argument('[corpus]', 'the same as -i');
  addTextFlags(command);
  addFlags(command.optionsGroup('Results:'), { minQuality: MIN_QUALITY })
    .addOption(outputFlag('the lines that pass'))
    .option('--source-output <file>', 'with -s and -t: where to write the source side')
    .option('--target-output <file>', 'and the target side')
    .option('--rejected', 'write the lines that do not pass instead')
    .option(...ENCODER_FLAG)
    .option(...QUIET_FLAG)
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .action(filter);
}

async function filter(
  modelPath: string,
  corpus: string | undefined,
  flags: Flags,
  command: Command,
): Promise<void> {
  const text = corpusFiles(
    corpus === undefined ? flags : { ...flags, input: [...(flags.input ?? []), corpus] },
  );
  const sides = [flags.sourceOutput, flags.targetOutput].filter((path) => path !== undefined);
  if ('input' in text ? sides.length > 0 : sides.length < 2 || isGiven(command, 'output')) {
    throw new UsageError(
      'pairs keep their layout: joined lines go to -o, and -s and -t to --source-output and --target-output',
    );
  }
  const outputs = 'input' in text ? [flags.output] : sides;
  await withProgress({ ...flags, output: outputs[0] }, async (listeners, progress) => {
    const request = { ...flags, ...listeners, ...progress.forEncoder(pathsOf(text)) };
    const { lines, passed } = await filterFiles({ ...request, text, modelPath, outputs });
    progress.note(`${passed.toLocaleString('en')} of ${plural(lines, 'line')} passed`);
  });
}
