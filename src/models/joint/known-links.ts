// Links that are given hold in both directions, because their cells outweigh all others.
import { piecesOf } from '../../text/corpus/long-pairs.js';
import type { GivenLinks } from '../../training/engine/engine.js';
import { log } from '../../runtime/kernels/math.js';
import { wasm } from '../../runtime/kernels/wasm.js';
import type { Decoded } from '../../text/links/decoded.js';
import {
  lineCount,
  LinksBuilder,
  linksOfLine,
  sourceOf,
  targetOf,
} from '../../text/links/links.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import type { Cells } from '../cells.js';

/** More than any ratio of two emissions and their jumps, and still far from overflow. */
const WEIGHT = 2 ** 44;

type Index = PartitionIndex & GivenLinks;

/** A line that the pass leaves out is empty, and so has none. */
function knownOf(index: Index, line: number): Uint32Array {
  const { knownStarts: starts, knownLinks: links, givenStarts, generatedStarts } = index;
  if (!starts || !links || line + 1 >= starts.length) return new Uint32Array(0);
  const l = givenStarts[line + 1] - givenStarts[line];
  const m = generatedStarts[line + 1] - generatedStarts[line];
  return linksOfLine({ starts, links }, line).filter((k) => sourceOf(k) < l && targetOf(k) < m);
}

/** Weighs the emissions of known links. */
export function holdKnownLinks({ pointer, size, rowOffsets }: Cells, index: Index): void {
  const values = new Float32Array(wasm.memory.buffer, pointer, size);
  for (let line = 0; line + 1 < (index.knownStarts?.length ?? 0); line++) {
    for (const link of knownOf(index, line))
      values[rowOffsets[index.generatedStarts[line] + targetOf(link)] + sourceOf(link)] *= WEIGHT;
  }
}

/** Takes that weight out of each line's log-probability of one side. */
export function unweigh(logProbabilities: Float64Array, index: Index, side: number): void {
  for (let line = 0; line + 1 < (index.knownStarts?.length ?? 0); line++) {
    const tokens = new Set(knownOf(index, line).map(side === 0 ? sourceOf : targetOf));
    logProbabilities[line] -= tokens.size * log(WEIGHT);
  }
}

/** A token with several known links shares its posterior among them, so a decoder may miss some. */
export function withKnownLinks(decoded: Decoded, index: Index): Decoded {
  const { knownStarts: starts, knownLinks: links } = index;
  if (!starts || !links) return decoded;
  const cut = new Set(piecesOf(index.cutLines).map(({ line }) => line));
  const [builder, posteriors] = [new LinksBuilder(), [] as number[]];
  for (let line = 0; line < lineCount(decoded); line++) {
    const found = new Map<number, number>();
    for (let k = decoded.starts[line]; k < decoded.starts[line + 1]; k++)
      found.set(decoded.links[k], decoded.posteriors?.[k] ?? 0);
    const known = cut.has(line) ? linksOfLine({ starts, links }, line) : knownOf(index, line);
    for (const link of known) found.set(link, 1);
    for (const [link, posterior] of [...found].sort(([a], [b]) => a - b)) {
      builder.add(link);
      posteriors.push(posterior);
    }
    builder.endLine();
  }
  const scores = decoded.posteriors && { posteriors: Float32Array.from(posteriors) };
  return { ...decoded, ...builder.take(), ...scores };
}
