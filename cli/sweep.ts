import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { LexalignError, plural } from '../src/errors.js';
import { choiceOption } from '../src/options/option.js';
import { expandGrids } from '../src/studies/sweep/grid.js';
import { METRICS, type Metric } from '../src/studies/sweep/plan.js';
import { readRunsFile } from '../src/studies/sweep/runs-file.js';
import {
  iterationOf,
  iterationTables,
  labelOf,
  NOTHING_CHOSEN,
} from '../src/studies/sweep/summary.js';
import { rankedTable, type SweepSummary } from '../src/studies/sweep/summary.js';
import { MAX_RUNS } from '../src/studies/sweep/value-list.js';
import { formatTable } from '../src/studies/text-table.js';
import { checkpointEveryOption, DEFAULT_CHECKPOINT_SECONDS } from './cluster-flags.js';
import { addCorpusFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import {
  addGoldFormFlags,
  flagFor,
  GOLD_HELP,
  QUIET_FLAG,
  refuseLoneFlags,
  wholeNumber,
} from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { print } from './print.js';
import { Progress } from './progress.js';
import { addHostFlags, hostFor, type HostFlags } from './study-flags.js';

interface Flags extends CorpusFlags, HostFlags {
  out: string;
  runs?: string;
  gold?: string;
  testGold?: string;
  chooseBy: Metric;
  halving?: number;
  byIteration?: boolean;
  checkpointEvery?: number;
  quiet?: boolean;
}

const LISTS_HELP = `
Each model option takes a list (--beta 1,0.8,1-d), and a number also a range (--lambda 0:32:4).
The sweep runs every combination, up to ${plural(MAX_RUNS, 'run')}.`;

export function define(command: Command): void {
  command.description('train with many settings on one corpus, and find the best');
  addCorpusFlags(command);
  command
    .optionsGroup('Sweep:')
    .requiredOption('--out <dir>', 'where the results go; the same command goes on from there')
    .option('--runs <file>', 'a JSON array with the options of each run')
    .option('--gold <gold>', 'gold links to choose on; by default just before those of --test-gold')
    .option('--test-gold <gold>', `only reported: ${GOLD_HELP}`)
    .addOption(flagFor('chooseBy', choiceOption('the score that decides', METRICS, 'aer')))
    .addOption(
      new Option('--halving [n]', 'stop the worse half of the runs after iterations n, 2n, 4n, …')
        .preset(2)
        .argParser(wholeNumber('halving', 1, 1_000_000)),
    )
    .option('--by-iteration', "also print every iteration's scores, on test if there is one")
    .option(...QUIET_FLAG);
  addGoldFormFlags(command);
  addModelFlags(command, { lists: true });
  addHostFlags(command);
  command.addOption(checkpointEveryOption()).addHelpText('after', LISTS_HELP).action(sweep);
}

async function sweep(flags: Flags, command: Command): Promise<void> {
  const files = corpusFiles(flags);
  refuseLoneFlags(command, { halving: 'gold' });
  const grids = flags.runs === undefined ? undefined : await readRunsFile(flags.runs);
  const { runs, repeats, warnings } = expandGrids(givenModelOptions(command), grids);
  const { sweepFiles } = await import('../src/sweep-files.js');
  const progress = await Progress.create(flags.quiet);
  const host = await hostFor(flags, progress, {
    folder: join(flags.out, 'state'),
    checkpointSeconds: flags.checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS,
  });
  for (const warning of warnings) progress.warn(warning);
  const dropped = repeats > 0 ? `, after dropping ${plural(repeats, 'repeat')}` : '';
  progress.note(`sweeping ${plural(runs.length, 'run')}${dropped}`);
  progress.status('reading');
  const request = { ...flags, files, runs, metric: flags.chooseBy, host, listener: progress };
  const summary = await sweepFiles(request).finally(() => progress.stop());
  await printSummary(summary, flags.byIteration);

  const failed = summary.standings.filter(({ run }) => run.state === 'failed').length;
  if (failed === 0) return;
  throw new LexalignError(
    `${failed} of ${plural(runs.length, 'run')} failed; the same command tries only those again`,
  );
}

function printSummary(summary: SweepSummary, byIteration = false): Promise<void> {
  const { plan, standings, command } = summary;
  const [best] = standings;
  const tables = byIteration ? [...iterationTables(summary)] : [];
  return print([
    ...tables.map(([title, table]) => `${title}\n${formatTable(table)}`),
    formatTable(rankedTable(summary)),
    plan.dev ? undefined : NOTHING_CHOSEN,
    command &&
      `Best on dev: ${labelOf(summary, best)}, at iteration ${iterationOf(best)}. ` +
        `This writes its links again:\n${command}`,
  ]);
}
