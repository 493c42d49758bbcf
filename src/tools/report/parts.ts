// The pieces that the pages share.
import { isNumeric, type TextTable } from '../studies/text-table.js';
import { html, type Content, type Html } from './html.js';

export function tiles(figures: readonly (readonly [name: string, figure: string])[]): Html {
  const items = figures.map(
    ([name, figure]) =>
      html`<div>
        <dt>${name}</dt>
        <dd>${figure}</dd>
      </div>`,
  );
  return html`<dl class="tiles">${items}</dl>`;
}

export function section(title: string, note: Content, content: Content): Html {
  return html`<section>
    <h2>${title}</h2>
    <p class="note">${note}</p>
    ${content}
  </section>`;
}

/** `show` may dress a cell's text up. The page needs `reportScripts`. */
export function sortableTable(
  id: string,
  table: TextTable,
  show: (text: string, row: number, column: number) => Content = (text) => text,
): Html {
  const classes = table.headers.map((_, column) => (isNumeric(table, column) ? 'figure' : 'text'));
  const headers = table.headers.map(
    (header, k) => html`<th scope="col" class="${classes[k]}"><button>${header}</button></th>`,
  );
  const rows = table.rows.map((cells, row) =>
    cells.map((text, k) => html`<td class="${classes[k]}">${show(text, row, k)}</td>`),
  );
  return html`<div class="scroll">
    <table id="${id}">
      <thead>
        <tr>
          ${headers}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (cells) =>
            html`<tr>
              ${cells}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}
