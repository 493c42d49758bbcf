import { Option, type Command } from 'commander';
import type { ViewRequest } from '../src/commands/view-files.js';
import { numberOption, wholeNumbers } from '../src/runtime/options/option.js';
import { addPositionFlags, addTextFlags, corpusFiles, type CorpusFlags } from './corpus-flags.js';
import { addFlags, addGoldFormFlags, GOLD_HELP, outputFlag, refuseLoneFlags } from './flags.js';
import { warn } from './progress.js';

type Flags = CorpusFlags & Omit<ViewRequest, 'files'>;

const LINES_SHOWN = {
  firstLine: numberOption(
    "the first line shown (default: the gold's first, or 1)",
    wholeNumbers(1, 2 ** 32),
    undefined,
  ),
  count: numberOption('the most lines shown', wholeNumbers(1, 10_000), 100),
};

export function define(command: Command): void {
  command.description('draw links as grids, on a page that needs no network');
  addTextFlags(command);
  addPositionFlags(command);
  command
    .optionsGroup('Page:')
    .requiredOption('--links <file>', 'one line of i-j links per pair; - is standard input')
    .option('--gold <gold>', GOLD_HELP)
    .option('--edit', 'let the reader correct the links, and download them as gold')
    .addOption(outputFlag('the page'));
  addGoldFormFlags(command);
  const worst = new Option('--worst', 'show the gold lines with the most errors');
  addFlags(command, LINES_SHOWN).addOption(worst.conflicts('firstLine')).action(view);
}

async function view(flags: Flags, command: Command): Promise<void> {
  const files = (flags.input ?? flags.source ?? flags.target) && corpusFiles(flags);
  refuseLoneFlags(command, { worst: 'gold' });
  const { viewFiles } = await import('../src/commands/view-files.js');
  await viewFiles({ ...flags, files, onWarning: warn });
}
