import type { Command } from 'commander';
import { flagOf, UsageError } from '../src/errors.js';
import { choiceOption, noEffectWarning, withDefault } from '../src/runtime/options/option.js';
import type { OptionTable, ValuesOf } from '../src/runtime/options/option.js';
import { idleOptions, modelNamed } from '../src/models/registry.js';
import type { Findings } from '../src/tools/studies/optima/findings.js';
import { OPTIMA_DEFAULTS, OPTIMA_MODELS, STUDY_OPTIONS } from '../src/tools/studies/optima/plan.js';
import { optimaOptions, refuseOtherObjective } from '../src/tools/studies/optima/plan.js';
import {
  describeLead,
  describeOptima,
  describeSearch,
  findingsAsJson,
} from '../src/tools/studies/optima/summary.js';
import { sharesOf, spreadTable } from '../src/tools/studies/optima/summary.js';
import { formatTable } from '../src/tools/studies/text-table.js';
import { addCorpusFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import {
  addFlags,
  addGoldFormFlags,
  GOLD_HELP,
  isGiven,
  QUIET_FLAG,
  refuseLoneFlags,
} from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { print } from './print.js';
import { Progress } from './progress.js';
import { addHostFlags, hostFor, type HostFlags } from './study-flags.js';

interface Flags extends CorpusFlags, HostFlags, ValuesOf<typeof STUDY_OPTIONS> {
  heldOut?: string;
  gold?: string;
  json?: boolean;
  out?: string;
  quiet?: boolean;
}

const ONLY_FOR_RANDOM = ['trials', 'seed', 'heldOut', 'gold'];
const SET_BY_THE_STUDY = ['init', 'symmetrize'];
const STUDIED_MODELS = OPTIMA_MODELS.map(modelNamed).map((model) => ({
  ...model,
  options: asStudied(model.options),
}));

export function define(command: Command): void {
  command.description('measure how far apart the optima of a model lie');
  addCorpusFlags(command);
  addFlags(command.optionsGroup('Study:'), STUDY_OPTIONS)
    .option('--held-out <file>', '"source ||| target" lines to measure the log-likelihood on')
    .option('--gold <gold>', GOLD_HELP)
    .option('--json', 'print one JSON object')
    .option('--out <dir>', 'write report.html and optima.json here')
    .option(...QUIET_FLAG);
  addGoldFormFlags(command);
  addModelFlags(command, { models: STUDIED_MODELS, byDefault: OPTIMA_DEFAULTS.model });
  addHostFlags(command);
  command.action(optima);
}

/** A model's options as this study offers them. */
function asStudied(options: OptionTable): OptionTable {
  const offered = Object.entries(options).filter(([name]) => !SET_BY_THE_STUDY.includes(name));
  return {
    ...Object.fromEntries(offered),
    iterations: withDefault(options.iterations, OPTIMA_DEFAULTS.iterations),
    tolerance: withDefault(options.tolerance, OPTIMA_DEFAULTS.tolerance),
    direction: choiceOption(options.direction.help, ['forward', 'reverse'], 'forward'),
  };
}

async function optima(flags: Flags, command: Command): Promise<void> {
  const files = corpusFiles(flags);
  const given = givenModelOptions(command, STUDIED_MODELS);
  const options = optimaOptions(given);
  if (flags.method === 'lp') {
    const idle = ONLY_FOR_RANDOM.find((name) => isGiven(command, name));
    if (idle) throw new UsageError(`${flagOf(idle)} needs --method random`);
    refuseOtherObjective(options);
  }
  refuseLoneFlags(command, { floor: 'heldOut', hmmIterations: 'gold' });
  const { optimaFiles } = await import('../src/commands/optima-files.js');
  const progress = await Progress.create(flags.quiet);
  for (const name of idleOptions({ ...options, init: 'random' }).filter((idle) => idle in given)) {
    progress.warn(noEffectWarning(name));
  }
  const host = await hostFor(flags, progress);
  progress.status('reading');
  const request = {
    ...flags,
    files,
    options,
    host,
    listener: progress,
    onReading: progress.noteReading,
  };
  const findings = await optimaFiles(request).finally(() => progress.stop());
  await print(flags.json ? [findingsAsJson(findings).trimEnd()] : describe(findings));
}

function describe(findings: Findings): (string | undefined)[] {
  const spreads = spreadTable(findings);
  return [
    describeSearch(findings),
    describeOptima(findings),
    formatTable({ headers: ['word types', ''], rows: sharesOf(findings) }),
    spreads.rows.length > 0 ? formatTable(spreads) : undefined,
    describeLead(findings),
  ];
}
