import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { plural, UsageError } from '../src/errors.js';
import { choiceOption } from '../src/runtime/options/option.js';
import { expandGrids, MAX_RUNS } from '../src/tools/studies/sweep/grid.js';
import { METRICS, type Metric } from '../src/tools/studies/sweep/plan.js';
import type { SweepSummary } from '../src/tools/studies/sweep/summary.js';
import type { SweepRequest } from '../src/commands/sweep-files.js';
import { checkpointEveryOption, DEFAULT_CHECKPOINT_SECONDS } from './cluster-flags.js';
import { addCorpusFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { addGoldFormFlags, flagFor, GOLD_HELP, QUIET_FLAG } from './flags.js';
import { refuseLoneFlags, wholeNumber } from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { print } from './print.js';
import { Progress } from './progress.js';
import { addHostFlags, hostFor, submitterFor, type HostFlags } from './study-flags.js';
import { printRanking, printSummary, refuseFailures } from './sweep-summary.js';

interface Flags extends CorpusFlags, HostFlags {
  out?: string;
  runs?: string;
  corpora?: string;
  gold?: string;
  testGold?: string;
  chooseBy: Metric;
  halving?: number;
  byIteration?: boolean;
  checkpointEvery?: number;
  detach?: boolean;
  quiet?: boolean;
}

/** One corpus's sweep, and its folder below `--out`. */
type Part = SweepRequest & { folder: string };

const LISTS_HELP = `
Each model option takes a list (--beta 1,0.8,1-d), and a number also a range
(--lambda 0:32:4). The sweep runs every combination, up to ${plural(MAX_RUNS, 'run')}.`;

const OF_ONE_CORPUS = ['input', 'source', 'target', 'gold', 'testGold', 'dictionary', 'learnFrom'];

export function define(command: Command): void {
  command.description('train with many settings, and find the best');
  addCorpusFlags(command);
  const corpora = new Option('--corpora <file>', 'a JSON array with the files of several corpora');
  command
    .optionsGroup('Sweep:')
    .option('--out <dir>', 'where the results go; the same command goes on from there')
    .option('--runs <file>', 'a JSON array with the options of each run')
    .addOption(corpora.conflicts(OF_ONE_CORPUS))
    .option('--gold <gold>', 'gold links to choose on; by default just before those of --test-gold')
    .option('--test-gold <gold>', `only reported: ${GOLD_HELP}`)
    .addOption(flagFor('chooseBy', choiceOption('the score that decides', METRICS, 'aer')))
    .addOption(
      new Option('--halving [n]', 'stop the worse half of the runs after iterations n, 2n, 4n, …')
        .preset(2)
        .argParser(wholeNumber('halving', 1, 1_000_000)),
    )
    .option('--save-best', "add the winner's model to the folder, as best.model")
    .option('--by-iteration', "also print every iteration's scores, on test if there is one")
    .option(...QUIET_FLAG)
    .optionsGroup('What is known already:')
    .option('--dictionary <file>', 'known word pairs, for every run')
    .option('--learn-from <gold>', 'gold to learn from; by default just before that of --gold');
  addGoldFormFlags(command);
  addModelFlags(command, { lists: true });
  addHostFlags(command);
  command
    .option('--detach', "print the sweep's id and leave; lexalign fetch --out gets its folder")
    .addOption(checkpointEveryOption())
    .addHelpText('after', LISTS_HELP)
    .action(sweep);
}

async function sweep(flags: Flags, command: Command): Promise<void> {
  const { out, corpora, detach } = flags;
  refuseLoneFlags(command, {
    detach: 'cluster',
    ...(corpora === undefined && { halving: 'gold' }),
  });
  if (out === undefined && !detach) throw new UsageError('give the results a folder with --out');
  const progress = await Progress.create(flags.quiet);
  try {
    const parts = await partsOf(flags, command, progress);
    if (out === undefined || detach) await submitAll(parts, flags, progress);
    else await sweepAll(parts, out, flags, progress);
  } finally {
    progress.stop();
  }
}

async function partsOf(flags: Flags, command: Command, listener: Progress): Promise<Part[]> {
  const { readCorporaFile, readRunsFile } =
    await import('../src/tools/studies/sweep/json-lists.js');
  const corpora =
    flags.corpora === undefined
      ? [{ name: '', files: corpusFiles(flags) }]
      : await readCorporaFile(flags.corpora);
  const grids = flags.runs === undefined ? undefined : await readRunsFile(flags.runs);
  const { runs, repeats, warnings } = expandGrids(givenModelOptions(command), grids);
  for (const warning of warnings) listener.warn(warning);
  const dropped = repeats > 0 ? `, after dropping ${plural(repeats, 'repeat')}` : '';
  listener.note(`sweeping ${plural(runs.length, 'run')}${dropped}`);
  return corpora.map(({ name: folder, ...corpus }) => ({
    ...{ ...flags, ...corpus, folder, runs, metric: flags.chooseBy, listener },
    name: [flags.name, folder].filter(Boolean).join('/') || undefined,
  }));
}

async function submitAll(parts: Part[], flags: Flags, progress: Progress): Promise<void> {
  const { submitSweep } = await import('../src/commands/sweep-files.js');
  for (const part of parts) {
    const submit = await submitterFor({ ...flags, ...part }, progress);
    progress.status('reading');
    const run = await submitSweep(part, submit);
    progress.note(
      `lexalign fetch ${run} --out ${join(flags.out ?? 'DIR', part.folder)} gets its results`,
    );
    await print([run]);
  }
}

async function sweepAll(
  parts: Part[],
  out: string,
  flags: Flags,
  progress: Progress,
): Promise<void> {
  const { sweepFiles } = await import('../src/commands/sweep-files.js');
  const { writeRanking } = await import('../src/commands/sweep-results.js');
  const checkpointSeconds = flags.checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS;
  const summaries = new Map<string, SweepSummary>();
  for (const part of parts) {
    if (part.folder) progress.note(`corpus ${part.folder}`);
    progress.status('reading');
    const summary = await sweepFiles(
      { ...part, onReading: progress.noteReading },
      join(out, part.folder),
      (storage) => hostFor({ ...flags, ...part }, progress, { ...storage, checkpointSeconds }),
    );
    summaries.set(part.folder, summary);
  }
  progress.stop();
  const [only] = summaries.values();
  if (flags.corpora === undefined) await printSummary(only, flags.byIteration);
  else await printRanking(await writeRanking(out, summaries, flags.name));
  refuseFailures([...summaries.values()]);
}
