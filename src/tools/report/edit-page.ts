// The page on which links are corrected. page/edit-links.ts draws the marks and keeps the work.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { joinTokens } from '../../text/corpus/raw-side.js';
import { builtFile } from '../../runtime/files/built-file.js';
import { NUMBERED_START } from '../../text/links/gold.js';
import { sourceOf, targetOf } from '../../text/links/links.js';
import { alignmentGrid, type AlignedPair } from './alignment-grid.js';
import { html, isolated, type Html } from './html.js';
import { renderPage } from './page.js';
import { describeChoice, GRID_STYLE, type View } from './view-page.js';

const STYLE = `
html { scroll-padding-top: calc(var(--bar) + 8px); }
article .scroll { max-height: calc(100vh - var(--bar) - 32px); }
.key { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; border-bottom: 1px solid var(--line); }
button { padding: 5px 12px; border: 1px solid var(--line); border-radius: 6px; background: white;
  color: inherit; font: inherit; font-size: 14px; cursor: pointer; }
button:disabled { color: var(--soft); cursor: default; }
#checked:enabled { border-color: var(--accent); background: var(--accent); color: white; }
.key .warning { flex-basis: 100%; margin: 0; }
.changed { contain: inline-size; font-size: 14px; }
.changed button { margin-top: 4px; padding: 1px 8px; }
kbd { padding: 0 4px; border: 1px solid var(--line); border-radius: 4px; background: var(--wash); font: inherit; }
article header { display: flex; align-items: center; gap: 12px; margin-bottom: 6px; font-size: 14px; }
article header h2 { flex: 1; margin: 0; }
article header button { padding: 1px 8px; }
article:has(:checked) { border-color: #2e8b57; }
.cells { cursor: pointer; user-select: none; outline: none; }
.cells:focus { box-shadow: inset 0 0 0 1px var(--accent); }
.cells i.possible { background: #0072b2; scale: 0.6; }
.cells b { scroll-margin-block-start: min(15em, 34vmin); scroll-margin-inline-start: min(15em, 34vmin);
  margin: 0 -1px -1px 0; border: 2px solid var(--ink); visibility: hidden; }
.cells:focus b { visibility: visible; }
.grid:has(.cells:focus) .current { background: #ffe9a8; }
.spoken { position: fixed; clip-path: inset(50%); }
`;

export async function editPage({ corpusName, pairs, ...view }: View): Promise<string> {
  const usable = pairs.filter(({ source }) => source.length > 0);
  const body = html`
    <h1>Correct the links of ${isolated(corpusName)}</h1>
    <p class="note">
      ${describeChoice({ ...view, pairs: usable })} Source words go down, and target words across.
      Click a cell for a sure link (a square), or shift-click for a possible one (a dot). Or move
      with the arrow keys, and press <kbd>Space</kbd> or <kbd>P</kbd>. <kbd>Enter</kbd> marks a line
      as checked and goes to the next. This browser keeps your work.
    </p>
    <div class="key">
      <button id="checked" data-header="${NUMBERED_START}">Download the checked lines</button>
      <button id="all">Download all lines</button>
      <span id="count" class="note"></span>
      <a id="changes" hidden></a>
      <p id="unsaved" class="warning" role="alert" hidden>
        This browser does not keep your work. Download it before you leave the page.
      </p>
    </div>
    <p id="spoken" class="spoken" aria-live="polite"></p>
    <div class="pairs">${usable.map(card)}</div>
  `;
  const script = await readFile(builtFile('src/tools/report/page/edit-links.js'), 'utf8');
  const title = `Correct the links of ${corpusName}`;
  return renderPage({ title, body, style: GRID_STYLE + STYLE, scripts: [script] });
}

/** A line that has gold starts from it, and as checked. Its key finds the work again on any page that shows its text. */
function card(pair: AlignedPair): Html {
  const { line, source, target, links, gold = { sure: links, possible: links } } = pair;
  const spelled = gold.possible.map(
    (link) => `${sourceOf(link)}${gold.sure.includes(link) ? '-' : '?'}${targetOf(link)}`,
  );
  const hash = (...parts: unknown[]): string =>
    createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
  return html`<article
    id="line-${line + 1}"
    data-line="${line + 1}"
    data-key="${hash(source, target)}"
    data-format1-key="${hash(line, source, target)}"
    data-gold="${String(pair.gold !== undefined)}"
    data-text="${[source, target].map(cellOf).join('\t')}"
    data-links="${spelled.join(' ')}"
  >
    <header>
      <h2>Line ${line + 1}</h2>
      <label><input type="checkbox" autocomplete="off" /> Checked</label>
      <button>Reset</button>
    </header>
    <p class="changed warning" hidden>
      This is your earlier work. The page has ${pair.gold ? 'other gold' : 'other links'} for this
      line now.<br />
      <button class="mine">Keep mine</button>
      <button class="theirs">Take the page's</button>
    </p>
    ${alignmentGrid({ line, source, target, links: [] })}
  </article>`;
}

/** As a spreadsheet would write it. */
function cellOf(tokens: readonly string[]): string {
  const text = joinTokens(tokens);
  return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
}
