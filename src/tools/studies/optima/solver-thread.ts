// Solves one linear program with HiGHS. It has a thread of its own, because a solve cannot yield.
import loadHighs, { type Highs, type Model } from 'highs';
import { errorMessage } from '../../../errors.js';
import type { OptimalSet } from './optimal-set.js';

export interface Problem extends OptimalSet {
  costs: Float64Array;
}

// The package's types describe its CommonJS build, where the loader would be one level down.
const highs = await (loadHighs as unknown as () => Promise<Highs>)();

/**
 * The paper chose the interior-point method too, and it takes half the time here. The set is never
 * empty, but many of its equations repeat others to within rounding, which can mislead presolve.
 */
const METHODS = [{ solver: 'ipm' }, { solver: 'simplex', presolve: 'off' }] as const;

/** The member of the set with the least cost. */
export default function solve({ starts, indices, values, known, costs }: Problem): Float64Array {
  const size = { numRows: starts.length - 1, numCols: known.length };
  const totals = new Float64Array(size.numRows);
  for (let row = 0; row < size.numRows; row++) {
    for (let k = starts[row]; k < starts[row + 1]; k++)
      totals[row] += values[k] * known[indices[k]];
  }
  const program = {
    ...size,
    colCost: costs,
    colLower: new Float64Array(size.numCols),
    colUpper: new Float64Array(size.numCols).fill(highs.infinity),
    rowLower: totals,
    rowUpper: totals,
    matrix: { format: 'csr', ...size, starts, indices, values },
  } as const;
  const failures: string[] = [];
  for (const method of METHODS) {
    try {
      return highs.withModel(program, (model) => optimumOf(model, method));
    } catch (error) {
      failures.push(`${method.solver}: ${errorMessage(error)}`);
    }
  }
  throw new Error(`HiGHS found no optimum (${failures.join('; ')}); use --method random`);
}

/** `run` throws only if the call fails. Every other way of giving up is a status. */
function optimumOf(model: Model, method: (typeof METHODS)[number]): Float64Array {
  model.options.set({ output_flag: false, ...method });
  const { modelStatus } = model.run();
  const status = Object.entries(highs.constants.modelStatus).find(([, n]) => n === modelStatus);
  if (status?.[0] !== 'optimal') throw new Error(`status ${status?.[0] ?? modelStatus}`);
  // A bound holds only to within the solver's tolerance.
  return model.getSolution().colValue.map((value) => Math.max(0, value));
}
