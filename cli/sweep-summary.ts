// A finished sweep, on the terminal.
import { LexalignError, plural } from '../src/errors.js';
import type { Ranking } from '../src/tools/studies/sweep/across-corpora.js';
import { describeTies } from '../src/tools/studies/sweep/chance.js';
import { iterationOf, iterationTables, labelOf } from '../src/tools/studies/sweep/summary.js';
import {
  NOTHING_CHOSEN,
  rankedTable,
  type SweepSummary,
} from '../src/tools/studies/sweep/summary.js';
import { formatTable } from '../src/tools/studies/text-table.js';
import { print } from './print.js';

export function printSummary(summary: SweepSummary, byIteration = false): Promise<void> {
  const { plan, standings, chances, command } = summary;
  const [best] = standings;
  const tables = byIteration ? [...iterationTables(summary)] : [];
  return print([
    ...tables.map(([title, table]) => `${title}\n${formatTable(table)}`),
    formatTable(rankedTable(summary)),
    plan.dev ? describeTies(chances) : NOTHING_CHOSEN,
    command &&
      `Best on dev: ${labelOf(summary, best)}, at iteration ${iterationOf(best)}. ` +
        `This writes its links again:\n${command}`,
  ]);
}

export function printRanking({ table, ties, best }: Ranking): Promise<void> {
  return print([formatTable(table), ties, best && `Best on average: ${best}.`]);
}

export function refuseFailures(summaries: readonly SweepSummary[]): void {
  const runs = summaries.flatMap(({ standings }) => standings);
  const failed = runs.filter(({ run }) => run.state === 'failed').length;
  if (failed === 0) return;
  throw new LexalignError(
    `${failed} of ${plural(runs.length, 'run')} failed; the same sweep tries only those again`,
  );
}
