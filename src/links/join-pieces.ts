// Gives the links of a long pair's pieces back to its line. See corpus/long-pairs.ts.
import type { Side } from '../corpus/corpus.js';
import { piecesOf, type Piece } from '../corpus/long-pairs.js';
import type { Decoded } from './decoded.js';
import { lineCount, link, sourceOf, targetOf } from './links.js';

/** A link counts in the piece that answers for its token on `side`, so none gets links from two. */
export function joinPieces(decoded: Decoded, cutLines: Uint32Array, side: Side): Decoded {
  if (cutLines.length === 0) return decoded;
  const { starts, links, posteriors, forward, reverse } = decoded;
  const pieces = piecesOf(cutLines);
  const lines = lineCount(decoded) - pieces.length;
  const found = Array.from({ length: lines }, (): { link: number; at: number }[] => []);
  for (let k = 0; k < lineCount(decoded); k++) {
    const piece = k < lines ? undefined : pieces[k - lines];
    for (let at = starts[k]; at < starts[k + 1]; at++) {
      const moved = piece ? moveLink(links[at], piece, side) : links[at];
      if (moved !== undefined) found[piece?.line ?? k].push({ link: moved, at });
    }
  }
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

function moveLink(found: number, piece: Piece, side: Side): number | undefined {
  const [i, j] = [sourceOf(found) + piece.source.from, targetOf(found) + piece.target.from];
  const position = side === 'source' ? i : j;
  return position >= piece[side].first && position < piece[side].end ? link(i, j) : undefined;
}

/** A piece's log-probability counts by the share of its generated tokens that it answers for. */
function joinScores(scores: Float64Array, pieces: readonly Piece[], side: Side): Float64Array {
  const joined = scores.slice(0, -pieces.length);
  pieces.forEach(({ line, [side]: { from, to, first, end } }, k) => {
    joined[line] += (scores[joined.length + k] * (end - first)) / (to - from);
  });
  return joined;
}
