// What `--help` puts first for each command: an example, and the few flags that most people need.
import type { Command } from 'commander';

interface Start {
  example: string;
  flags: string;
}

const STARTS: Partial<Record<string, Start>> = {
  pair: {
    example: '-s examples/garden.en.txt -t examples/garden.fr.txt',
    flags: '--source --target --output --lines --format --min-confidence',
  },
  align: {
    example: '-i corpus.txt -o links.txt --save en-fr.model',
    flags: '--input --source --target --output --tokenize --save --gold',
  },
  apply: {
    example: 'en-fr.model -i new.txt --scores',
    flags: '--input --source --target --output --scores --jsonl',
  },
  filter: {
    example: 'en-fr.model crawled.txt --min-quality 0.5 -o kept.txt',
    flags: '--min-quality --output --rejected',
  },
  lexicon: { example: 'en-fr.model --format marian --top 50', flags: '--format --top --output' },
  phrases: {
    example: 'corpus.txt --links links.txt -o phrase-table.gz',
    flags: '--links --format --output --max-length --min-count',
  },
  project: {
    example: 'en-fr.model -i entities.jsonl --tokenize',
    flags: '--input --conll --json --tags --target --min-confidence --output',
  },
  symmetrize: { example: 'forward.txt reverse.txt', flags: '--heuristic --output' },
  eval: { example: '--gold test.gold links.txt', flags: '--gold --json' },
  view: {
    example: '-i corpus.txt --links links.txt -o view.html',
    flags: '--input --links --gold --output --edit',
  },
  sweep: {
    example: '-i corpus.txt --gold test.gold --threshold 0.3,0.5 --out sweep',
    flags: '--input --gold --test-gold --out --model --save-best',
  },
  optima: { example: '-i corpus.txt --trials 5', flags: '--input --method --trials --out' },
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
    .map((option) => option.helpGroup('Most needed:'));
  // Commander lists the groups in the order of their first flags.
  Object.assign(command, { options: [...new Set([...first, ...command.options])] });
  command.summary(command.description());
  command.description(
    `${command.summary()}\n\nExample:\n  lexalign ${command.name()} ${start.example}`,
  );
}
