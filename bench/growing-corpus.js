// A corpus of any size from the Hansards, whose vocabulary goes on growing by the text's own law.
import { appendFileSync, readFileSync } from 'node:fs';
import { randomSource } from '../test/support/synthetic.js';
import { linesOf } from './corpora.js';

/** Real text brings no new words as frequent as these. */
const CORE_WORDS = 2000;
/** The dev and test pairs lie within these, so the corpus ends with them as they are. */
const LAST_LINES = 1000;
const LINES_PER_WRITE = 50_000;

/** Counts a side's words, and fits Heaps' law, words ∝ lines^β, to its first tenth and its whole. */
function readSide(path) {
  const lines = linesOf(readFileSync(path, 'utf8'));
  const counts = new Map();
  let inFirstTenth;
  for (const [k, line] of lines.entries()) {
    if (k === Math.floor(lines.length / 10)) inFirstTenth = counts.size;
    for (const word of line.split(' ')) counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  const rare = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).slice(CORE_WORDS);
  return { lines, rare, words: counts.size, beta: Math.log10(counts.size / inFirstTenth) };
}

/** The side's lines in one copy, where as many words as the law adds have a new spelling. */
function copyOf({ lines, rare, words, beta }, copy, random) {
  const added = copy === 0 ? 0 : words * ((copy + 1) ** beta - copy ** beta);
  const renamed = new Set(rare.filter(() => random() < added / rare.length));
  const respell = (word) => (renamed.has(word) ? `${word}~${copy}` : word);
  return (k) => lines[k].split(' ').map(respell).join(' ');
}

/** Returns `corpus` with `pairs` lines in its joined file. */
export function grow(corpus, pairs) {
  const joined = corpus.path(`grown-${pairs}.txt`);
  const sides = [corpus.source, corpus.target].map(readSide);
  const length = sides[0].lines.length - LAST_LINES;
  const random = randomSource(1);
  const write = (copy, from, to) => {
    const [source, target] = sides.map((side) => copyOf(side, copy, random));
    for (let start = from; start < to; start += LINES_PER_WRITE) {
      const batch = { length: Math.min(LINES_PER_WRITE, to - start) };
      const lines = Array.from(batch, (_, k) => `${source(start + k)} ||| ${target(start + k)}\n`);
      appendFileSync(joined, lines.join(''));
    }
  };
  for (let copy = 0, left = pairs - LAST_LINES; left > 0; copy++, left -= length) {
    write(copy, 0, Math.min(left, length));
  }
  write(0, length, length + LAST_LINES);
  return { ...corpus, joined, betas: sides.map(({ beta }) => beta) };
}
