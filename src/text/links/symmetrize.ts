import { copyAllIn, wasm } from '../../runtime/kernels/wasm.js';
import { choiceOption } from '../../runtime/options/option.js';
import { writeLinks } from './write-links.js';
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

export const SYMMETRIZE = choiceOption('how both directions are merged', HEURISTICS, 'grow-diag');

/** Merges the links of the two directions, line by line. It frees the module's memory. */
export function symmetrize(forward: Links, reverse: Links, heuristic: Heuristic): Links {
  const kind = HEURISTICS.indexOf(heuristic);
  const mostLinks = forward.links.length + reverse.links.length;
  wasm.freeAll();
  const line = wasm.newLine(MAX_POSITION + 1, mostLinks);
  const both = copyAllIn(forward.starts, forward.links, reverse.starts, reverse.links);
  return writeLinks(lineCount(forward), mostLinks, (from, to, ...out) =>
    wasm.symmetrizeLines(line, from, to, kind, ...both, ...out),
  );
}
