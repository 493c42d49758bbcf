import { UNIQUE_COSINE, type AmbiguousWord, type Findings } from '../studies/optima/findings.js';
import {
  convergenceWarning,
  describeLead,
  describeOptima,
  describeSearch,
} from '../studies/optima/summary.js';
import { sharesOf, spreadTable } from '../studies/optima/summary.js';
import { describeSettings } from '../studies/settings.js';
import { COLORS, figure, legend } from './chart.js';
import { html, isolated, type Content } from './html.js';
import { renderPage, reportScripts } from './page.js';
import { section, sortableTable, tiles } from './parts.js';

const GROUPS = [
  ['all', 'all words'],
  ['coupled', 'coupled words'],
  ['others', 'other words'],
] as const;

const STYLE = `
#ambiguous td:first-child, .setting { white-space: nowrap; }
.translation { display: inline-block; margin-right: 12px; white-space: nowrap; }
.translation small { color: var(--soft); }
`;

export async function optimaReport(findings: Findings, corpusName: string): Promise<string> {
  const { options } = findings;
  const warning = convergenceWarning(findings);
  const spreads = spreadTable(findings);
  const body = html`
    <h1>Optima on ${isolated(corpusName)}</h1>
    <p class="note">
      ${describeSearch(findings)}<br />${Object.keys(options).map((name) => html`<span class="setting">${describeSettings(options, [name])}</span> `)}
    </p>
    <p id="verdict"><strong>${describeOptima(findings)}</strong></p>
    ${tiles(sharesOf(findings))}
    <p class="note">
      A word is coupled when another occurs in exactly the same sentences. It is non-unique when two
      tables give it translations with a cosine under ${UNIQUE_COSINE}.
    </p>
    ${warning && html`<p class="warning">${warning}.</p>`}
    ${section(
      'How far the optima lie apart',
      'The share of words whose least cosine is at most each value. With one optimum, it stays at 0 until the right edge.',
      cumulativePlot(findings),
    )}
    ${
      spreads.rows.length > 0 &&
      section('What the start changes', describeLead(findings), sortableTable('spreads', spreads))
    }
    ${section(
      'The most ambiguous words',
      'Their likeliest translations in the two tables that disagree most.',
      findings.ambiguous.length > 0
        ? wordTable(findings.ambiguous)
        : html`<p>No word has a cosine under ${UNIQUE_COSINE}.</p>`,
    )}
  `;
  const scripts = await reportScripts();
  return renderPage({ title: `Optima on ${corpusName}`, body, style: STYLE, scripts });
}

/** Figure 1 of Toutanova and Galley (2011). */
function cumulativePlot({ cumulative }: Findings): Content {
  const groups = GROUPS.map(([key, label], k) => ({ key, label, color: COLORS[k] })).filter(
    ({ key }) => cumulative[0][key] !== null,
  );
  const data = groups
    .toReversed()
    .flatMap(({ key, color }) => cumulative.map((row) => ({ x: row.cosine, y: row[key], color })));
  const tip = { format: { stroke: false } };
  const chart = figure('cosines', {
    height: 340,
    marginTop: 28,
    marginBottom: 38,
    x: { label: 'cosine', domain: [0, 1], ticks: 10 },
    y: { label: 'words, %', domain: [0, 100], grid: true, ticks: 5 },
    color: { type: 'identity' },
    marks: [
      {
        mark: 'ruleX',
        data: [UNIQUE_COSINE],
        options: { stroke: '#5b6675', strokeDasharray: '4 4' },
      },
      {
        mark: 'text',
        data: [UNIQUE_COSINE],
        options: {
          x: UNIQUE_COSINE,
          frameAnchor: 'top',
          textAnchor: 'end',
          dy: -16,
          dx: 4,
          text: [`non-unique under ${UNIQUE_COSINE}`],
        },
      },
      { mark: 'line', data, options: { x: 'x', y: 'y', stroke: 'color', strokeWidth: 2, tip } },
    ],
  });
  return [chart, legend(groups.map(({ label, color }) => [label, color]))];
}

function wordTable(words: readonly AmbiguousWord[]): Content {
  const facts = ['word', 'count', 'coupled', 'cosine'];
  const rows = words.map(({ word, count, coupled, cosine, translations }) => [
    ...[word, String(count), coupled ? 'yes' : 'no', cosine.toFixed(3)],
    ...translations.map(([likeliest]) => likeliest.word),
  ]);
  const table = { headers: [...facts, 'one table', 'the other'], rows };
  return sortableTable('ambiguous', table, (text, row, column) => {
    if (column < facts.length) return isolated(text);
    return words[row].translations[column - facts.length].map(
      ({ word, probability }) =>
        html`<span class="translation"
          >${isolated(word)} <small>${probability.toFixed(2)}</small></span
        >`,
    );
  });
}
