// The page on which links are corrected. page/edit-links.ts draws the marks and keeps the work.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { builtFile } from '../files/built-file.js';
import { NUMBERED_START } from '../links/gold.js';
import { sourceOf, targetOf } from '../links/links.js';
import { alignmentGrid, type AlignedPair } from './alignment-grid.js';
import { html, isolated, type Html } from './html.js';
import { renderPage } from './page.js';
import { describeChoice, GRID_STYLE, type View } from './view-page.js';

const STYLE = `
html { scroll-padding-top: 110px; }
.key { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; border-bottom: 1px solid var(--line); }
button { padding: 5px 12px; border: 1px solid var(--line); border-radius: 6px; background: white;
  color: inherit; font: inherit; font-size: 14px; cursor: pointer; }
button:disabled { color: var(--soft); cursor: default; }
#all { border-color: var(--accent); background: var(--accent); color: white; }
kbd { padding: 0 4px; border: 1px solid var(--line); border-radius: 4px; background: var(--wash); font: inherit; }
article header { display: flex; align-items: center; gap: 12px; margin-bottom: 6px; font-size: 14px; }
article header h2 { flex: 1; margin: 0; }
article header button { padding: 1px 8px; }
article:has(:checked) { border-color: #2e8b57; }
.cells { cursor: pointer; user-select: none; outline: none; }
.cells:focus { box-shadow: inset 0 0 0 1px var(--accent); }
.cells i.possible { background: #0072b2; scale: 0.6; }
.cells b { scroll-margin: min(15em, 34vmin) 0 0 min(15em, 34vmin); margin: 0 -1px -1px 0; border: 2px solid var(--ink); visibility: hidden; }
.cells:is(:focus, :hover) b { visibility: visible; }
.grid:has(.cells:is(:focus, :hover)) .current { background: #ffe9a8; }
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
      <button id="all" data-header="${NUMBERED_START}">Download all lines</button>
      <button id="checked">Download the checked lines</button>
      <span id="count" class="note"></span>
    </div>
    <p id="unsaved" class="warning" role="alert" hidden>
      This browser does not keep your work. Download it before you leave the page.
    </p>
    <p id="spoken" class="spoken" aria-live="polite"></p>
    <div class="pairs">${usable.map(card)}</div>
  `;
  const script = await readFile(builtFile('src/report/page/edit-links.js'), 'utf8');
  const title = `Correct the links of ${corpusName}`;
  return renderPage({ title, body, style: GRID_STYLE + STYLE, scripts: [script] });
}

/** A line starts from its gold if it has some. Its key finds the work again on any page that shows it. */
function card(pair: AlignedPair): Html {
  const { line, source, target, links, gold = { sure: links, possible: links } } = pair;
  const spelled = gold.possible.map(
    (link) => `${sourceOf(link)}${gold.sure.includes(link) ? '-' : '?'}${targetOf(link)}`,
  );
  const key = createHash('sha256')
    .update(JSON.stringify([line, source, target]))
    .digest('base64url');
  return html`<article
    id="line-${line + 1}"
    data-line="${line + 1}"
    data-key="${key}"
    data-links="${spelled.join(' ')}"
  >
    <header>
      <h2>Line ${line + 1}</h2>
      <label><input type="checkbox" autocomplete="off" /> Checked</label>
      <button>Reset</button>
    </header>
    ${alignmentGrid({ line, source, target, links: [] })}
  </article>`;
}
