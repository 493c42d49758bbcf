import { copyIn, wasm } from '../kernels/wasm.js';
import { writeLinks } from '../kernels/write-links.js';
import { lineCount, MAX_POSITION, type Links } from './links.js';

export const HEURISTICS = [
  'intersect',
  'union',
  'grow',
  'grow-diag',
  'grow-diag-final',
  'grow-diag-final-and',
] as const;
export type Heuristic = (typeof HEURISTICS)[number];

/** Merges the links of the two directions, line by line. It frees the module's memory. */
export function symmetrize(forward: Links, reverse: Links, heuristic: Heuristic): Links {
  const kind = HEURISTICS.indexOf(heuristic);
  const mostLinks = forward.links.length + reverse.links.length;
  wasm.freeAll();
  wasm.prepareSymmetrize(MAX_POSITION + 1, mostLinks);
  const [forwardLinks, reverseLinks] = [copyIn(forward.links), copyIn(reverse.links)];
  return writeLinks(lineCount(forward), mostLinks, (line, merged) =>
    wasm.symmetrizeLine(
      kind,
      forwardLinks + 4 * forward.starts[line],
      forwardLinks + 4 * forward.starts[line + 1],
      reverseLinks + 4 * reverse.starts[line],
      reverseLinks + 4 * reverse.starts[line + 1],
      merged,
    ),
  );
}
