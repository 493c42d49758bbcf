import type { Command } from 'commander';
import { compareFiles, evaluateFile, type Comparison } from '../src/commands/eval-files.js';
import type { GoldOptions } from '../src/text/links/gold.js';
import { numberOption, wholeNumbers } from '../src/runtime/options/option.js';
import { fixed, showInterval } from '../src/tools/studies/text-table.js';
import { addPositionFlags, addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { addFlags, addGoldFormFlags, GOLD_HELP } from './flags.js';
import { print } from './print.js';
import { describeScores, warn } from './progress.js';

interface Flags extends CorpusFlags, GoldOptions {
  gold: string;
  seed: number;
  json?: boolean;
}

const SEED = numberOption('of the resampling', wholeNumbers(0, 2 ** 32 - 1), 1);

export function define(command: Command): void {
  command
    .description('score links against gold: AER, precision, recall and F, in percent')
    .argument('<links>', 'one line of i-j links per pair; - is standard input')
    .argument('[other]', 'links to compare them with, beyond chance')
    .requiredOption('--gold <gold>', GOLD_HELP)
    .option('--json', 'print one JSON object');
  addFlags(addGoldFormFlags(command), { seed: SEED });
  addTextFlags(command, 'one file a flag');
  addPositionFlags(command);
  command.addHelpText(
    'after',
    '\nThe corpus is optional. With it, every link must fit its sentence.',
  );
  command.action(evaluate);
}

async function evaluate(links: string, other: string | undefined, flags: Flags): Promise<void> {
  const files = (flags.input ?? flags.source ?? flags.target) && corpusFiles(flags);
  const request = { ...flags, files, onWarning: warn };
  if (other === undefined) {
    const scores = await evaluateFile(links, request);
    return print([flags.json ? JSON.stringify(scores) : describeScores(scores)]);
  }
  const compared = await compareFiles([links, other], request);
  await print([flags.json ? JSON.stringify(compared) : describe(compared, links, other)]);
}

function describe({ a, b, difference }: Comparison, first: string, second: string): string {
  const { aer, interval, tie } = difference;
  const verdict = tie ? 'that is within chance' : `${aer < 0 ? second : first} is better`;
  return [
    `${first}: ${describeScores(a)}`,
    `${second}: ${describeScores(b)}`,
    `difference in aer ${fixed(aer, 2)}, 95% interval ${showInterval(interval)}: ${verdict}`,
  ].join('\n');
}
