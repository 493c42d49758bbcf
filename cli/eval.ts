import type { Command } from 'commander';
import { refuseOverwrite } from '../src/files/overwrite.js';
import { evaluateFile } from '../src/links/evaluate.js';
import { readGold } from '../src/links/gold.js';
import { GOLD_HELP } from './flags.js';
import { print } from './print.js';
import { describeScores, warn } from './progress.js';

export function define(command: Command): void {
  command
    .description('score links against gold: AER, precision, recall and F, in percent')
    .argument('<links>', 'one line of i-j links per pair; - is standard input')
    .requiredOption('--gold <gold>', GOLD_HELP)
    .option('--json', 'print one JSON object')
    .action(async (links: string, flags: { gold: string; json?: boolean }) => {
      const gold = await readGold(flags.gold, warn);
      refuseOverwrite([gold.path, links], []);
      const scores = await evaluateFile(links, gold);
      await print([flags.json ? JSON.stringify(scores) : describeScores(scores)]);
    });
}
