// Puts a pretrained encoder's evidence into the emissions, as far as it deserves trust in each pair.
// The constants were chosen on dev sets.
import { UNREAD } from '../../encoder/choice.js';
import { exp, log } from '../../runtime/kernels/math.js';
import { wasm } from '../../runtime/kernels/wasm.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import type { Cells } from '../cells.js';

/** Turns cosines into logits. */
const SHARPNESS = 45;
/** The encoder speaks for a link whose log-probability is above minus this, and else against. */
const EVEN = 4.5;
/** No link is ruled out by more than this, which also keeps emissions within 32-bit floats. */
const LEAST_LOG = -20;
/** A posterior above this is a link that the tables are sure of. */
const SURE = 0.9;

/** Each power is given at no trust and at full trust. */
type Powers = readonly [number, number];
const ENCODER_POWER: Powers = [0.15, 1.25];
const TABLE_POWER: Powers = [1, 0.15];

/** Jumps that were learned beside weak evidence are too strict beside an encoder's. */
export const LOOSENING = 0.6;

export interface Opinion {
  /** For each cell, by rows: the mean of its log-probabilities in its row and its column. NaN says nothing. */
  logs: Float64Array;
  /** From 0 to 1. */
  trust: number;
}

/** The cells must hold the mean posteriors of the tables alone. */
export function opinionsOf(
  cosines: readonly (Float32Array | undefined)[],
  cells: Cells,
  index: PartitionIndex,
): (Opinion | undefined)[] {
  return cosines.map((own, line) => own && opinionOf(own, rowsOf(cells, index, line)));
}

/**
 * An encoder that knows both languages gives most words one clear partner, which chooses them too.
 * The more links the tables are sure of, the more such partners it takes to be trusted.
 */
function opinionOf(cosines: Float32Array, posteriors: Float32Array[]): Opinion | undefined {
  if (posteriors.length === 0) return undefined;
  const width = posteriors[0].length;
  const weights = Float64Array.from(cosines, (cosine) => exp(SHARPNESS * (cosine - 1)));
  const rows = new Float64Array(posteriors.length);
  const columns = new Float64Array(width);
  weights.forEach((weight, cell) => {
    rows[Math.floor(cell / width)] += weight;
    columns[cell % width] += weight;
  });
  let partners = 0;
  let sureLinks = 0;
  const logs = weights.map((weight, cell) => {
    const j = Math.floor(cell / width);
    const i = cell % width;
    if (cosines[cell] === UNREAD) return NaN;
    partners += weight / Math.max(rows[j], columns[i]);
    if (posteriors[j][i] > SURE) sureLinks++;
    return Math.max(LEAST_LOG, log(weight / Math.sqrt(rows[j] * columns[i])));
  });
  const clarity = (partners - sureLinks / 4) / Math.min(width, rows.length);
  return { logs, trust: Math.max(0, Math.min(1, (clarity - 0.28) / 0.3)) };
}

/** The cells must hold the tables' emissions. */
export function weighByEncoder(
  opinions: readonly (Opinion | undefined)[],
  cells: Cells,
  index: PartitionIndex,
): void {
  opinions.forEach((opinion, line) => {
    if (!opinion) return;
    const [encoder, table] = [ENCODER_POWER, TABLE_POWER].map(
      ([none, full]) => none + opinion.trust * (full - none),
    );
    rowsOf(cells, index, line).forEach((row, j) => {
      for (let i = 0; i < row.length; i++) {
        const said = opinion.logs[j * row.length + i];
        if (!Number.isNaN(said)) row[i] = exp(table * log(row[i]) + encoder * (said + EVEN));
      }
    });
  });
}

/** A line's cells, with a row for each target token. They last until the module's memory grows. */
function rowsOf(
  { pointer, rowOffsets }: Cells,
  { givenStarts, generatedStarts }: PartitionIndex,
  line: number,
): Float32Array[] {
  const width = givenStarts[line + 1] - givenStarts[line];
  return Array.from(
    rowOffsets.subarray(generatedStarts[line], generatedStarts[line + 1]),
    (offset) => new Float32Array(wasm.memory.buffer, pointer + 4 * offset, width),
  );
}
