// The phrase pairs that agree with a line's links (Koehn, Och and Marcu 2003, §3.1).
import { MAX_TOKENS, type Side } from '../corpus/corpus.js';
import { sourceOf, targetOf } from '../links/links.js';
import { gridLength, setLink } from './grid.js';
import type { LinkedLine } from './linked-lines.js';
import { CountedRecord } from './sorting/records.js';

/**
 * Returns a function that gives `use` each pair of a line, as `target END source END grid`. A pair has
 * a link, and none that leaves it.
 */
export function pairExtractor(
  maxLength: number,
  ends: Record<Side, number>,
  use: (record: CountedRecord) => void,
): (line: LinkedLine) => void {
  const record = new CountedRecord();
  record.count = 1;
  /** For each target position, the links of all the positions before it. */
  const linksBefore = new Int32Array(MAX_TOKENS + 1);
  const isFree = (j: number): boolean => linksBefore[j] === linksBefore[j + 1];

  return ({ source, target, links }) => {
    linksBefore.fill(0, 0, target.length + 1);
    for (const link of links) linksBefore[targetOf(link) + 1]++;
    for (let j = 0; j < target.length; j++) linksBefore[j + 1] += linksBefore[j];

    // Source words [i0, i1] have links [first, last), which reach target words [least, most].
    for (let i0 = 0, first = 0; i0 < source.length; i0++) {
      while (first < links.length && sourceOf(links[first]) < i0) first++;
      let [least, most, last] = [MAX_TOKENS, -1, first];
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
            record.length = 0;
            for (let j = j0; j <= j1; j++) record.push(target[j]);
            record.push(ends.target);
            record.groupLength = record.length;
            for (let i = i0; i <= i1; i++) record.push(source[i]);
            record.push(ends.source);
            const grid = record.length;
            const m = i1 - i0 + 1;
            for (let k = gridLength(m, j1 - j0 + 1); k > 0; k--) record.push(0);
            for (let k = first; k < last; k++)
              setLink(record.values, grid, m, sourceOf(links[k]) - i0, targetOf(links[k]) - j0);
            use(record);
          }
        }
      }
    }
  };
}
