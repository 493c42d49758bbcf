import type { Command } from 'commander';
import type { AlignOptions } from '../src/aligner.js';
import { pathsOf } from '../src/corpus/corpus-text.js';
import { tokenLines } from '../src/corpus/token-lines.js';
import { plural } from '../src/errors.js';
import { withOutput, type Output } from '../src/files/output.js';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { formatLinks } from '../src/links/format.js';
import { lineCount } from '../src/links/links.js';
import { optionsFor } from '../src/models/registry.js';
import { alignStream, type AlignedLines } from '../src/trained/align-stream.js';
import { alignmentsOf, jsonLine, scoredLine } from '../src/trained/alignments.js';
import { readModel } from '../src/trained/model-file.js';
import { addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { outputFlag, QUIET_FLAG, SAVE_TOKENS_FLAG, THREADS_FLAG } from './flags.js';
import { Progress } from './progress.js';

interface Flags extends CorpusFlags, AlignOptions {
  output: string;
  saveTokens?: string;
  jsonl?: boolean;
  quiet?: boolean;
}

export function define(command: Command): void {
  command
    .description('align new text with a saved model, as a stream')
    .argument('<model>', 'a file from align --save');
  addTextFlags(command);
  command
    .optionsGroup('Results:')
    .addOption(outputFlag('the links'))
    .option(...SAVE_TOKENS_FLAG)
    .option('--scores', 'add " ||| forward reverse ||| posteriors" to each line')
    .option('--jsonl', 'write one JSON object per line')
    .option(...QUIET_FLAG)
    .optionsGroup('Decoding (default: as trained):')
    .option('--direction <name>', 'forward, reverse or both')
    .option('--symmetrize <name>', 'how both directions are merged, as in align')
    .option('--threshold <x>', '[joint] the mean posterior that a link must pass')
    .optionsGroup('Where it runs:')
    .option(...THREADS_FLAG)
    .action(apply);
}

async function apply(path: string, flags: Flags): Promise<void> {
  const text = corpusFiles(flags);
  const { direction, symmetrize, threshold, saveTokens } = flags;
  refuseOverwrite([path, ...pathsOf(text)], [flags.output, saveTokens]);
  const progress = await Progress.create(flags.quiet, '{status}');
  const warn = (message: string): void => progress.warn(message);
  let done = 0;
  const write = (tokens?: Output): Promise<void> =>
    withOutput(flags.output, async (output) => {
      const model = await readModel(path);
      const options = optionsFor({ direction, symmetrize, threshold }, model.options, warn);
      const settings = { tokenize: model.tokenize, ...flags, onWarning: warn };
      await alignStream({ ...model, options }, text, settings, async (lines) => {
        await tokens?.write(tokenLines(lines.corpus, lines.sentences));
        await output.write(format(lines, flags, settings.tokenize));
        done += lineCount(lines.links);
        // A count would get in among links that go to the terminal.
        if (flags.output !== '-' || !process.stdout.isTTY)
          progress.status(`aligned ${plural(done, 'line')}`);
      });
    });
  try {
    await (saveTokens === undefined ? write() : withOutput(saveTokens, write));
  } finally {
    progress.stop();
  }
}

function format(lines: AlignedLines, flags: Flags, withTokens?: boolean): string | Uint8Array {
  if (flags.jsonl) return alignmentsOf(lines, withTokens).map(jsonLine).join('');
  return flags.scores ? alignmentsOf(lines).map(scoredLine).join('') : formatLinks(lines.links);
}
