// What gold links teach: test AER after --learn-from the dev gold, or some of it.
import { readFileSync, writeFileSync } from 'node:fs';
import { train } from '../dist/src/index.js';
import { randomSource } from '../test/support/synthetic.js';
import { GOLD_CORPORA, linesOf, pairsOf, writeLines } from './corpora.js';
import { lineChart } from './line-chart.js';
import { align, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

const SIZES = sized([10, 30, 100, 300], [10, 300]);

/** The dev lines, each with its number in the corpus and its links. */
function devLines(corpus) {
  const [, path, fromEnd] = /(.*)@(.*)/.exec(corpus.dev);
  const pairs = pairsOf(corpus);
  return linesOf(readFileSync(path, 'utf8')).map((links, k) => {
    const index = pairs.length + Number(fromEnd) + k;
    return { number: index + 1, links, pair: pairs[index] };
  });
}

function sortedBy(items, keys) {
  return [...items.keys()].sort((a, b) => keys[a] - keys[b]).map((k) => items[k]);
}

function shuffled(items, seed) {
  return sortedBy(items, items.map(randomSource(seed)));
}

function aerAfter(corpus, lines) {
  const rows = lines.map(({ number, links }) => `${number}\t${links}`);
  return align(
    corpus,
    `--learn-from ${writeLines(corpus.path('gold'), ['# lexalign gold 1', ...rows])}`,
  ).aer;
}

export function learning(corpusOf) {
  printHeader(['Corpus', 'Gold pairs', 'AER without', 'with them', 'CPU time, against without']);
  for (const corpus of GOLD_CORPORA.map(corpusOf)) {
    const [plain, taught] = [align(corpus), align(corpus, `--learn-from ${corpus.dev}`)];
    const cost = `${(taught.cpuSeconds / plain.cpuSeconds).toFixed(1)}×`;
    printRow([`\`${corpus.spec}\``, String(devLines(corpus).length), plain.aer, taught.aer, cost]);
  }
}

/** Also draws the docs' chart. */
export function learningCurve(corpusOf) {
  printHeader(['Gold pairs', '0', ...SIZES.map(String)]);
  const series = GOLD_CORPORA.map(corpusOf).map((corpus) => {
    const [lines, plain] = [shuffled(devLines(corpus), 1), align(corpus).aer];
    const aers = SIZES.filter((size) => size <= lines.length).map((size) =>
      aerAfter(corpus, lines.slice(0, size)),
    );
    printRow([`\`${corpus.spec}\``, plain, ...SIZES.map((_, k) => aers[k] ?? '')]);
    return { name: corpus.spec, values: [plain, ...aers].map((aer) => 100 * (1 - aer / plain)) };
  });
  const chart = lineChart({
    steps: [0, ...SIZES],
    series,
    x: 'gold pairs',
    y: 'fewer errors on test, %',
  });
  const inDocs = new URL('../docs/images/learning-curve.svg', import.meta.url);
  writeFileSync(sized(inDocs, '/dev/null'), chart);
}

const tokensOf = ({ pair }) => pair.join(' ').split(' ').length;

/** Correcting a line takes time by its length, so each pick gets the tokens of 30 average lines. */
export async function unsure(corpusOf) {
  printHeader(['Corpus', 'At random, mean of 3', 'Least sure links', 'Lowest quality']);
  for (const corpus of GOLD_CORPORA.slice(1).map(corpusOf)) {
    const lines = devLines(corpus);
    const budget = (30 * lines.reduce((sum, line) => sum + tokensOf(line), 0)) / lines.length;
    const aerOfFirst = (ranked) => {
      let spent = 0;
      return aerAfter(
        corpus,
        ranked.filter((line) => (spent += tokensOf(line)) <= budget),
      );
    };
    const aligner = await train({ input: corpus.joined });
    const found = await aligner.align(
      lines.map(({ pair }) => pair),
      { scores: true, threshold: 0.05 },
    );
    const doubts = found.map(
      ({ posteriors = [] }, k) =>
        -posteriors.reduce((sum, p) => sum + p * (1 - p), 0) / tokensOf(lines[k]),
    );
    const scored = await aligner.align(
      lines.map(({ pair }) => pair),
      { scores: true },
    );
    const qualities = scored.map(({ quality = 1 }) => quality);
    const random = sized([1, 2, 3], [1]).map((seed) => aerOfFirst(shuffled(lines, seed)));
    printRow([
      `\`${corpus.spec}\``,
      random.reduce((sum, aer) => sum + aer) / random.length,
      ...[doubts, qualities].map((keys) => aerOfFirst(sortedBy(lines, keys))),
    ]);
  }
}
