import type { Command } from 'commander';
import { alignFiles } from '../src/commands/align-files.js';
import type { Corpus } from '../src/text/corpus/corpus.js';
import { hasRareWords } from '../src/text/corpus/rare-words.js';
import { pathsOf } from '../src/text/corpus/corpus-text.js';
import { plural } from '../src/errors.js';
import type { LinksTarget } from '../src/text/links/link-outputs.js';
import { optionsFor } from '../src/models/registry.js';
import type { TrainedModel } from '../src/training/trained-model.js';
import { addCorpusFlags, addPositionFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import {
  addFormatFlags,
  addGoldFormFlags,
  addLinkFlags,
  ENCODER_FLAG,
  GOLD_HELP,
  QUIET_FLAG,
  SAVE_TOKENS_FLAG,
} from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { linksGoToTerminal, Progress, warn } from './progress.js';
import { addWhereFlags, inPlaceFor, trainerFor, type WhereFlags } from './where.js';

interface Flags extends CorpusFlags, WhereFlags, LinksTarget {
  save?: string;
  saveTokens?: string;
  gold?: string;
  metrics?: string;
  quiet?: boolean;
  from?: string;
  dictionary?: string;
  learnFrom?: string;
  knownLinks?: string;
  encoder?: string;
}

export function define(command: Command): void {
  command.description('learn from parallel text, and write its word links');
  addCorpusFlags(command);
  addPositionFlags(command);
  addFormatFlags(addLinkFlags(command.optionsGroup('Results:')))
    .option('--save <file>', 'save the model, for apply, lexicon and --from')
    .option(...SAVE_TOKENS_FLAG)
    .option('--gold <gold>', GOLD_HELP)
    .option('--metrics <file>', "log each iteration's objective and scores, as JSON Lines")
    .option(...QUIET_FLAG)
    .optionsGroup('What is known already:')
    .option('--from <model>', 'go on training a saved model')
    .option('--dictionary <file>', 'known word pairs, as "source target [weight]" lines')
    .option('--learn-from <gold>', 'gold links whose conventions to learn, placed as for --gold')
    .option('--known-links <file>', 'some links of some lines, which hold; placed as for --gold')
    .option(...ENCODER_FLAG);
  addGoldFormFlags(command);
  addModelFlags(command);
  addWhereFlags(command);
  command.action(align);
}

async function align(flags: Flags, command: Command): Promise<void> {
  const text = corpusFiles(flags);
  const base = flags.from === undefined ? undefined : await readBase(flags.from);
  const options = optionsFor(givenModelOptions(command), base?.options, warn);
  const progress = await Progress.create(flags.quiet);
  let showsProgress = true;
  const written = { links: 0, lines: 0 };
  try {
    await alignFiles({
      ...flags,
      text,
      options,
      base,
      trainer: await trainerFor(flags, progress),
      trainInPlace: await inPlaceFor(flags, progress),
      onWarning: (message) => progress.warn(message),
      ...progress.forEncoder(pathsOf(text)),
      onReading: progress.noteReading,
      onCorpus: (corpus) => progress.note(describe(corpus)),
      onPhase: (phase) => (showsProgress ? progress.enter(phase) : undefined),
      onMeasurements: (measurements) => progress.measured(measurements),
      onLinks({ links, starts }) {
        written.links += links.length;
        written.lines += starts.length - 1;
        showsProgress = !linksGoToTerminal(flags);
        if (!showsProgress) progress.stop();
      },
    });
    if (written.lines > 0)
      progress.note(`found ${plural(written.links, 'link')} in ${plural(written.lines, 'line')}`);
  } finally {
    progress.stop();
  }
}

async function readBase(path: string): Promise<TrainedModel> {
  return (await import('../src/aligner/model-file.js')).readModel(path);
}

function describe({ pairs, source, target }: Corpus): string {
  const words = [plural(source.size - 1, 'source word'), plural(target.size - 1, 'target word')];
  const more = hasRareWords({ source, target }) ? ', and rarer ones' : '';
  return `read ${plural(pairs, 'pair')}: ${words.join(', ')}${more}`;
}
