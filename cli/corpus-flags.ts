// The flags that name a corpus and say how to read it.
import { Option, type Command } from 'commander';
import type { CorpusFiles } from '../src/text/corpus/corpus-text.js';
import { INPUT_FORMATS, type LayoutOptions } from '../src/text/corpus/layout/layout.js';
import { expandShards } from '../src/text/corpus/shard-names.js';
import { LINKS_OVER, type TokenOptions } from '../src/text/corpus/tokenize.js';
import { PARTITION_CELLS } from '../src/runtime/options/run-options.js';
import { quote, UsageError } from '../src/errors.js';
import { addFlags } from './flags.js';
import { repeatShardFlags } from './shard-words.js';

export interface CorpusFlags extends LayoutOptions, TokenOptions {
  input?: string[];
  source?: string[];
  target?: string[];
  strict?: boolean;
  encoding?: string;
  partitionCells?: number;
}

const HOW_TO_NAME = 'name the corpus either with -i FILE, or with -s FILE and -t FILE';

function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A command with arguments that may be left out cannot let a flag take the words after its own. */
export function addTextFlags(command: Command, words?: 'one file a flag'): void {
  const format = new Option('--input-format <name>', 'overrides what the first lines suggest');
  command
    .optionsGroup('Corpus (for shards, give several files, a folder or a glob):')
    .option(
      '-i, --input <file>',
      '"source ||| target" lines, TSV, CSV, JSON Lines, TMX or XLIFF; - is standard input',
      repeated,
    )
    .option('-s, --source <file>', 'the source side, one sentence per line', repeated)
    .option('-t, --target <file>', 'the target side, one sentence per line', repeated)
    .option('--columns <a,b>', 'the two sides: numbers from 1, names, JSON paths or languages')
    .option('--id-column <c>', 'the column of ids, which --jsonl passes on')
    .option('--header', 'the first row is a header (default: its cells decide)')
    .option('--no-header', 'the first row is a pair')
    .addOption(format.choices(INPUT_FORMATS))
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8)')
    .option(
      '--max-unreadable <share>',
      'more unreadable lines than this are an error (default: 0.1)',
      Number,
    )
    .option('--strict', 'make a pair that cannot be used an error')
    .optionsGroup('Raw text (each of these turns --tokenize on):')
    .option('--tokenize', 'split the text into words and punctuation first')
    .option('--protect <regex>', 'keep what matches as one token; may be repeated', repeated)
    .option('--word-chars <chars>', 'take these characters for letters')
    .allowExcessArguments()
    .hook('preAction', refuseStrayArgument);
  if (words) return;
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (words) => parse(repeatShardFlags(command, words));
}

/** For a command that writes links, right after the flags of its text. */
export function addPositionFlags(command: Command): void {
  const over = new Option('--links-over <tokens>', 'whitespace links the space-separated words');
  command
    .optionsGroup('Raw text (each of these turns --tokenize on):')
    .option('--markup <regex>', 'keep what matches as one token, which gets no link', repeated)
    .addOption(over.choices(LINKS_OVER));
}

/** For a command that trains. */
export function addCorpusFlags(command: Command): void {
  addTextFlags(command);
  command.optionsGroup('Corpus (for shards, give several files, a folder or a glob):');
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
