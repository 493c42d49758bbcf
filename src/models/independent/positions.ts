// Model 2's table of positions, a(i | j, l, m).
import { bytesOf, copyBytes } from '../../runtime/arrays/arrays.js';
import { lengthsOf, PER_CELL, Segments } from '../../table/lengths.js';

export type Positions = { lengths: Uint32Array; positions: Float32Array };

/** Fills in the positions of `wanted`: as `known` has them where it does, and uniform otherwise. */
export function fillPositions(
  wanted: Positions,
  known: Partial<Positions>,
  withNull: boolean,
): void {
  const knownSegments = new Segments(known.lengths ?? new Uint32Array(0), PER_CELL);
  let start = 0;
  for (const key of wanted.lengths) {
    const [l, m] = lengthsOf(key);
    const segment = wanted.positions.subarray(start, (start += PER_CELL(l, m)));
    const learned = known.positions && knownSegments.of(key, known.positions);
    if (learned) copyBytes(bytesOf(learned), bytesOf(segment));
    else segment.fill(1 / (withNull ? l + 1 : l));
    if (!withNull) for (let j = 0; j < m; j++) segment[j * (l + 1)] = 0;
  }
}
