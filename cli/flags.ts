// Turns declared options into flags, and holds the flags that several commands share.
import { Option as Flag, type Command } from 'commander';
import { THREADS } from '../src/runtime/options/run-options.js';
import { flagOf, UsageError } from '../src/errors.js';
import { ENDINGS } from '../src/runtime/files/compress-block.js';
import { SIDE_ORDERS } from '../src/text/links/gold.js';
import { numberOption, parseOption, wholeNumbers } from '../src/runtime/options/option.js';
import type { Option } from '../src/runtime/options/option.js';

/** A flag that takes a value, with the option's help, default and check. */
export function flagFor(name: string, option: Option, spelling = flagOf(name)): Flag {
  const help = option.choices ? `${option.help}; ${option.expected}` : option.help;
  return new Flag(`${spelling} <${option.placeholder ?? 'value'}>`, help)
    .argParser((text) => parseOption(name, option, text))
    .default(option.default, String(option.default));
}

export function addFlags(command: Command, options: Record<string, Option>): Command {
  for (const [name, option] of Object.entries(options)) command.addOption(flagFor(name, option));
  return command;
}

/** A parser for a flag that takes a whole number. */
export function wholeNumber(
  name: string,
  least: number,
  greatest: number,
): (text: string) => number {
  return (text) => parseOption(name, numberOption('', wholeNumbers(least, greatest), 0), text);
}

export function parseThreads(text: string): number | undefined {
  return parseOption('threads', THREADS, text);
}

export function isGiven(command: Command, name: string): boolean {
  return command.getOptionValueSource(name) === 'cli';
}

/** `needs` names, for some flags, another without which they mean nothing. */
export function refuseLoneFlags(command: Command, needs: Record<string, string>): void {
  for (const [name, needed] of Object.entries(needs)) {
    if (isGiven(command, name) && !isGiven(command, needed)) {
      throw new UsageError(`${flagOf(name)} needs ${flagOf(needed)}`);
    }
  }
}

export function outputFlag(what: string): Flag {
  return new Flag('-o, --output <file>', `where to write ${what}`).default('-', 'standard output');
}

/** Adds `-o`, and `--out-dir` in its place. */
export function addLinkFlags(command: Command): Command {
  const outDir = new Flag(
    '--out-dir <dir>',
    'write one file for each shard here, named SHARD.links',
  );
  return command
    .addOption(outputFlag('the links'))
    .addOption(outDir.conflicts('output'))
    .addOption(new Flag('--compress <ending>', 'compress the files in --out-dir').choices(ENDINGS))
    .hook('preAction', () => refuseLoneFlags(command, { compress: 'outDir' }));
}

/** They hold for every file of gold or known links that the command reads. */
export function addGoldFormFlags(command: Command): Command {
  const order = new Flag('--gold-order <sides>', 'which side gold names first (default: source)');
  return command
    .option(
      '--gold-base <n>',
      'the first position in gold (default: 0, or 1 for the shared task)',
      wholeNumber('goldBase', 0, 1),
    )
    .addOption(order.choices(SIDE_ORDERS))
    .option(...TRUST_FLAG);
}

/** The forms of a line of links. */
export function addFormatFlags(command: Command): Command {
  return command
    .option('--scores', 'add " ||| forward reverse ||| posteriors" to each line')
    .option('--jsonl', 'write one JSON object per line')
    .addOption(
      new Flag('--format <name>', "how to write links; giza is GIZA++'s A3 (default: plain)")
        .choices(['plain', 'jsonl', 'giza'])
        .conflicts('jsonl'),
    );
}

export const THREADS_FLAG = ['--threads <n>', THREADS.help, parseThreads] as const;
export const QUIET_FLAG = ['-q, --quiet', 'print no progress'] as const;
export const ENCODER_FLAG = [
  '--encoder <name>',
  'a pretrained encoder that helps to decode, such as sentence-transformers/LaBSE, or a folder',
] as const;
export const TRUST_FLAG = ['--trust-links', 'use links and gold that seem not to fit'] as const;
export const SAVE_TOKENS_FLAG = [
  '--save-tokens <file>',
  'write the tokens that the links refer to',
] as const;
export const GOLD_HELP = 'gold links for the last lines; FILE@LINE starts them at that line';
