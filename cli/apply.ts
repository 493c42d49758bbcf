import type { Command } from 'commander';
import { Aligner, type AlignOptions } from '../src/aligner.js';
import { pathsOf } from '../src/corpus/corpus-text.js';
import { tokenLines } from '../src/corpus/token-lines.js';
import { withOutput, type Output } from '../src/files/output.js';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { formatLinks } from '../src/links/format.js';
import type { AlignedLines } from '../src/trained/align-batch.js';
import { alignmentsOf, jsonLine, scoredLine } from '../src/trained/alignments.js';
import { addTextFlags, corpusFiles, OUTPUT_FLAG, THREADS_FLAG, TOKENS_FLAG } from './flags.js';
import type { CorpusFlags } from './flags.js';
import { warn } from './progress.js';

interface Flags extends CorpusFlags, AlignOptions {
  output?: string;
  tokens?: string;
  jsonl?: boolean;
}

export function define(command: Command): void {
  command
    .description('align new text with a saved model, as a stream')
    .argument('<model>', 'a file from align --save');
  addTextFlags(command);
  command
    .optionsGroup('Results:')
    .option(...OUTPUT_FLAG)
    .option(...TOKENS_FLAG)
    .option('--scores', 'add " ||| forward reverse ||| posteriors" to each line')
    .option('--jsonl', 'write one JSON object per line')
    .optionsGroup('Decoding (default: as trained):')
    .option('--direction <name>', 'forward, reverse or both')
    .option('--symmetrize <name>', 'how both directions are merged')
    .option('--threshold <x>', '[joint] the mean posterior that a link must pass')
    .option(...THREADS_FLAG)
    .action(apply);
}

async function apply(path: string, flags: Flags): Promise<void> {
  const text = corpusFiles(flags);
  await refuseOverwrite([path, ...pathsOf(text)], [flags.output, flags.tokens]);
  const write = (tokens?: Output): Promise<void> =>
    withOutput(flags.output ?? '-', async (output) => {
      const aligner = await Aligner.load(path);
      const withTokens = flags.tokenize ?? aligner.trained.tokenize ?? false;
      await aligner.stream(text, { ...flags, onWarning: warn }, async (lines) => {
        await tokens?.write(tokenLines(lines.corpus, lines.sentences));
        await output.write(format(lines, flags, withTokens));
      });
    });
  await (flags.tokens === undefined ? write() : withOutput(flags.tokens, write));
}

function format(lines: AlignedLines, flags: Flags, withTokens: boolean): string | Uint8Array {
  if (flags.jsonl) return alignmentsOf(lines, withTokens).map(jsonLine).join('');
  return flags.scores ? alignmentsOf(lines).map(scoredLine).join('') : formatLinks(lines.links);
}
