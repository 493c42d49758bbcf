// Table 1 of Simion, Collins and Stein (2015) at iteration 10.
export const SIMION_TABLE = [
  { alpha: '1', beta: '1', aer: 31.77, f: 54.68 },
  { alpha: 'd', beta: '1', aer: 20.65, f: 59.84 },
  { alpha: '1', beta: '1-dice', aer: 35.31, f: 53.22 },
  { alpha: '1', beta: '1-d', aer: 23.52, f: 60.24 },
  { alpha: 'd', beta: '1-d', aer: 27.69, f: 53.11 },
];

export function simionFlags({ alpha, beta }) {
  const flags = `--model convex --alpha ${alpha} --beta ${beta} --direction forward --iterations 10`;
  return flags.split(' ');
}
