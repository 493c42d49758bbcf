// A pair's memory goes by its cells, so a very long one is aligned in overlapping pieces along its
// diagonal. Each piece answers for the middle half of its tokens.
import { MAX_PARTITION_LINES, type Sentences, type Side } from './corpus.js';

const MOST_WHOLE_CELLS = 2 ** 20;
const PIECE_CELLS = 2 ** 18;

/** How many pieces a pair of these lengths is cut into, or 0 if it stays whole. */
export function pieceCount(sourceLength: number, targetLength: number): number {
  const cells = sourceLength * targetLength;
  return cells <= MOST_WHOLE_CELLS ? 0 : Math.ceil(2 * Math.sqrt(cells / PIECE_CELLS));
}

/** Where a piece lies on one side: its tokens are `[from, to)`, and it answers for `[first, end)`. */
export type Window = Record<'from' | 'to' | 'first' | 'end', number>;

export type Piece = Record<Side, Window> & { line: number };

/** A line's number, and the lengths of its two sides. */
const ITEMS = 3;

function windowOf(length: number, piece: number, count: number): Window {
  const at = (place: number): number =>
    Math.max(0, Math.min(length, Math.floor((length * place) / count)));
  return { from: at(piece - 0.5), to: at(piece + 1.5), first: at(piece), end: at(piece + 1) };
}

export function piecesOf(cutLines: Uint32Array): Piece[] {
  return Array.from({ length: cutLines.length / ITEMS }, (_, k) => {
    const [line, l, m] = cutLines.subarray(ITEMS * k, ITEMS * (k + 1));
    const count = pieceCount(l, m);
    return Array.from({ length: count }, (_, piece) => ({
      line,
      source: windowOf(l, piece, count),
      target: windowOf(m, piece, count),
    }));
  }).flat();
}

/** Empties the lines that are too long, which `cutLines` lists, and appends their pieces as lines. */
export function cutLongPairs(sentences: Sentences): Sentences & { cutLines: Uint32Array } {
  const cutLines = linesToCut(sentences.sourceStarts, sentences.targetStarts);
  if (cutLines.length === 0) return { ...sentences, cutLines };
  const pieces = piecesOf(cutLines);
  const [sourceStarts, sourceWords] = cutSide(sentences, 'source', pieces);
  const [targetStarts, targetWords] = cutSide(sentences, 'target', pieces);
  return { sourceStarts, sourceWords, targetStarts, targetWords, cutLines };
}

function linesToCut(sourceStarts: Uint32Array, targetStarts: Uint32Array): Uint32Array {
  const cut: number[] = [];
  const lines = sourceStarts.length - 1;
  // The reader leaves room for all the pieces. A corpus that release 0.1.0 stored may have none.
  for (let line = 0, room = MAX_PARTITION_LINES - lines; line < lines; line++) {
    const l = sourceStarts[line + 1] - sourceStarts[line];
    const m = targetStarts[line + 1] - targetStarts[line];
    const count = pieceCount(l, m);
    if (count === 0 || count > room) continue;
    cut.push(line, l, m);
    room -= count;
  }
  return Uint32Array.from(cut);
}

function cutSide(
  sentences: Sentences,
  side: Side,
  pieces: readonly Piece[],
): [starts: Uint32Array, words: Uint32Array] {
  const [allStarts, allWords] = [sentences[`${side}Starts`], sentences[`${side}Words`]];
  const wordsOf = (line: number): Uint32Array =>
    allWords.subarray(allStarts[line], allStarts[line + 1]);
  const lines = Array.from({ length: allStarts.length - 1 }, (_, line) => wordsOf(line));
  for (const { line, [side]: window } of pieces) {
    lines[line] = new Uint32Array(0);
    lines.push(wordsOf(line).subarray(window.from, window.to));
  }
  const starts = new Uint32Array(lines.length + 1);
  lines.forEach(({ length }, k) => (starts[k + 1] = starts[k] + length));
  const words = new Uint32Array(starts[lines.length]);
  lines.forEach((line, k) => words.set(line, starts[k]));
  return [starts, words];
}
