import { plural } from '../../errors.js';
import type { Ranking } from '../studies/sweep/across-corpora.js';
import { html, isolated } from './html.js';
import { renderPage } from './page.js';
import { section, sortableTable, tiles } from './parts.js';
import { reportScripts } from './scripts.js';

/** The page above the folders of a sweep of several corpora. */
export async function corporaReport(
  { corpora, table, best, ties }: Ranking,
  name?: string,
): Promise<string> {
  const title = name ?? `Sweep of ${corpora.length} corpora`;
  const links = corpora.map(
    (own) => html`<li><a href="${encodeURIComponent(own)}/report.html">${isolated(own)}</a></li>`,
  );
  const body = html`
    <h1>${isolated(title)}</h1>
    <p class="note">
      ${plural(table.rows.length, 'run')} on each corpus. Each has a report of its own:
    </p>
    <ul class="legend">
      ${links}
    </ul>
    ${best && tiles([['best on average', best]])} ${ties && html`<p id="ties">${ties}</p>`}
    ${section(
      'Settings across the corpora',
      'A run counts at its best iteration on each corpus, whose column has the dev score. Click a header to sort.',
      sortableTable('runs', table),
    )}
  `;
  return renderPage({ title, body, scripts: await reportScripts() });
}
