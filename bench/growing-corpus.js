// A corpus of any size from the Hansards, whose vocabulary goes on growing by the text's own law.
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomSource } from '../test/support/synthetic.js';
import { linesOf } from './corpora.js';
import { sized } from './toy.js';

/** Real text brings no new words as frequent as these. */
const CORE_WORDS = sized(2000, 20);
/** The dev and test pairs lie within these, so the corpus ends with them as they are. */
const LAST_LINES = sized(1000, 60);
const LINES_PER_WRITE = 50_000;

/** Numbers a side's words, and fits Heaps' law, words ∝ lines^β, to its first tenth and its whole. */
function readSide(path) {
  const [ids, counts] = [new Map(), []];
  const text = linesOf(readFileSync(path, 'utf8'));
  let inFirstTenth;
  const lines = text.map((line, k) => {
    if (k === Math.floor(text.length / 10)) inFirstTenth = ids.size;
    return line.split(' ').map((word) => {
      if (!ids.has(word)) ids.set(word, counts.push(0) - 1);
      counts[ids.get(word)]++;
      return ids.get(word);
    });
  });
  const rare = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(CORE_WORDS);
  return { text, lines, rare, words: [...ids.keys()], beta: Math.log10(ids.size / inFirstTenth) };
}

/** The side's lines in one copy, where as many words as the law adds have a new spelling. */
function copyOf({ text, lines, rare, words, beta }, copy, random) {
  const added = copy === 0 ? 0 : words.length * ((copy + 1) ** beta - copy ** beta);
  const isRenamed = new Uint8Array(words.length);
  for (const id of rare) isRenamed[id] = random() < added / rare.length;
  const spell = (id) => (isRenamed[id] ? `${words[id]}~${copy}` : words[id]);
  return (k) => (lines[k].some((id) => isRenamed[id]) ? lines[k].map(spell).join(' ') : text[k]);
}

/** Returns `corpus` with `pairs` lines: in one file, or in a folder of so many `shards` of equal length. */
export function grow(corpus, pairs, shards) {
  const joined = corpus.path(shards ? `grown-${pairs}-in-${shards}` : `grown-${pairs}.txt`);
  if (shards) mkdirSync(joined);
  const sides = [corpus.source, corpus.target].map(readSide);
  const length = sides[0].lines.length - LAST_LINES;
  const [random, shardLines] = [randomSource(1), Math.ceil(pairs / (shards ?? 1))];
  let written = 0;
  const write = (copy, from, to) => {
    const [source, target] = sides.map((side) => copyOf(side, copy, random));
    for (let start = from; start < to;) {
      const batch = {
        length: Math.min(LINES_PER_WRITE, to - start, shardLines - (written % shardLines)),
      };
      const lines = Array.from(batch, (_, k) => `${source(start + k)} ||| ${target(start + k)}\n`);
      const shard = String(Math.floor(written / shardLines)).padStart(3, '0');
      appendFileSync(shards ? join(joined, shard) : joined, lines.join(''));
      [start, written] = [start + lines.length, written + lines.length];
    }
  };
  for (let copy = 0, left = pairs - LAST_LINES; left > 0; copy++, left -= length) {
    write(copy, 0, Math.min(left, length));
  }
  write(0, length, length + LAST_LINES);
  return { ...corpus, joined, betas: sides.map(({ beta }) => beta) };
}
