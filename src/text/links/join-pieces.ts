// Gives the links of a long pair's pieces back to its line. See corpus/long-pairs.ts.
import type { Side } from '../corpus/corpus.js';
import { piecesOf, type Piece } from '../corpus/long-pairs.js';
import type { Decoded } from './decoded.js';
import { lineCount, link, sourceOf, targetOf } from './links.js';

/**
 * Pieces overlap, and each token belongs to one of them. A link is kept if the piece of its generated
 * token found it, or with merged directions the pieces of both its tokens. So a token at a piece's
 * edge, whose partner may lie outside, adds no link.
 */
export function joinPieces(decoded: Decoded, cutLines: Uint32Array, merge: string): Decoded {
  if (cutLines.length === 0) return decoded;
  const { starts, links, posteriors, forward, reverse } = decoded;
  const pieces = piecesOf(cutLines);
  const lines = lineCount(decoded) - pieces.length;
  const sides: Side[] =
    merge === 'forward' ? ['target'] : merge === 'reverse' ? ['source'] : ['source', 'target'];
  const votes = Array.from(
    { length: lines },
    () => new Map<number, { at: number; count: number }>(),
  );
  for (let k = 0; k < lineCount(decoded); k++) {
    const piece = k < lines ? undefined : pieces[k - lines];
    for (let at = starts[k]; at < starts[k + 1]; at++) {
      const moved = links[at] + (piece ? link(piece.source.from, piece.target.from) : 0);
      const own = votes[piece?.line ?? k];
      const count = sides.filter((side) => answersFor(piece, side, moved)).length;
      if (count > 0) own.set(moved, { at, count: count + (own.get(moved)?.count ?? 0) });
    }
  }
  const found = votes.map((own) =>
    [...own].flatMap(([moved, { at, count }]) =>
      count === sides.length ? { link: moved, at } : [],
    ),
  );
  const newStarts = new Uint32Array(lines + 1);
  found.forEach(({ length }, line) => (newStarts[line + 1] = newStarts[line] + length));
  const all = found.flatMap((own) => own.sort((a, b) => a.link - b.link));
  return {
    starts: newStarts,
    links: Uint32Array.from(all, (each) => each.link),
    ...(posteriors && { posteriors: Float32Array.from(all, ({ at }) => posteriors[at]) }),
    ...(forward && { forward: joinScores(forward, pieces, 'target') }),
    ...(reverse && { reverse: joinScores(reverse, pieces, 'source') }),
  };
}

function answersFor(piece: Piece | undefined, side: Side, found: number): boolean {
  const position = side === 'source' ? sourceOf(found) : targetOf(found);
  return !piece || (position >= piece[side].first && position < piece[side].end);
}

/** A piece's log-probability counts by the fraction of its generated tokens that it answers for. */
function joinScores(scores: Float64Array, pieces: readonly Piece[], side: Side): Float64Array {
  const joined = scores.slice(0, -pieces.length);
  pieces.forEach(({ line, [side]: { from, to, first, end } }, k) => {
    joined[line] += (scores[joined.length + k] * (end - first)) / (to - from);
  });
  return joined;
}
