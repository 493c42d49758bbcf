// Table 1 of Simion, Collins and Stein (2015), in percent, from iteration 0 to 10.
export const SIMION_TABLE = [
  {
    alpha: '1',
    beta: 1,
    aer: [87.16, 44.26, 33.83, 32.41, 31.91, 31.75, 31.6, 32.03, 31.98, 31.98, 31.77],
    f: [4.27, 42.13, 52.63, 54.13, 54.8, 55, 55.05, 54.49, 54.56, 54.51, 54.68],
  },
  {
    alpha: 'd',
    beta: 1,
    aer: [67.5, 29.17, 23.23, 21.9, 21.41, 21.18, 20.93, 20.9, 20.75, 20.66, 20.65],
    f: [14.51, 51.29, 57.26, 58.52, 59.09, 59.39, 59.59, 59.65, 59.77, 59.85, 59.84],
  },
  {
    alpha: '1',
    beta: '1-dice',
    aer: [62.4, 45.33, 40.28, 38.45, 37.51, 35.9, 35.66, 35.55, 35.46, 35.35, 35.31],
    f: [29.16, 44.01, 48.51, 50.22, 51.11, 52.64, 52.82, 52.98, 53.07, 53.18, 53.22],
  },
  {
    alpha: '1',
    beta: '1-d',
    aer: [65.97, 27.38, 23.18, 22.52, 22.28, 22.29, 22.31, 22.36, 22.76, 23.23, 23.52],
    f: [18.97, 54.53, 59.4, 60.47, 60.85, 61.01, 61.01, 60.96, 60.68, 60.4, 60.24],
  },
  {
    alpha: 'd',
    beta: '1-d',
    aer: [55.7, 36.95, 30.85, 28.81, 28.33, 28.12, 27.93, 27.83, 27.77, 27.69, 27.69],
    f: [25.61, 44.27, 50.14, 51.99, 52.55, 52.73, 52.86, 52.96, 53, 53.09, 53.11],
  },
];

export const SIMION_FLAGS = '--model convex --direction forward --iterations 10'.split(' ');

/**
 * How far a sweep's test scores lie from a column, at most. Iteration 0 is left out, and for 1−dice
 * so are those before 5, where our start differs from the paper's.
 */
export function largestGap(results, column, metric) {
  const { alpha, beta } = column;
  const ours = results.filter(({ options }) => options.alpha === alpha && options.beta === beta);
  const gaps = column[metric].map((figure, k) => Math.abs(ours[k].test[metric] - figure));
  return Math.max(...gaps.slice(beta === '1-dice' ? 5 : 1));
}
