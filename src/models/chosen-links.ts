// Turns the tokens' choices into links.
import { copyIn, wasm } from '../runtime/kernels/wasm.js';
import type { Links } from '../text/links/links.js';
import { symmetrize, type Heuristic } from '../text/links/symmetrize.js';
import { writeLinks } from '../text/links/write-links.js';
import type { Direction } from '../table/index-partition.js';

/** One direction's links, or both merged by a heuristic. */
export type Merge = Direction | Heuristic;

export function mergeLinks(merge: Merge, linksOf: (direction: Direction) => Links): Links {
  if (merge === 'forward' || merge === 'reverse') return linksOf(merge);
  return symmetrize(linksOf('forward'), linksOf('reverse'), merge);
}

/** `starts` has the sentences of the side that `direction` generates, whose tokens chose. */
export function chosenLinks(
  starts: Uint32Array,
  choices: Uint16Array,
  direction: Direction,
): Links {
  wasm.freeAll();
  const [tokenStarts, chosen] = [copyIn(starts), copyIn(choices)];
  return writeLinks(starts.length - 1, choices.length, (from, to, ...out) =>
    wasm.linksOfChoices(from, to, tokenStarts, chosen, direction === 'forward', ...out),
  );
}
