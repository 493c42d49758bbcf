// What pair scores and dictionaries are worth.
import { readFileSync } from 'node:fs';
import { Aligner } from '../dist/src/index.js';
import { linesOf, SMALL_CORPORA, writeLines } from './corpora.js';
import { align, printHeader, printRow } from './measure.js';

const pairsOf = (corpus) =>
  linesOf(readFileSync(corpus.joined, 'utf8')).map((line) => line.split(' ||| '));

/** The chance that a true pair outscores a false one. */
function areaUnderCurve(trueScores, falseScores) {
  const wins = trueScores.map((a) =>
    falseScores.reduce((sum, b) => sum + (a > b) + (a === b) / 2, 0),
  );
  return wins.reduce((sum, count) => sum + count) / (trueScores.length * falseScores.length);
}

export async function scores(corpusOf) {
  const training = corpusOf('hansards:100000');
  const seen = new Set(pairsOf(training).map(String));
  const unseen = pairsOf(corpusOf('hansards:247878'))
    .slice(200_000)
    .filter((pair) => !seen.has(String(pair)))
    .slice(0, 5000);
  const shuffled = unseen.map(([source], k) => [
    source,
    unseen[(k * 1103 + 2501) % unseen.length][1],
  ]);
  printHeader(['Model', 'AUC, forward', 'AUC, reverse', 'AUC, their sum']);
  for (const model of ['joint', 'loglinear']) {
    align(training, `--model ${model} --save ${training.path('model')}`);
    const aligner = await Aligner.load(training.path('model'));
    const results = [
      await aligner.align(unseen, { scores: true }),
      await aligner.align(shuffled, { scores: true }),
    ];
    const measures = [(a) => a.forward, (a) => a.reverse, (a) => a.forward + a.reverse];
    printRow([
      `\`${model}\``,
      ...measures.map((measure) =>
        areaUnderCurve(...results.map((all) => all.map(measure))).toFixed(3),
      ),
    ]);
  }
}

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
