// The report of a sweep, and the page above the reports of several corpora.
import { plural } from '../../errors.js';
import type { Ranking } from '../studies/sweep/across-corpora.js';
import { describeTies } from '../studies/sweep/chance.js';
import { goldRoles, METRICS } from '../studies/sweep/plan.js';
import { iterationOf, labelOf, NOTHING_CHOSEN } from '../studies/sweep/summary.js';
import { rankedTable, scoreName, type SweepSummary } from '../studies/sweep/summary.js';
import { html, isolated, type Content } from './html.js';
import { renderPage, reportScripts } from './page.js';
import { section, sortableTable, tiles } from './parts.js';
import { curves, curvesLegend } from './sweep-curves.js';
import { heatMap } from './sweep-heat-map.js';

export async function sweepReport(summary: SweepSummary): Promise<string> {
  const { plan, standings } = summary;
  const { name, corpusName = 'a corpus', pairs } = plan.about ?? {};
  const role = goldRoles(plan).at(0);
  const at = plan.dev ? 'its best iteration on dev' : 'its last iteration';
  const score = role && scoreName(role, plan.metric);
  const body = html`
    <h1>${name && html`${isolated(name)}: `}Sweep of ${isolated(corpusName)}</h1>
    <p class="note">${plural(standings.length, 'run')} ${pairs && `on ${plural(pairs, 'pair')}`}</p>
    ${plan.dev ? winner(summary) : html`<p class="warning">${NOTHING_CHOSEN}</p>`}
    ${standings.map(
      ({ number, run: { error } }) =>
        error !== undefined &&
        html`<p class="warning">Run ${number} failed: ${isolated(error)}</p>`,
    )}
    <div class="columns">
      ${
        score &&
        section(
          `${score} by iteration`,
          `A dot marks a run at ${at}.`,
          curves(summary, 'scores', score, (point) => point[role]?.[plan.metric]),
        )
      }
      ${section(
        'Objective by iteration',
        'Other settings can mean another objective, so compare shapes and not heights.',
        curves(summary, 'objectives', 'objective', ({ objective }) => objective),
      )}
    </div>
    ${curvesLegend(summary)} ${role && heatMap(summary, role)}
    ${section(
      'Runs',
      `Each run is shown at ${at}. ${plan.dev ? `The interval is of its ${score ?? ''}, and a run ties if its difference from the best is within chance. ` : ''}Click a header to sort.`,
      sortableTable('runs', rankedTable(summary)),
    )}
  `;
  const scripts = await reportScripts();
  return renderPage({ title: name ?? `Sweep of ${corpusName}`, body, scripts });
}

function winner(summary: SweepSummary): Content {
  const [best] = summary.standings;
  const { point } = best;
  if (!point) return undefined;
  const scores = goldRoles(summary.plan).flatMap((role) =>
    METRICS.map(
      (metric) => [scoreName(role, metric), point[role]?.[metric].toFixed(2) ?? ''] as const,
    ),
  );
  const ties = describeTies(summary.chances);
  const choice = `best on ${scoreName('dev', summary.plan.metric)}`;
  return [
    tiles([[choice, labelOf(summary, best)], ['iteration', iterationOf(best)], ...scores]),
    ties && html`<p id="ties">${ties}</p>`,
    html`<figure>
      <figcaption class="note">
        This command trains the best run again, and writes its links:
      </figcaption>
      <pre id="command">${summary.command}</pre>
    </figure>`,
  ];
}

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
