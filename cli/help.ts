// What `--help` puts first for each command: an example, and the few flags that most people need.
import type { Command } from 'commander';

interface Start {
  example: string;
  flags: string;
  /** All its flags would take more than two screens, so `--help` lists only `flags`. */
  isLong?: boolean;
}

const MOST_NEEDED = 'Most needed:';

const STARTS: Partial<Record<string, Start>> = {
  pair: {
    example: '-s examples/garden.en.txt -t examples/garden.fr.txt',
    flags: '--source --target --output --lines --format --min-confidence',
  },
  align: {
    example: '-i corpus.txt -o links.txt --save en-fr.model',
    flags:
      '--input --source --target --output --tokenize --jsonl --save --gold --from --encoder --model --threads --cluster --quiet',
    isLong: true,
  },
  apply: {
    example: 'en-fr.model -i new.txt --scores',
    flags:
      '--input --source --target --output --tokenize --scores --jsonl --encoder --threads --quiet',
    isLong: true,
  },
  filter: {
    example: 'en-fr.model crawled.txt --min-quality 0.5 -o kept.txt',
    flags: '--input --source --target --min-quality --output --rejected --threads',
    isLong: true,
  },
  lexicon: { example: 'en-fr.model --format marian --top 50', flags: '--format --top --output' },
  phrases: {
    example: 'corpus.txt --links links.txt -o phrase-table.gz',
    flags:
      '--source --target --links --format --output --max-length --min-count --top --lowercase --tokenize',
    isLong: true,
  },
  project: {
    example: 'en-fr.model -i entities.jsonl --tokenize',
    flags: '--input --conll --json --tags --target --min-confidence --output --tokenize',
    isLong: true,
  },
  symmetrize: { example: 'forward.txt reverse.txt', flags: '--heuristic --output' },
  eval: {
    example: '--gold test.gold links.txt',
    flags: '--gold --gold-base --gold-order --json',
    isLong: true,
  },
  view: {
    example: '-i corpus.txt --links links.txt -o view.html',
    flags: '--input --source --target --links --gold --output --edit --tokenize',
    isLong: true,
  },
  sweep: {
    example: '-i corpus.txt --gold test.gold --threshold 0.3,0.5 --out sweep',
    flags: '--input --gold --test-gold --out --model --runs --halving --save-best --cluster',
    isLong: true,
  },
  optima: {
    example: '-i corpus.txt --trials 5',
    flags:
      '--input --method --trials --held-out --gold --model --iterations --tolerance --out --json',
    isLong: true,
  },
  cluster: { example: '--workers 2 --http 127.0.0.1:7471', flags: '--workers --data --http' },
  coordinator: {
    example: '--data /var/lib/lexalign',
    flags: '--data --redis --listen --http --token-file',
  },
  worker: {
    example: '--coordinator head:7470',
    flags: '--coordinator --listen --threads --token-file',
  },
  status: { example: '--cluster head:7470', flags: '--cluster --json' },
  fetch: {
    example: 'RUN -o links.txt --cluster head:7470',
    flags: '--cluster --output --save --out',
  },
  cancel: { example: 'RUN --cluster head:7470', flags: '--cluster' },
  retry: { example: 'RUN --cluster head:7470', flags: '--cluster' },
  health: { example: 'head:7470', flags: '' },
  fast_align: { example: '-i corpus.txt -d -o -v', flags: '' },
  atools: { example: '-i forward.txt -j reverse.txt -c grow-diag-final-and', flags: '' },
};

export function arrangeHelp(command: Command): void {
  const start = STARTS[command.name()];
  if (!start) return;
  const first = start.flags
    .split(' ')
    .flatMap((flag) => command.options.filter(({ long }) => long === flag))
    .map((option) => option.helpGroup(MOST_NEEDED));
  // Commander lists the groups in the order of their first flags.
  Object.assign(command, { options: [...new Set([...first, ...command.options])] });
  command.summary(command.description());
  command.description(
    `${command.summary()}\n\nExample:\n  lexalign ${command.name()} ${start.example}`,
  );
}

/** Call this only when help is asked for: a hidden flag is not suggested for a misspelled one. */
export function shortenHelp(command: Command): void {
  if (!STARTS[command.name()]?.isLong) return;
  const others = command.options.filter(({ helpGroupHeading }) => helpGroupHeading !== MOST_NEEDED);
  for (const option of others) option.hideHelp();
  command.addHelpOption(command.createOption('-h, --help').hideHelp());
  command.addHelpText('after', `\nFor all the flags, run: lexalign help ${command.name()}`);
}
