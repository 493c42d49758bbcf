// Replaces the description in each figure by its chart, which follows the figure's width.
import type * as Plots from '@observablehq/plot';
import type { Chart } from '../chart-description.js';

declare const Plot: typeof Plots;

for (const source of document.querySelectorAll('figure > script')) {
  const { marks, width = 320, ...options } = JSON.parse(source.textContent) as Chart;
  const figure = source.parentElement as HTMLElement;
  let drawn = 0;
  const draw = (): void => {
    const wanted = Math.max(width, figure.clientWidth);
    if (wanted === drawn) return;
    drawn = wanted;
    figure.replaceChildren(
      Plot.plot({
        width: wanted,
        style: { fontSize: '12px' },
        ...options,
        marks: marks.map(({ mark, data, options }) =>
          Plot[mark](data, options as Plots.MarkOptions),
        ),
      }),
    );
  };
  draw();
  new ResizeObserver(draw).observe(figure);
}
