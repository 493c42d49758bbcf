// The flags that name a corpus and say how to read it.
import type { Command } from 'commander';
import type { CorpusFiles } from '../src/corpus/corpus-text.js';
import { expandShards } from '../src/corpus/shard-names.js';
import { PARTITION_CELLS } from '../src/options/run-options.js';
import { quote, UsageError } from '../src/errors.js';
import { addFlags } from './flags.js';
import { repeatShardFlags } from './shard-words.js';

export interface CorpusFlags {
  input?: string[];
  source?: string[];
  target?: string[];
  strict?: boolean;
  tokenize?: boolean;
  encoding?: string;
  partitionCells?: number;
}

const HOW_TO_NAME = 'name the corpus either with -i FILE, or with -s FILE and -t FILE';

/** A flag that is repeated names several shards. */
function shards(path: string, earlier: string[] = []): string[] {
  return [...earlier, path];
}

export function addTextFlags(command: Command): void {
  command
    .optionsGroup('Corpus (for shards, give several files, a folder or a glob):')
    .option(
      '-i, --input <file>',
      '"source ||| target" lines, or two columns; - is standard input',
      shards,
    )
    .option('-s, --source <file>', 'the source side, one sentence per line', shards)
    .option('-t, --target <file>', 'the target side, one sentence per line', shards)
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8, or a guess with a warning)')
    .option('--tokenize', 'split the text into words and punctuation first')
    .option('--strict', 'make a pair that cannot be used an error')
    .allowExcessArguments()
    .hook('preAction', refuseStrayArgument);
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (words) => parse(repeatShardFlags(command, words));
}

/** For a command that trains. */
export function addCorpusFlags(command: Command): void {
  addTextFlags(command);
  addFlags(command, { partitionCells: PARTITION_CELLS });
}

export function corpusFiles({ input, source, target }: CorpusFlags): CorpusFiles {
  if (input && !source && !target) return expandShards({ input });
  if (!input && source && target) return expandShards({ source, target });
  throw new UsageError(HOW_TO_NAME);
}

/** It is most likely a corpus without its flag. */
function refuseStrayArgument({ args, registeredArguments }: Command): void {
  const stray = args.at(registeredArguments.length);
  if (stray === undefined) return;
  throw new UsageError(`${quote(stray)} has no flag; ${HOW_TO_NAME}`);
}
