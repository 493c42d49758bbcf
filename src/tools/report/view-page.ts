import { plural } from '../../errors.js';
import type { Scores } from '../../text/links/score.js';
import { alignmentGrid, countErrors, VERDICTS } from './alignment-grid.js';
import type { AlignedPair, Verdict } from './alignment-grid.js';
import { html, isolated, type Html } from './html.js';
import { renderPage } from './page.js';
import { tiles } from './parts.js';

export interface View {
  corpusName: string;
  /** In the whole corpus. */
  lines: number;
  pairs: AlignedPair[];
  /** Over all the gold's lines, shown or not. */
  scores?: Scores;
  /** If the pairs are those with the most errors: among how many gold lines. */
  worstOf?: number;
}

// Each verdict has its own shape as well as its own colour.
export const GRID_STYLE = `
:root { --cell: 22px; --rule: 1px; }
html { scroll-padding-top: 76px; }
.key { position: sticky; top: 0; z-index: 1; padding: 8px 0; background: white; }
.key i { width: 16px; height: 16px; vertical-align: -3px; }
.pairs { display: flex; flex-wrap: wrap; gap: 14px; margin-top: 8px; }
article { flex: 1 1 auto; min-width: min(300px, 100%); max-width: 100%; padding: 12px 16px 16px;
  border: 1px solid var(--line); border-radius: 8px; break-inside: avoid; }
article h2 { margin: 0 0 4px; font-size: 14px; }
article h2 a { color: inherit; text-decoration: none; }
article h2 span { font-weight: normal; }
.sentence { contain: inline-size; margin: 0; font-size: 14px; overflow-wrap: anywhere; }
.sentence + .sentence { margin-bottom: 12px; color: var(--soft); }
.contained { display: inline-block; }
article .scroll { max-height: calc(100vh - 140px); overflow: auto; isolation: isolate; }
.grid { display: table; font-size: 13px; line-height: var(--cell); }
.grid > * { display: table-row; }
.grid > * > * { display: table-cell; vertical-align: top; }
.top > *, .side { position: sticky; z-index: 1; background: white; }
.top > * { top: 0; padding-bottom: 6px; }
.side { inset-inline-start: 0; padding-inline-end: 6px; }
.top .side { z-index: 2; }
.source span, .target .sideways { overflow: clip; text-overflow: ellipsis; white-space: nowrap; max-inline-size: min(14em, 30vmin);
  block-size: var(--cell); }
.source { display: grid; text-align: end; }
.target { display: flex; align-items: end; }
.target .sideways { writing-mode: vertical-rl; text-orientation: sideways; rotate: 180deg; }
.target .upright { width: var(--cell); line-height: 1.2; line-break: anywhere; text-align: center; }
.cells { display: grid; box-shadow: inset 0 0 0 1px var(--line);
  grid-template: repeat(var(--rows), var(--cell)) / repeat(var(--columns), var(--cell));
  background: linear-gradient(var(--line) var(--rule), transparent 0) 0 0 / var(--cell) var(--cell),
    linear-gradient(90deg, var(--line) var(--rule), transparent 0) 0 0 / var(--cell) var(--cell); }
.cells i { margin: 3px 2px 2px 3px; }
i.link, i.correct, i.missed, i.possible, .cells { print-color-adjust: exact; }
i.link, i.correct { border-radius: 3px; background: #0072b2; }
i.missed { border: 3px solid #e69f00; border-radius: 3px; }
i.possible { border-radius: 50%; background: #c3cad4; scale: 0.5; }
i.wrong { background: #d1301f; print-color-adjust: exact;
  clip-path: polygon(18% 0, 50% 32%, 82% 0, 100% 18%, 68% 50%, 100% 82%, 82% 100%, 50% 68%,
    18% 100%, 0 82%, 32% 50%, 0 18%); }
@media print {
  article .scroll { max-height: none; overflow: visible; }
  .key, .top > *, .side { position: static; }
  /* A4 has room for 30 cells across and 40 down, and the words take up to 9 of either. */
  .grid { --scale: min(1, 30 / (var(--columns) + 9), 40 / (var(--rows) + 9));
    zoom: var(--scale); --rule: calc(1px / var(--scale)); }
}
`;

export function viewPage({ corpusName, lines, pairs, scores, worstOf }: View): string {
  const verdicts: Verdict[] = scores ? ['correct', 'wrong', 'missed', 'possible'] : [];
  const key = verdicts.map((name) => html`<li><i class="${name}"></i>${VERDICTS[name]}</li>`);
  const body = html`
    <h1>Links of ${isolated(corpusName)}</h1>
    <p class="note">
      ${describeChoice({ lines, pairs, worstOf })} Source words go down, and target words across.
      ${scores && 'The scores cover every gold line.'}
    </p>
    ${
      scores && [
        tiles([
          ['AER', scores.aer.toFixed(2)],
          ['precision', scores.precision.toFixed(2)],
          ['recall', scores.recall.toFixed(2)],
          ['F', scores.f.toFixed(2)],
        ]),
        html`<ul class="legend key">
          ${key}
        </ul>`,
      ]
    }
    <div class="pairs">${pairs.map(card)}</div>
  `;
  return renderPage({ title: `Links of ${corpusName}`, body, style: GRID_STYLE });
}

export function describeChoice({ lines, pairs, worstOf }: Omit<View, 'corpusName'>): string {
  if (worstOf === undefined) return `${pairs.length} of ${plural(lines, 'line')}.`;
  return (
    `The ${plural(pairs.length, 'line')} with the most errors among ${plural(worstOf, 'gold line')}, the worst first. ` +
    'An error is a wrong link or a missed sure one.'
  );
}

function card(pair: AlignedPair): Html {
  const id = `line-${pair.line + 1}`;
  const errors =
    pair.gold && html`<span class="note">· ${plural(countErrors(pair), 'error')}</span>`;
  const grid =
    pair.source.length > 0 ? alignmentGrid(pair) : html`<p class="note">No usable pair.</p>`;
  return html`<article id="${id}">
    <h2><a href="#${id}">Line ${pair.line + 1}</a> ${errors}</h2>
    ${grid}
  </article>`;
}
