import { plural } from '../errors.js';
import { goldRoles, METRICS } from '../studies/sweep/plan.js';
import { iterationOf, labelOf, NOTHING_CHOSEN } from '../studies/sweep/summary.js';
import { rankedTable, scoreName, type SweepSummary } from '../studies/sweep/summary.js';
import { html, isolated, type Content } from './html.js';
import { renderPage } from './page.js';
import { section, sortableTable, tiles } from './parts.js';
import { reportScripts } from './scripts.js';
import { curves, curvesLegend } from './sweep-curves.js';
import { heatMap } from './sweep-heat-map.js';

export async function sweepReport(
  summary: SweepSummary,
  corpus: { name: string; pairs: number },
): Promise<string> {
  const { plan, standings } = summary;
  const role = goldRoles(plan).at(0);
  const at = plan.dev ? 'its best iteration on dev' : 'its last iteration';
  const score = role && scoreName(role, plan.metric);
  const body = html`
    <h1>Sweep of ${isolated(corpus.name)}</h1>
    <p class="note">${plural(standings.length, 'run')} on ${plural(corpus.pairs, 'pair')}</p>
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
      `Each run is shown at ${at}. Click a header to sort.`,
      sortableTable('runs', rankedTable(summary)),
    )}
  `;
  const scripts = await reportScripts();
  return renderPage({ title: `Sweep of ${corpus.name}`, body, scripts });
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
  const choice = `best on ${scoreName('dev', summary.plan.metric)}`;
  return [
    tiles([[choice, labelOf(summary, best)], ['iteration', iterationOf(best)], ...scores]),
    html`<pre id="command">${summary.command}</pre>`,
  ];
}
