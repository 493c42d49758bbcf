import { Option, type Command } from 'commander';
import { pathsOf } from '../src/corpus/corpus-text.js';
import { UsageError } from '../src/errors.js';
import { addTextFlags, corpusFiles, GOLD_HELP, wholeNumber, type CorpusFlags } from './flags.js';
import { warn } from './progress.js';

interface Flags extends CorpusFlags {
  links: string;
  gold?: string;
  output?: string;
  from?: number;
  count: number;
  worst?: boolean;
}

export function define(command: Command): void {
  command.description('draw links as grids, on a page that needs no network');
  addTextFlags(command);
  command
    .optionsGroup('Page:')
    .requiredOption('--links <file>', 'one line of i-j links per pair; - is standard input')
    .option('--gold <gold>', GOLD_HELP)
    .option('-o, --output <file>', 'where the page goes (default: standard output)')
    .option(
      '--from <line>',
      "the first line shown (default: the gold's first, or 1)",
      wholeNumber('from', 1, 2 ** 32),
    )
    .option('--count <n>', 'the most lines shown', wholeNumber('count', 1, 10_000), 100)
    .addOption(new Option('--worst', 'show the gold lines with the most errors').conflicts('from'))
    .action(view);
}

async function view(flags: Flags): Promise<void> {
  const files = corpusFiles(flags);
  if (flags.worst && flags.gold === undefined) throw new UsageError('--worst needs --gold');
  if (flags.links === '-' && pathsOf(files).includes('-')) {
    throw new UsageError('the corpus and --links cannot both come from standard input');
  }
  const { viewFiles } = await import('../src/report/view-files.js');
  await viewFiles({ ...flags, files, output: flags.output ?? '-', onWarning: warn });
}
