// What learning from a sample costs in accuracy: by corpus size, for another domain, and for rare words.
import { readFileSync } from 'node:fs';
import { linesOf, writeLines } from './corpora.js';
import { align, printHeader, printRow, score } from './measure.js';
import { sized } from './toy.js';

const SAMPLE = sized(undefined, 100);
/** Such a word is most likely not in the sample. */
const RARE = 3;

/** The Hansards, with a last tenth of Romanian and English news whose gold is scored. */
function withOtherDomain(corpusOf) {
  const [usual, other] = [corpusOf('hansards:225000'), corpusOf('roen:24552')];
  const lines = [usual, other].flatMap(({ joined }) => linesOf(readFileSync(joined, 'utf8')));
  return { ...other, joined: writeLines(other.path('mixed.txt'), lines) };
}

/** The share of the sure test links of rare source words that were found, in percent. */
function rareRecall({ joined, test }, links) {
  const sources = linesOf(readFileSync(joined, 'utf8')).map((line) =>
    line.split(' ||| ')[0].split(' '),
  );
  const counts = new Map();
  for (const words of sources)
    for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  const gold = linesOf(readFileSync(test, 'utf8'));
  const found = linesOf(readFileSync(links, 'utf8')).slice(-gold.length);
  const hits = sources
    .slice(-gold.length)
    .flatMap((words, k) =>
      (gold[k].match(/\d+-\d+/g) ?? [])
        .filter((link) => counts.get(words[parseInt(link)]) <= RARE)
        .map((link) => found[k].split(' ').includes(link)),
    );
  return `${((100 * hits.filter(Boolean).length) / hits.length).toFixed(0)}% of ${hits.length}`;
}

export function sampling(corpusOf) {
  const cases = [
    ['`roen`', corpusOf('roen'), sized(5000, 50)],
    ['`hansards:100000`', corpusOf('hansards:100000'), SAMPLE],
    ['`hansards:247878`', corpusOf('hansards:247878'), SAMPLE],
    ['The Hansards, then a tenth of `roen`', withOtherDomain(corpusOf), SAMPLE],
  ];
  printHeader(['Corpus', '`--sample`', 'Dev AER', 'Test AER', 'Links of rare words']);
  for (const [name, corpus, size] of cases.slice(sized(0, -1))) {
    for (const sample of ['all', size]) {
      const { aer, links } = align(corpus, sample ? `--sample ${sample}` : '');
      const dev = score(corpus.dev, links).aer;
      printRow([
        sample === 'all' ? name : '',
        String(sample ?? 'default'),
        dev,
        aer,
        rareRecall(corpus, links),
      ]);
    }
  }
}
