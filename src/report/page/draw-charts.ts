// Replaces the description in each figure by its chart.
import type * as Plots from '@observablehq/plot';
import type { Chart } from '../chart-description.js';

declare const Plot: typeof Plots;

for (const source of document.querySelectorAll('figure > script')) {
  const { marks, width = 320, ...options } = JSON.parse(source.textContent) as Chart;
  const chart = Plot.plot({
    width: Math.max(width, source.parentElement?.clientWidth ?? 0),
    style: { fontSize: '12px' },
    ...options,
    marks: marks.map(({ mark, data, options }) => Plot[mark](data, options as Plots.MarkOptions)),
  });
  source.replaceWith(chart);
}
