import type { Command } from 'commander';
import { withOutput } from '../src/files/output.js';
import { evaluateFile } from '../src/links/evaluate.js';
import { readGold } from '../src/links/gold.js';
import { GOLD_HELP } from './flags.js';
import { describeScores, warn } from './progress.js';

export function define(command: Command): void {
  command
    .description('score links against gold: AER, precision, recall and F, in percent')
    .argument('<links>', 'one line of i-j links per pair; - is standard input')
    .requiredOption('--gold <gold>', GOLD_HELP)
    .option('--json', 'print one JSON object')
    .action(async (links: string, flags: { gold: string; json?: boolean }) => {
      const scores = await evaluateFile(links, await readGold(flags.gold, warn));
      const text = flags.json ? JSON.stringify(scores) : describeScores(scores);
      await withOutput('-', (output) => output.write(`${text}\n`));
    });
}
