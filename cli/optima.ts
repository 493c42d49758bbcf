import { Command, Option } from 'commander';
import { UsageError } from '../src/errors.js';
import { flagOf, numberOption, parseOption } from '../src/models/option.js';
import { idleOptions, modelNamed } from '../src/models/registry.js';
import { DEFAULT_FLOOR } from '../src/studies/optima/held-out.js';
import { MAX_TRIALS, METHODS, OPTIMA_DEFAULTS, OPTIMA_MODELS } from '../src/studies/optima/plan.js';
import { optimaOptions, refuseOtherObjective } from '../src/studies/optima/plan.js';
import type { Findings } from '../src/studies/optima/plan.js';
import { describeLead, describeSearch, findingsAsJson } from '../src/studies/optima/summary.js';
import { sharesOf, spreadTable } from '../src/studies/optima/summary.js';
import { formatTable } from '../src/studies/text-table.js';
import { addCorpusFlags, corpusFiles, GOLD_HELP, wholeNumber, type CorpusFlags } from './flags.js';
import { addModelFlags, givenModelOptions } from './model-flags.js';
import { Progress } from './progress.js';
import { addVenueFlags, print, venueFor, type VenueFlags } from './study-flags.js';

interface Flags extends CorpusFlags, VenueFlags {
  method: Findings['method'];
  trials: number;
  heldOut?: string;
  floor: number;
  gold?: string;
  hmmIterations: number;
  json?: boolean;
  out?: string;
  quiet?: boolean;
}

const PROBABILITY = { expected: 'a number in (0, 1)', holds: (x: number) => x > 0 && x < 1 };
const ONLY_FOR_RANDOM = ['trials', 'seed', 'heldOut', 'gold'];
const SET_BY_THE_STUDY = ['init', 'symmetrize'];
const NEEDS = { floor: 'heldOut', hmmIterations: 'gold' };

export function define(command: Command): void {
  command.description('measure whether the optimum is unique, and whether the start matters');
  addCorpusFlags(command);
  const method = new Option('--method <name>', 'random starts, or a linear program');
  command
    .optionsGroup('Study:')
    .addOption(method.choices(METHODS).default('random'))
    .option(
      '--trials <n>',
      'random starts, from --seed upwards',
      wholeNumber('trials', 2, MAX_TRIALS),
      20,
    )
    .option('--held-out <file>', '"source ||| target" lines to measure the log-likelihood on')
    .option(
      '--floor <p>',
      'the least probability of a held-out word pair',
      (text) => parseOption('floor', numberOption('', PROBABILITY, 0), text),
      DEFAULT_FLOOR,
    )
    .option('--gold <gold>', GOLD_HELP)
    .option(
      '--hmm-iterations <n>',
      'with gold, also score after this much of an HMM; 0 skips it',
      wholeNumber('hmmIterations', 0, 1000),
      5,
    )
    .option('--json', 'print one JSON object')
    .option('--out <dir>', 'write report.html and optima.json here')
    .option('-q, --quiet', 'print no progress');
  addStudiedModelFlags(command);
  addVenueFlags(command);
  command.action(optima);
}

/** Those flags of `align` that bear on the studied models, with this study's defaults. */
function addStudiedModelFlags(command: Command): void {
  const all = new Command();
  addModelFlags(all);
  const defaults: Partial<Record<string, string | number>> = OPTIMA_DEFAULTS;
  command
    .optionsGroup('Model:')
    .option('--model <name>', `${OPTIMA_MODELS.join(' or ')} (default: ${OPTIMA_DEFAULTS.model})`);
  for (const option of all.options) {
    const name = option.attributeName();
    const owner = OPTIMA_MODELS.map(modelNamed).find(({ options }) => name in options);
    if (!owner || SET_BY_THE_STUDY.includes(name)) continue;
    if (defaults[name] !== undefined) {
      option.description = `${owner.options[name].help} (default: ${defaults[name]})`;
    }
    command.addOption(option);
  }
}

async function optima(flags: Flags, command: Command): Promise<void> {
  const files = corpusFiles(flags);
  const given = givenModelOptions(command);
  const options = optimaOptions(given);
  refuseIdleFlags(flags, (name) => command.getOptionValueSource(name) === 'cli');
  if (flags.method === 'lp') refuseOtherObjective(options);
  const { optimaFiles } = await import('../src/studies/optima/optima-files.js');
  const progress = await Progress.create(flags.quiet);
  for (const name of idleOptions({ ...options, init: 'random' }).filter((idle) => idle in given)) {
    progress.warn(`${flagOf(name)} has no effect with these options`);
  }
  const venue = await venueFor(flags, progress);
  progress.status('reading');
  const request = { ...flags, files, options, venue, listener: progress };
  const findings = await optimaFiles(request).finally(() => progress.stop());
  await print(flags.json ? [findingsAsJson(findings).trimEnd()] : describe(findings));
}

function refuseIdleFlags({ method }: Flags, isGiven: (name: string) => boolean): void {
  const idle = method === 'lp' && ONLY_FOR_RANDOM.find(isGiven);
  if (idle) throw new UsageError(`${flagOf(idle)} needs --method random`);
  for (const [name, needed] of Object.entries(NEEDS)) {
    if (isGiven(name) && !isGiven(needed)) {
      throw new UsageError(`${flagOf(name)} needs ${flagOf(needed)}`);
    }
  }
}

function describe(findings: Findings): (string | undefined)[] {
  const spreads = spreadTable(findings);
  return [
    describeSearch(findings),
    formatTable({ headers: ['word types', ''], rows: sharesOf(findings) }),
    spreads.rows.length > 0 ? formatTable(spreads) : undefined,
    describeLead(findings),
  ];
}
