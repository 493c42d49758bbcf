import type { Command } from 'commander';
import { alignFiles } from '../src/align-files.js';
import type { Corpus } from '../src/corpus/corpus.js';
import type { Knowledge } from '../src/em/knowledge.js';
import { plural } from '../src/errors.js';
import { flagOf } from '../src/models/option.js';
import { idleOptions } from '../src/models/registry.js';
import { optionsFor } from '../src/train-on.js';
import { addCorpusFlags, corpusFiles, GOLD_HELP, OUTPUT_FLAG, TOKENS_FLAG } from './flags.js';
import type { CorpusFlags } from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { Progress, warn } from './progress.js';
import { addWhereFlags, trainerFor, type WhereFlags } from './where.js';

interface Flags extends CorpusFlags, WhereFlags {
  output?: string;
  save?: string;
  tokens?: string;
  gold?: string;
  metrics?: string;
  quiet?: boolean;
  from?: string;
  dictionary?: string;
}

export function define(command: Command): void {
  command.description('learn from parallel text, and write its word links');
  addCorpusFlags(command);
  command
    .optionsGroup('Results:')
    .option(...OUTPUT_FLAG)
    .option('--save <file>', 'save the model, for apply, lexicon and --from')
    .option(...TOKENS_FLAG)
    .option('--gold <gold>', GOLD_HELP)
    .option('--metrics <file>', "log each iteration's objective and scores, as JSON Lines")
    .option('-q, --quiet', 'print only warnings and errors')
    .optionsGroup('What is known already:')
    .option('--from <model>', 'go on training a saved model')
    .option('--dictionary <file>', 'known word pairs, as "source target [weight]" lines');
  addModelFlags(command);
  addWhereFlags(command);
  command.action(align);
}

async function align(flags: Flags, command: Command): Promise<void> {
  const text = corpusFiles(flags);
  const { base, dictionary } = await readKnowledge(flags);
  const given = givenModelOptions(command);
  const options = optionsFor(given, base);
  const output = flags.output ?? '-';
  const idle = [...idleOptions(options), ...(base ? ['warmup', 'init', 'seed'] : [])];
  for (const name of new Set(idle)) {
    if (name in given) warn(`${flagOf(name)} has no effect with these options`);
  }
  const progress = await Progress.create(flags.quiet);
  progress.status('reading');
  try {
    await alignFiles({
      ...flags,
      text,
      options,
      base,
      dictionary,
      output,
      inputs: [flags.dictionary, flags.save === flags.from ? undefined : flags.from],
      trainer: await trainerFor(flags, progress),
      onWarning: (message) => progress.warn(message),
      onCorpus(corpus) {
        progress.note(describe(corpus));
        progress.status('indexing');
      },
      onProgress: (updates, planned) => progress.advance(updates, planned),
      onMeasurements: (measurements) => progress.measured(measurements),
      // Links on the same terminal would run into the bar.
      onLinks: () => (output === '-' ? progress.stop() : undefined),
    });
  } finally {
    progress.stop();
  }
}

async function readKnowledge({ from, dictionary, encoding }: Flags): Promise<Knowledge> {
  if (from === undefined && dictionary === undefined) return {};
  const { readModel } = await import('../src/trained/model-file.js');
  const { readDictionary } = await import('../src/trained/dictionary.js');
  const reading = { encoding, onWarning: warn };
  return {
    base: from === undefined ? undefined : await readModel(from),
    dictionary: dictionary === undefined ? undefined : await readDictionary(dictionary, reading),
  };
}

function describe({ pairs, source, target }: Corpus): string {
  const words = [plural(source.size - 1, 'source word'), plural(target.size - 1, 'target word')];
  return `read ${plural(pairs, 'pair')}: ${words.join(', ')}`;
}
