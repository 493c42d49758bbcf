import type { Command } from 'commander';
import { alignFiles } from '../src/align-files.js';
import { plural } from '../src/errors.js';
import { flagOf } from '../src/models/option.js';
import { idleOptions, resolveOptions } from '../src/models/registry.js';
import { addCorpusFlags, corpusFiles, GOLD_HELP, type CorpusFlags } from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { Progress } from './progress.js';
import { addWhereFlags, trainerFor, type WhereFlags } from './where.js';

interface Flags extends CorpusFlags, WhereFlags {
  output?: string;
  gold?: string;
  metrics?: string;
  quiet?: boolean;
}

export function define(command: Command): void {
  command.description('learn from parallel text, and write its word links');
  addCorpusFlags(command);
  command
    .optionsGroup('Results:')
    .option('-o, --output <file>', 'where the links go (default: standard output)')
    .option('--gold <gold>', GOLD_HELP)
    .option('--metrics <file>', "log each iteration's objective and scores, as JSON Lines")
    .option('-q, --quiet', 'print only warnings and errors');
  addModelFlags(command);
  addWhereFlags(command);
  command.action(align);
}

async function align(flags: Flags, command: Command): Promise<void> {
  const files = corpusFiles(flags);
  const given = givenModelOptions(command);
  const options = resolveOptions(given);
  const output = flags.output ?? '-';
  const progress = await Progress.create(flags.quiet);
  for (const name of idleOptions(options).filter((idle) => idle in given)) {
    progress.warn(`${flagOf(name)} has no effect with these options`);
  }
  progress.status('reading');
  try {
    await alignFiles({
      ...flags,
      files,
      options,
      output,
      trainer: await trainerFor(flags, progress),
      onWarning: (message) => progress.warn(message),
      onCorpus({ pairs, source, target }) {
        const words = `${plural(source.size - 1, 'source word')}, ${plural(target.size - 1, 'target word')}`;
        progress.note(`read ${plural(pairs, 'pair')}: ${words}`);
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
