// Flags that several commands share.
import type { Command } from 'commander';
import type { CorpusFiles } from '../src/corpus/pairs.js';
import { UsageError } from '../src/errors.js';
import { numberOption, parseOption, wholeNumbers } from '../src/models/option.js';

export interface CorpusFlags {
  input?: string;
  source?: string;
  target?: string;
  strict?: boolean;
  partitionCells?: number;
}

/** A parser for a flag that takes a whole number. */
export function wholeNumber(
  name: string,
  least: number,
  greatest: number,
): (text: string) => number {
  return (text) => parseOption(name, numberOption('', wholeNumbers(least, greatest), 0), text);
}

export const parseThreads = wholeNumber('threads', 1, 1024);

export function addCorpusFlags(command: Command): void {
  command
    .optionsGroup('Corpus:')
    .option('-i, --input <file>', '"source ||| target" lines, or two columns; - is standard input')
    .option('-s, --source <file>', 'the source side, one sentence per line')
    .option('-t, --target <file>', 'the target side, one sentence per line')
    .option('--strict', 'make a pair that cannot be used an error')
    .option(
      '--partition-cells <n>',
      'the size of a unit of work, in source tokens × target tokens',
      wholeNumber('partitionCells', 1, 2 ** 25),
    );
}

export function corpusFiles({ input, source, target }: CorpusFlags): CorpusFiles {
  if (input !== undefined && source === undefined && target === undefined) return { input };
  if (input === undefined && source !== undefined && target !== undefined)
    return { source, target };
  throw new UsageError('name the corpus either with -i FILE, or with -s FILE and -t FILE');
}

export const GOLD_HELP = 'gold links for the last lines; FILE@LINE starts them at that line';
