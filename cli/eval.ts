import type { Command } from 'commander';
import { evaluateFiles } from '../src/eval-files.js';
import type { GoldOptions } from '../src/links/gold.js';
import { addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { addGoldFormFlags, GOLD_HELP } from './flags.js';
import { print } from './print.js';
import { describeScores, warn } from './progress.js';

interface Flags extends CorpusFlags, GoldOptions {
  gold: string;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description('score links against gold: AER, precision, recall and F, in percent')
    .argument('<links>', 'one line of i-j links per pair; - is standard input')
    .requiredOption('--gold <gold>', GOLD_HELP)
    .option('--json', 'print one JSON object');
  addGoldFormFlags(command);
  addTextFlags(command);
  command.addHelpText(
    'after',
    '\nThe corpus is optional. With it, every link must fit its sentence.',
  );
  command.action(evaluate);
}

async function evaluate(links: string, flags: Flags): Promise<void> {
  const files = (flags.input ?? flags.source ?? flags.target) && corpusFiles(flags);
  const scores = await evaluateFiles(links, { ...flags, files, onWarning: warn });
  await print([flags.json ? JSON.stringify(scores) : describeScores(scores)]);
}
