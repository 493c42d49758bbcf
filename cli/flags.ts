// Flags that several commands share.
import type { Command } from 'commander';
import type { CorpusFiles } from '../src/corpus/corpus-text.js';
import { PARTITION_CELLS, THREADS } from '../src/em/run-options.js';
import { UsageError } from '../src/errors.js';
import { numberOption, parseOption, wholeNumbers, type Range } from '../src/models/option.js';

export interface CorpusFlags {
  input?: string[];
  source?: string[];
  target?: string[];
  strict?: boolean;
  tokenize?: boolean;
  encoding?: string;
  partitionCells?: number;
}

/** A parser for a flag that takes a number. */
export function numberIn(name: string, range: Range): (text: string) => number {
  return (text) => parseOption(name, numberOption('', range, 0), text);
}

export function wholeNumber(
  name: string,
  least: number,
  greatest: number,
): (text: string) => number {
  return numberIn(name, wholeNumbers(least, greatest));
}

export function parseThreads(text: string): number | undefined {
  return parseOption('threads', THREADS, text);
}

export const THREADS_FLAG = ['--threads <n>', THREADS.help, parseThreads] as const;
export const OUTPUT_FLAG = [
  '-o, --output <file>',
  'where the links go (default: standard output)',
] as const;
export const TOKENS_FLAG = ['--tokens <file>', 'write the tokens that the links refer to'] as const;
export const GOLD_HELP = 'gold links for the last lines; FILE@LINE starts them at that line';

/** A flag that is repeated names several shards. */
function shards(path: string, earlier: string[] = []): string[] {
  return [...earlier, path];
}

/** How text is named and read. */
export function addTextFlags(command: Command): void {
  command
    .optionsGroup('Corpus (repeat -i, or -s and -t, for shards):')
    .option(
      '-i, --input <file>',
      '"source ||| target" lines, or two columns; - is standard input',
      shards,
    )
    .option('-s, --source <file>', 'the source side, one sentence per line', shards)
    .option('-t, --target <file>', 'the target side, one sentence per line', shards)
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8, or a guess with a warning)')
    .option('--tokenize', 'split the text into words and punctuation first')
    .option('--strict', 'make a pair that cannot be used an error');
}

/** For a command that trains. */
export function addCorpusFlags(command: Command): void {
  addTextFlags(command);
  command.option('--partition-cells <n>', PARTITION_CELLS.help, (text) =>
    parseOption('partitionCells', PARTITION_CELLS, text),
  );
}

export function corpusFiles({ input, source, target }: CorpusFlags): CorpusFiles {
  if (input && !source && !target) return { input };
  if (!input && source && target) return { source, target };
  throw new UsageError('name the corpus either with -i FILE, or with -s FILE and -t FILE');
}
