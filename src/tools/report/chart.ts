// Charts are described here as data, and drawn in the browser by Observable Plot.
import type { Chart } from './chart-description.js';
import { html, Html } from './html.js';

/** Okabe and Ito's colours, which stay apart under colour blindness. */
export const COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#1c2430'];

/** The page needs `reportScripts`. */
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
