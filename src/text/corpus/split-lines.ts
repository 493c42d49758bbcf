import { firstAtLeast, shifted } from '../../runtime/arrays/arrays.js';
import type { Sentences } from './corpus.js';

/**
 * Cuts lines into the fewest even spans of about `mostCells` cells. They share the tokens' memory. With
 * `mostTokens`, no span has more tokens on a side.
 */
export function splitLines(
  sentences: Sentences,
  mostCells: number,
  mostTokens = Infinity,
): Sentences[] {
  const { sourceStarts, targetStarts } = sentences;
  const cellsBefore = cellsBeforeLines(sourceStarts, targetStarts);
  const lines = cellsBefore.length - 1;
  const count = Math.max(1, Math.round(cellsBefore[lines] / mostCells));
  const spans: Sentences[] = [];
  for (let k = 1, from = 0; k <= count; k++) {
    const end = k < count ? firstAtLeast(cellsBefore, (k * cellsBefore[lines]) / count) : lines;
    while (from < end) {
      const fitting = [sourceStarts, targetStarts].map(
        (starts) => firstAtLeast(starts, starts[from] + mostTokens + 1) - 1,
      );
      spans.push(linesOf(sentences, from, (from = Math.min(end, ...fitting))));
    }
  }
  return spans;
}

function cellsBeforeLines(sourceStarts: Uint32Array, targetStarts: Uint32Array): Float64Array {
  const before = new Float64Array(sourceStarts.length);
  for (let line = 1; line < before.length; line++) {
    const l = sourceStarts[line] - sourceStarts[line - 1];
    before[line] = before[line - 1] + l * (targetStarts[line] - targetStarts[line - 1]);
  }
  return before;
}

export function linesOf(sentences: Sentences, from: number, to: number): Sentences {
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const starts = sentences[`${side}Starts`].subarray(from, to + 1);
    const first = starts[0];
    return [shifted(starts, -first), sentences[`${side}Words`].subarray(first, starts[to - from])];
  });
  return {
    sourceStarts: source[0],
    sourceWords: source[1],
    targetStarts: target[0],
    targetWords: target[1],
  };
}
