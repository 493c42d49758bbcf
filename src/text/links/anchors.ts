// Links that the text alone makes likely. They need no model, so they serve to check any aligner's links.
import { link } from './links.js';
import type { TokenPair } from './pair-tokens.js';

const LEAST_DICE = 0.2;
/** The score of two words that are spelled alike. It is above any Dice coefficient. */
const SAME_SPELLING = 2;
/** Longer pairs cost much and say little. */
const MOST_CELLS = 80 * 80;

/**
 * For each pair, the sorted links between two tokens that go with each other better than with any
 * other token there: they are spelled alike, or they occur together in the other pairs.
 */
export function anchorsOf(pairs: readonly TokenPair[]): number[][] {
  const ids = new Map<string, number>();
  const idOf = (word: string): number => ids.get(word) ?? ids.set(word, ids.size).size - 1;
  const numbered = pairs.map((pair) =>
    pair[0].length * pair[1].length > MOST_CELLS
      ? [[], []]
      : pair.map((side) => side.map((token) => idOf(stemOf(token)))),
  );
  const [sourceLines, targetLines] = [0, 1].map((k) => {
    const lines = Array.from(ids, (): number[] => []);
    numbered.forEach((pair, line) => new Set(pair[k]).forEach((id) => lines[id].push(line)));
    return lines;
  });
  const targetWords = numbered.map(([, target]) => [...new Set(target)]);
  const scores = numbered.map(([source]) => source.map((): number[] => []));
  const together = new Uint32Array(ids.size);
  sourceLines.forEach((lines, word) => {
    for (const line of lines) for (const other of targetWords[line]) together[other]++;
    // A pair is no evidence for itself, hence the 1.
    const score = (other: number): number =>
      other === word
        ? SAME_SPELLING
        : (2 * (together[other] - 1)) / (lines.length + targetLines[other].length);
    for (const line of lines) {
      const [source, target] = numbered[line];
      source.forEach((id, i) => id === word && (scores[line][i] = target.map(score)));
    }
    for (const line of lines) for (const other of targetWords[line]) together[other] = 0;
  });
  return scores.map(mutualBest);
}

/** A thousand lines repeat few words exactly, in a language with many endings or marks. */
function stemOf(token: string): string {
  return token
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/^(\p{L}{5})\p{L}+$/u, '$1');
}

function mutualBest(rows: readonly number[][]): number[] {
  return rows.flatMap((row, i) => {
    const best = Math.max(...row);
    const j = row.indexOf(best);
    const isAlone = row.lastIndexOf(best) === j && rows.every((own, k) => k === i || own[j] < best);
    return best >= LEAST_DICE && isAlone ? [link(i, j)] : [];
  });
}
