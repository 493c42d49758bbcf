// What dictionaries are worth.
import { readFileSync } from 'node:fs';
import { linesOf, pairsOf, SMALL_CORPORA, writeLines } from './corpora.js';
import { align, printHeader, printRow } from './measure.js';

/** The word pairs that the dev set's gold links join. No test link goes into it. */
function devDictionary(corpus) {
  const [, path, fromEnd] = /(.*)@(.*)/.exec(corpus.dev);
  const pairs = pairsOf(corpus).slice(Number(fromEnd));
  const entries = linesOf(readFileSync(path, 'utf8')).flatMap((line, k) => {
    const [source, target] = pairs[k].map((side) => side.split(' '));
    return [...line.matchAll(/(\d+)-(\d+)/g)].map(([, i, j]) => `${source[i]}\t${target[j]}`);
  });
  return [...new Set(entries)];
}

export function dictionary(corpusOf) {
  printHeader(['Corpus', 'Entries', '`joint`', 'with them', '`loglinear`', 'with them']);
  for (const corpus of SMALL_CORPORA.map(corpusOf)) {
    const entries = devDictionary(corpus);
    const flag = `--dictionary ${writeLines(corpus.path('dictionary'), entries)}`;
    const aers = ['joint', 'loglinear'].flatMap((model) =>
      ['', flag].map((more) => align(corpus, `--model ${model} ${more}`).aer),
    );
    printRow([`\`${corpus.spec}\``, String(entries.length), ...aers]);
  }
}
