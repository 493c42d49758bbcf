// The default model on text with a crawl's faults, with its sample and without.
import { readFileSync } from 'node:fs';
import { randomSource } from '../test/support/synthetic.js';
import { linesOf, writeLines } from './corpora.js';
import { align, printHeader, printRow } from './measure.js';
import { sized } from './toy.js';

/** The dev and test pairs lie within these last lines, which stay as they are. */
const LAST_LINES = sized(500, 60);

const random = randomSource(1);
const below = (limit) => Math.floor(limit * random());
const linesIn = ({ joined }) => linesOf(readFileSync(joined, 'utf8'));

function changed(corpus, change) {
  const lines = linesIn(corpus);
  const all = [...change(lines.slice(0, -LAST_LINES)), ...lines.slice(-LAST_LINES)];
  return { ...corpus, joined: writeLines(corpus.path('changed.txt'), all) };
}

/** An address, a number or some letters. */
function junkWord() {
  const letters = () => below(36 ** 8).toString(36);
  return [`https://example.org/${letters()}/${letters()}`, below(1e9), letters()][below(3)];
}

function crawled(line) {
  const junkSide = () => Array.from({ length: 3 + below(23) }, junkWord).join(' ');
  if (random() < 0.3) return `${junkSide()} ||| ${junkSide()}`;
  const word = junkWord();
  return `${line.replace(' ||| ', ` ${word} ||| `)} ${word}`;
}

function withRepeats(lines) {
  const short = lines.filter((line) => line.length < 80).slice(0, 50);
  return lines.flatMap((line) => [
    line,
    ...Array.from({ length: 24 }, () => short[below(short.length)]),
  ]);
}

export function sampling(corpusOf) {
  const usual = linesIn(corpusOf('hansards:200000'));
  const texts = {
    'A crawl': changed(corpusOf('hansards:210000'), (lines) => lines.map(crawled)),
    Repeats: changed(corpusOf('hansards:10000'), withRepeats),
    'A minority': changed(corpusOf('tsinghua-zh'), (lines) => [...usual, ...lines]),
  };
  printHeader(['Text', 'AER', 'CPU, s', 'MB', 'With `--sample all`: AER', 'CPU, s', 'MB']);
  for (const [name, corpus] of Object.entries(texts)) {
    const cells = ['', '--sample all'].flatMap((flags) => {
      const { aer, cpuSeconds, megabytes } = align(corpus, `--threads 2 ${flags}`);
      return [aer, cpuSeconds.toFixed(0), megabytes.toFixed(0)];
    });
    printRow([name, ...cells]);
  }
}
