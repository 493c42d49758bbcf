// The frame of every page: one file, which may load nothing and run only its own scripts.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { builtFile } from '../../runtime/files/built-file.js';
import { html, Html, type Content } from './html.js';

const PAGE_STYLE = `
:root { --ink: #1c2430; --soft: #5b6675; --line: #dde2e9; --wash: #f4f6f9; --accent: #2563c9; }
* { box-sizing: border-box; }
body { margin: 0; background: white; color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1160px; margin: 0 auto; padding: 28px 24px 56px; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 28px 0 4px; font-size: 16px; }
p { margin: 4px 0 10px; }
.note { color: var(--soft); font-size: 13px; }
.warning { padding: 10px 14px; border-left: 3px solid #d98a00; background: #fff7e6; }
.tiles { display: flex; flex-wrap: wrap; gap: 10px; margin: 16px 0 10px; }
.tiles div { flex: 1 1 auto; padding: 10px 14px; border: 1px solid var(--line); border-radius: 8px; }
.tiles dt { color: var(--soft); font-size: 13px; }
.tiles dd { margin: 0; font-size: 21px; font-weight: 600; }
pre { margin: 0; padding: 10px 14px; border-radius: 8px; background: var(--wash); font-size: 13px;
  white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr));
  gap: 0 32px; }
.columns > * { min-width: 0; }
figure { margin: 0; overflow-x: auto; }
figcaption { margin-bottom: 4px; }
figure svg { max-width: none; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: 8px 0 0; padding: 0;
  list-style: none; font-size: 13px; }
.legend i { display: inline-block; width: 14px; height: 3px; margin-right: 6px; vertical-align: middle; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
#runs td { white-space: nowrap; }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--line); text-align: left; }
th { color: var(--soft); white-space: nowrap; }
th button { all: unset; cursor: pointer; }
th button:focus-visible { outline: 2px solid var(--accent); }
th[aria-sort='ascending'] button::after { content: ' ↑'; }
th[aria-sort='descending'] button::after { content: ' ↓'; }
tbody tr:hover { background: var(--wash); }
.figure { text-align: right; }
@page { margin: 12mm; }
@media print {
  main { padding: 0; }
  figure, .scroll { overflow: visible; }
  figure svg { max-width: 100%; height: auto; }
  section:has(figure), tr { break-inside: avoid; }
  table { font-size: 10px; }
  th, td, #runs td { padding: 3px 6px; white-space: normal; }
}
`;

export interface Page {
  title: string;
  body: Content;
  style?: string;
  scripts?: readonly string[];
}

export function renderPage({ title, body, style = '', scripts = [] }: Page): string {
  const hashes = scripts.map(
    (code) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`,
  );
  const allowed = hashes.join(' ') || "'none'";
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src ${allowed}`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="icon" href="data:," />
        <title>${title}</title>
        ${new Html(`<style>${PAGE_STYLE}${style}</style>`)}
      </head>
      <body>
        <main>${body}</main>
        ${scripts.map((code) => new Html(`<script type="module">${code}</script>`))}
      </body>
    </html>`.markup;
}

/** The code that draws a report's charts and sorts its tables, in the order that it must run. */
export function reportScripts(): Promise<string[]> {
  const files = [
    builtFile('vendor/d3.js'),
    builtFile('vendor/plot.js'),
    builtFile('src/tools/report/page/draw-charts.js'),
    builtFile('src/tools/report/page/sort-tables.js'),
  ];
  return Promise.all(files.map((file) => readFile(file, 'utf8')));
}
