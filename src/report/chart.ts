// Charts are described here as data, and drawn in the browser by Observable Plot.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Plot from '@observablehq/plot';
import { html, Html } from './html.js';

interface MarkOptions {
  line: Plot.LineOptions;
  dot: Plot.DotOptions;
  cell: Plot.CellOptions;
  text: Plot.TextOptions;
  ruleX: Plot.RuleXOptions;
}

export type Mark = {
  [Name in keyof MarkOptions]: { mark: Name; data: readonly unknown[]; options: MarkOptions[Name] };
}[keyof MarkOptions];

/** A chart fills its place. Its `width` is the least that it needs, and beyond that it scrolls. */
export type Chart = Omit<Plot.PlotOptions, 'marks'> & { marks: Mark[] };

/** Okabe and Ito's colours, which stay apart under colour blindness. */
export const COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#1c2430'];

const DRAW_SCRIPT = `
for (const source of document.querySelectorAll('figure > script')) {
  const { marks, width = 320, ...options } = JSON.parse(source.textContent);
  const chart = Plot.plot({
    width: Math.max(width, source.parentElement.clientWidth),
    style: { fontSize: '12px' },
    ...options,
    marks: marks.map(({ mark, data, options }) => Plot[mark](data, options)),
  });
  source.replaceWith(chart);
}
`;

/** The page needs `chartScripts`. */
export function figure(id: string, chart: Chart): Html {
  const json = JSON.stringify(chart).replaceAll('<', '\\u003c');
  const data = new Html(`<script type="application/json">${json}</script>`);
  return html`<figure id="${id}">${data}</figure>`;
}

export function legend(entries: readonly (readonly [label: string, color: string])[]): Html {
  const items = entries.map(
    ([label, color]) => html`<li><i style="background: ${color}"></i>${label}</li>`,
  );
  return html`<ul class="legend">
    ${items}
  </ul>`;
}

export async function chartScripts(): Promise<string[]> {
  const require = createRequire(import.meta.url);
  const bundle = (name: string, file: string): Promise<string> =>
    readFile(join(dirname(require.resolve(name)), '../dist', file), 'utf8');
  return [
    await bundle('d3', 'd3.min.js'),
    await bundle('@observablehq/plot', 'plot.umd.min.js'),
    DRAW_SCRIPT,
  ];
}
