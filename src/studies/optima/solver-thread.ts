// Solves one linear program with HiGHS. It has a thread of its own, because a solve cannot yield.
import loadHighs, { type Highs } from 'highs';
import type { OptimalSet } from './optimal-set.js';

export interface Problem extends OptimalSet {
  costs: Float64Array;
}

// The package's types describe its CommonJS build, where the loader would be one level down.
const highs = await (loadHighs as unknown as () => Promise<Highs>)();

/** The member of the set with the least cost. */
export default function solve({ starts, indices, values, known, costs }: Problem): Float64Array {
  const size = { numRows: starts.length - 1, numCols: known.length };
  const totals = new Float64Array(size.numRows);
  for (let row = 0; row < size.numRows; row++) {
    for (let k = starts[row]; k < starts[row + 1]; k++)
      totals[row] += values[k] * known[indices[k]];
  }
  const model = highs.createModel({
    ...size,
    colCost: costs,
    colLower: new Float64Array(size.numCols),
    colUpper: new Float64Array(size.numCols).fill(highs.infinity),
    rowLower: totals,
    rowUpper: totals,
    matrix: { format: 'csr', ...size, starts, indices, values },
  });
  try {
    // The paper's choice too. It takes half the time of the simplex method here.
    model.options.set({ output_flag: false, solver: 'ipm' });
    const { modelStatus } = model.run();
    if (modelStatus !== highs.constants.modelStatus.optimal) {
      throw new Error(`HiGHS found no optimum (status ${modelStatus}); use --method random`);
    }
    return model.getSolution().colValue.map((value) => Math.max(0, value));
  } finally {
    model.dispose();
  }
}
