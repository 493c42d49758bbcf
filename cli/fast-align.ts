import { Option, type Command } from 'commander';
import { fastAlign } from '../src/fast-align/fast-align.js';
import type { FastAlignSettings } from '../src/fast-align/settings.js';
import { withOutput } from '../src/files/output.js';
import { between, NOT_NEGATIVE } from '../src/models/option.js';
import { numberIn, THREADS_FLAG, wholeNumber } from './flags.js';
import { warn } from './progress.js';

const ANY = { expected: 'a number', holds: () => true };
const POSITIVE = { expected: 'a number above 0', holds: (x: number) => x > 0 };

export function define(command: Command): void {
  const number = (
    flags: string,
    help: string,
    byDefault: number,
    range = ANY as typeof POSITIVE,
  ): Option => {
    const option = new Option(flags, help).default(byDefault);
    return option.argParser(numberIn(option.name(), range));
  };
  command
    .description('stand in for the fast_align program: its flags, formats and links')
    .requiredOption('-i, --input <file>', '"source ||| target" lines; - is standard input')
    .option('-d, --favor_diagonal', 'favour links near the diagonal')
    .option('-o, --optimize_tension', 'learn how strongly')
    .option('-v, --variational_bayes', 'put a Dirichlet prior on the table')
    .option('-r, --reverse', 'let each source word pick a target word')
    .option(
      '-I, --iterations <n>',
      'passes, the last of which decodes',
      wholeNumber('iterations', 1, 1e6),
      5,
    )
    .addOption(number('-q, --p0 <x>', 'the probability of a link to NULL', 0.08, between(0, 0.999)))
    .addOption(
      number('-T, --diagonal_tension <x>', 'the starting λ; implies -d', 4, NOT_NEGATIVE).implies({
        favor_diagonal: true,
      }),
    )
    .addOption(number('-a, --alpha <x>', 'the Dirichlet prior', 0.01, POSITIVE))
    .option('-N, --no_null_word', 'do not let words link to NULL')
    .option('-s, --print_scores', 'add " ||| log-probability" to each line')
    .option('-p, --conditional_probabilities <file>', 'write the table')
    .addOption(number('-t, --beam_threshold <x>', 'prunes the table that -p writes', -4))
    .option('-f, --force_align <file>', 'align with this table, and learn nothing')
    .addOption(
      number('-m, --mean_srclen_multiplier <x>', 'the length ratio, for -f', 1, NOT_NEGATIVE),
    )
    .option('-b, --thread_buffer_size <n>', 'accepted, and not needed')
    .option(...THREADS_FLAG)
    .action((settings: FastAlignSettings) =>
      withOutput('-', (output) =>
        fastAlign(settings, { output, log: console.error, onWarning: warn }),
      ),
    );
}
