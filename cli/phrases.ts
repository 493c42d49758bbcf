import { Option, type Command } from 'commander';
import { flagOf, plural, quote, UsageError } from '../src/errors.js';
import { parseBytes } from '../src/runtime/files/byte-size.js';
import { phraseFiles } from '../src/commands/phrase-files.js';
import { PHRASE_OPTIONS, type PhraseOptions } from '../src/tools/phrases/options.js';
import { addPositionFlags, addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { addFlags, isGiven, outputFlag, QUIET_FLAG, THREADS_FLAG, TRUST_FLAG } from './flags.js';
import type { Progress } from './progress.js';
import { withProgress, type Listeners } from './with-progress.js';

interface Flags extends CorpusFlags, PhraseOptions {
  links: string[];
  output: string;
  memory: number;
  threads?: number;
  quiet?: boolean;
  trustLinks?: boolean;
}

const LEAST_MEMORY = 1e6;
const MOST_MEMORY = 2 ** 33;

function parseMemory(text: string): number {
  const bytes = parseBytes(text);
  if (bytes !== undefined && bytes >= LEAST_MEMORY && bytes <= MOST_MEMORY) return bytes;
  throw new UsageError(`--memory must be a size from 1M to 8Gi, not ${quote(text)}`);
}

export function define(command: Command): void {
  const memory = new Option('--memory <size>', 'for sorting; the rest goes to TMPDIR');
  command
    .description('write the phrase pairs that agree with links, as a phrase table or a glossary')
    .argument('[corpus]', 'the same as -i')
    .requiredOption(
      '--links <file>',
      "the corpus's links; for one file a shard, repeat it or give the folder of --out-dir",
      (path, earlier?: string[]) => [...(earlier ?? []), path],
    );
  command.option(...TRUST_FLAG);
  addTextFlags(command);
  addPositionFlags(command);
  addFlags(command.optionsGroup('Results:'), PHRASE_OPTIONS)
    .option('--lowercase', 'put all words in lower case first')
    .addOption(outputFlag('the pairs; a glossary named .csv has commas for tabs'))
    .option(...QUIET_FLAG)
    .optionsGroup('Where it runs:')
    .addOption(memory.argParser(parseMemory).default(256e6, '256M'))
    .option(...THREADS_FLAG)
    .action(phrases);
}

async function phrases(corpus: string | undefined, flags: Flags, command: Command): Promise<void> {
  const idle = flags.format === 'moses' ? 'maxTerms' : 'escape';
  if (isGiven(command, idle))
    throw new UsageError(`${flagOf(idle)} is not for --format ${flags.format}`);
  const input = corpus === undefined ? flags.input : [corpus, ...(flags.input ?? [])];
  const text = (input ?? flags.source ?? flags.target) && corpusFiles({ ...flags, input });
  const write = async (listeners: Listeners, progress: Progress): Promise<void> => {
    const pairs = await phraseFiles({ ...flags, ...listeners, text });
    const noun = flags.format === 'moses' ? 'phrase pair' : 'term';
    if (pairs > 0) progress.note(`wrote ${plural(pairs, noun)}`);
    else progress.warn(`found no ${noun}; there are too few links, or the limits are too strict`);
  };
  await withProgress(flags, write, 'bar');
}
