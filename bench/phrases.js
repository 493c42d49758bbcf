// What `phrases` costs, and how its table compares with another extractor's.
//
//   node bench/phrases.js [CORPUS…]
//   node bench/phrases.js compare OURS THEIRS     two phrase tables of the same text and links
import { readFileSync, statSync } from 'node:fs';
import { linesOf, unpack } from './corpora.js';
import { align, BIN, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';
import { watched } from './watch-process.js';

const whole = (value) => Math.round(value).toLocaleString('en');

async function costs(specs) {
  printHeader(['Corpus', 'Format', 'Output, MB', 'CPU, s', 'Peak memory, MB', 'Scratch, MB']);
  for (const spec of specs) {
    const corpus = unpack(spec);
    const [{ links }, out] = [align(corpus), corpus.path('pairs')];
    for (const format of ['moses', 'glossary']) {
      const flags = ['--links', links, '--format', format, '-o', out, '--threads', '2', '-q'];
      const run = await watched(BIN, ['phrases', corpus.joined, ...flags]);
      const bytes = [2 ** 20 * run.megabytes, run.scratchBytes];
      const figures = [statSync(out).size / 1e6, run.cpuSeconds, ...bytes.map((x) => x / 1e6)];
      printRow([`\`${spec}\``, `\`${format}\``, ...figures.map(whole)]);
    }
  }
}

function readTable(path) {
  const rows = linesOf(readFileSync(path, 'utf8')).map((line) => {
    const [source, target, ...fields] = line.split(' ||| ');
    const [scores, links, counts] = fields.map((field) => field.trim().split(' '));
    return [`${source} ||| ${target}`, { scores, links: `${links}`, counts: `${counts}` }];
  });
  return new Map(rows);
}

function compare(paths) {
  const [ours, theirs] = paths.map(readTable);
  const both = [...ours].flatMap(([key, row]) => (theirs.has(key) ? [[row, theirs.get(key)]] : []));
  const same = (field) => both.filter(([a, b]) => a[field] === b[field]).length;
  const gaps = [0, 1, 2, 3].map((k) =>
    both.reduce((most, [a, b]) => Math.max(most, Math.abs(a.scores[k] / b.scores[k] - 1)), 0),
  );
  printHeader(['Ours', 'Theirs', 'In both', 'Same links', 'Same counts', 'Largest relative gaps']);
  printRow([
    ...[ours.size, theirs.size, both.length, same('links'), same('counts')].map(whole),
    gaps.map((gap) => gap.toExponential(1)).join(', '),
  ]);
}

const words = process.argv.slice(2);
if (words[0] === 'compare') compare(words.slice(1));
else await costs(words.length > 0 ? words : [sized('hansards', 'xlwa-es')]);
