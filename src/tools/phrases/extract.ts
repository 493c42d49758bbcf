// The phrase pairs that agree with a line's links (Koehn, Och and Marcu 2003, §3.1).
import { MAX_TOKENS } from '../../text/corpus/corpus.js';
import { sourceOf, targetOf } from '../../text/links/links.js';
import type { LinkedLine } from './linked-lines.js';

/** Source words [i0, i1] and target words [j0, j1], which have the links [first, last). */
export interface PairPlace extends Record<'i0' | 'i1' | 'j0' | 'j1' | 'first' | 'last', number> {
  /** Whether the target's first and last words have links. */
  isTight: boolean;
}

/** Returns a function that gives `use` each pair of a line. A pair has a link, and none that leaves it. */
export function pairExtractor(
  maxLength: number,
  use: (line: LinkedLine, place: PairPlace) => void,
): (line: LinkedLine) => void {
  /** For each target position, the links of all the positions before it. */
  const linksBefore = new Int32Array(MAX_TOKENS + 1);
  const isFree = (j: number): boolean => linksBefore[j] === linksBefore[j + 1];

  return (line) => {
    const { source, target, links } = line;
    linksBefore.fill(0, 0, target.length + 1);
    for (const link of links) linksBefore[targetOf(link) + 1]++;
    for (let j = 0; j < target.length; j++) linksBefore[j + 1] += linksBefore[j];

    // Source words [i0, i1] have links [first, last), which reach target words [least, most].
    for (let i0 = 0, first = 0; i0 < source.length; i0++) {
      while (first < links.length && sourceOf(links[first]) < i0) first++;
      let least = MAX_TOKENS;
      let most = -1;
      let last = first;
      for (let i1 = i0; i1 < Math.min(source.length, i0 + maxLength); i1++) {
        for (; last < links.length && sourceOf(links[last]) === i1; last++) {
          least = Math.min(least, targetOf(links[last]));
          most = Math.max(most, targetOf(links[last]));
        }
        if (most < 0 || linksBefore[most + 1] - linksBefore[least] > last - first) continue;
        // The target phrase may take in words without links at either end.
        for (let j0 = least; j0 >= 0 && most - j0 < maxLength; j0--) {
          if (j0 < least && !isFree(j0)) break;
          for (let j1 = most; j1 < Math.min(target.length, j0 + maxLength); j1++) {
            if (j1 > most && !isFree(j1)) break;
            use(line, { i0, i1, j0, j1, first, last, isTight: j0 === least && j1 === most });
          }
        }
      }
    }
  };
}
