import { firstAtLeast } from '../../runtime/arrays/arrays.js';
import type { Sentences } from './corpus.js';

/** Cuts lines into the fewest even runs of about `mostCells` cells. They share the tokens' memory. */
export function splitLines(sentences: Sentences, mostCells: number): Sentences[] {
  const { sourceStarts, targetStarts } = sentences;
  const cellsBefore = new Float64Array(sourceStarts.length);
  for (let line = 1; line < cellsBefore.length; line++) {
    const cells =
      (sourceStarts[line] - sourceStarts[line - 1]) * (targetStarts[line] - targetStarts[line - 1]);
    cellsBefore[line] = cellsBefore[line - 1] + cells;
  }
  const [lines, total] = [cellsBefore.length - 1, cellsBefore[cellsBefore.length - 1]];
  const count = Math.round(total / mostCells);
  const cuts = Array.from({ length: count - 1 }, (_, k) =>
    firstAtLeast(cellsBefore, ((k + 1) * total) / count),
  );
  const bounds = [...new Set([0, ...cuts, lines])];
  return bounds.slice(1).map((to, k) => linesOf(sentences, bounds[k], to));
}

export function linesOf(sentences: Sentences, from: number, to: number): Sentences {
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const starts = sentences[`${side}Starts`].subarray(from, to + 1);
    const first = starts[0];
    return [
      starts.map((start) => start - first),
      sentences[`${side}Words`].subarray(first, starts[to - from]),
    ];
  });
  return {
    sourceStarts: source[0],
    sourceWords: source[1],
    targetStarts: target[0],
    targetWords: target[1],
  };
}
