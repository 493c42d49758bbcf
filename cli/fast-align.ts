import type { Command, Option } from 'commander';
import { fastAlign } from '../src/tools/drop-ins/fast-align.js';
import type { FastAlignSettings } from '../src/tools/drop-ins/settings.js';
import { withOutput } from '../src/runtime/files/output.js';
import { ANY_NUMBER, between, NOT_NEGATIVE, numberOption } from '../src/runtime/options/option.js';
import { wholeNumbers, type Range } from '../src/runtime/options/option.js';
import { STDERR, writeStandard } from '../src/runtime/files/standard-streams.js';
import { allowAbbreviations } from './abbreviations.js';
import { flagFor, THREADS_FLAG } from './flags.js';
import { warn } from './progress.js';

const POSITIVE = { expected: 'a number above 0', holds: (x: number) => x > 0 };

function number(flags: string, help: string, byDefault: number, range: Range = ANY_NUMBER): Option {
  return flagFor(flags.split('--')[1], numberOption(help, range, byDefault), flags);
}

function log(line: string): void {
  writeStandard(STDERR, `${line}\n`);
}

export function define(command: Command): void {
  allowAbbreviations(command, ['--print_scores', '--threads']);
  command
    .description('stand in for the fast_align program: its flags, formats and links')
    .requiredOption('-i, --input <file>', '"source ||| target" lines; - is standard input')
    .option('-d, --favor_diagonal', 'favour links near the diagonal')
    .option('-o, --optimize_tension', 'learn how strongly')
    .option('-v, --variational_bayes', 'put a Dirichlet prior on the table')
    .option('-r, --reverse', 'let each source word pick a target word')
    .addOption(
      number('-I, --iterations', 'passes, the last of which decodes', 5, wholeNumbers(1, 1e6)),
    )
    .addOption(number('-q, --p0', 'the probability of a link to NULL', 0.08, between(0, 0.999)))
    .addOption(
      number('-T, --diagonal_tension', 'the starting λ; implies -d', 4, NOT_NEGATIVE).implies({
        favor_diagonal: true,
      }),
    )
    .addOption(number('-a, --alpha', 'the Dirichlet prior', 0.01, POSITIVE))
    .option('-N, --no_null_word', 'do not let words link to NULL')
    .option('-s, --print_scores', 'add " ||| log-probability" to each line')
    .option('-p, --conditional_probabilities <file>', 'write the table')
    .addOption(number('-t, --beam_threshold', 'prunes the table that -p writes', -4))
    .option('-f, --force_align <file>', 'align with this table, and learn nothing')
    .addOption(number('-m, --mean_srclen_multiplier', 'the length ratio, for -f', 1, NOT_NEGATIVE))
    .option('-b, --thread_buffer_size <n>', 'accepted, and not needed')
    .option(...THREADS_FLAG)
    .action((settings: FastAlignSettings) =>
      withOutput('-', (output) => fastAlign(settings, { output, log, onWarning: warn })),
    );
}
