// The runs' scores over two options: λ × β where the sweep varies them.
import { partWay } from '../../runtime/arrays/arrays.js';
import type { OptionValue } from '../../runtime/options/option.js';
import { axisName, playsPart, settingsOf, showValue, type Settings } from '../studies/settings.js';
import type { GoldRole } from '../studies/sweep/plan.js';
import { scoreName, type SweepSummary } from '../studies/sweep/summary.js';
import { figure } from './chart.js';
import type { Chart } from './chart-description.js';
import type { Content, Html } from './html.js';
import { section } from './parts.js';

const PREFERRED_AXES = ['lambda', 'beta'];
const LIGHTEST = [238, 244, 251];
const DARKEST = [11, 79, 148];
const ROW_HEIGHT = 34;
const COLUMN_WIDTH = 48;

interface Axis {
  label: string | null;
  values: string[];
  /** The values whose cells a run fills: its own, or all of them if the option does not affect the run. */
  valuesOf(settings: Settings): string[];
}

type Axes = Record<'x' | 'y' | 'panel', Axis>;
type Cell = Record<keyof Axes, string> & { score: number };

export function heatMap({ axes, plan, standings }: SweepSummary, role: GoldRole): Html | undefined {
  const all = standings.flatMap(({ run, point }) => {
    const score = point?.[role]?.[plan.metric];
    return score === undefined ? [] : [{ settings: settingsOf(run.options), score }];
  });
  if (axes.length === 0 || all.length === 0) return undefined;
  const others = axes.filter((name) => name !== 'model' || axes.length === 1);
  const names = [...new Set([...PREFERRED_AXES.filter((name) => axes.includes(name)), ...others])];
  // A run that neither option touches would fill every cell.
  const scored = all.filter(({ settings }) =>
    names.slice(0, 2).some((name) => playsPart(settings, name)),
  );
  const runs = scored.map(({ settings }) => settings);
  const [x, y] = [axisOf(names[0], runs), axisOf(names.at(1), runs)];
  const panel =
    names[0] !== 'model' && new Set(runs.map(({ model }) => model)).size > 1
      ? axisOf('model', runs)
      : axisOf(names.indexOf('alpha') > 1 ? 'alpha' : undefined, runs, 'α = ');

  const cells = new Map<string, Cell>();
  let isCrowded = false;
  for (const { settings, score } of scored) {
    const places = x
      .valuesOf(settings)
      .flatMap((x) => y.valuesOf(settings).map((y) => ({ x, y })))
      .flatMap((place) => panel.valuesOf(settings).map((panel) => ({ ...place, panel })));
    for (const place of places) {
      const key = JSON.stringify(place);
      if (cells.has(key)) isCrowded = true;
      else cells.set(key, { ...place, score });
    }
  }
  const sign = plan.metric === 'aer' ? 1 : -1;
  const bestFirst = [...cells.values()].sort((a, b) => sign * (a.score - b.score));
  const over = [x.label, y.label].filter((label) => label !== null).join(' × ');
  const notes: Content[] = [
    'Darker is better.',
    isCrowded && ' Where runs share a cell, it shows the first of them in the table below.',
    scored.length < all.length && ` Runs without ${over.replace('×', 'and')} are left out.`,
    plan.halving !== undefined && ' Runs that halving stopped had fewer iterations.',
  ];
  return section(
    `${scoreName(role, plan.metric)} by ${over}`,
    notes,
    figure('heat-map', chartOf(bestFirst, { x, y, panel })),
  );
}

function chartOf(bestFirst: Cell[], { x, y, panel }: Axes): Chart {
  // Colour goes by rank among the distinct scores, so that one poor run does not wash out the
  // differences among the good, and the worst score is the lightest however many runs share it.
  const worstFirst = [...new Set(bestFirst.map(({ score }) => score.toFixed(2)))].reverse();
  const data = bestFirst.map((cell) => {
    const text = cell.score.toFixed(2);
    const shade = worstFirst.indexOf(text) / Math.max(1, worstFirst.length - 1);
    return { ...cell, ...colorsOf(shade), text };
  });
  const place = { x: 'x', y: 'y', fx: 'panel' };
  const band = { type: 'band', tickSize: 0, padding: 0.06 } as const;
  return {
    width: 100 + COLUMN_WIDTH * x.values.length * panel.values.length,
    height: 66 + ROW_HEIGHT * y.values.length,
    marginLeft: 24 + 7 * Math.max(...y.values.map(({ length }) => length)),
    marginTop: 28,
    marginBottom: 38,
    x: { ...band, label: x.label, domain: x.values },
    y: { ...band, label: y.label, domain: y.values, labelAnchor: 'top' },
    fx: { label: null, domain: panel.values, padding: 0.04 },
    color: { type: 'identity' },
    marks: [
      { mark: 'cell', data, options: { ...place, fill: 'fill', title: 'text', rx: 3 } },
      {
        mark: 'text',
        data,
        options: { ...place, text: 'text', fill: 'ink' },
      },
    ],
  };
}

/** On any colour, the better of black and white has a contrast over 4.5 (WCAG 2, §1.4.3). */
function colorsOf(shade: number): { fill: string; ink: string } {
  const channels = LIGHTEST.map((light, k) => Math.round(partWay(light, DARKEST[k], shade)));
  const [r, g, b] = channels.map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
  const isDark = 0.2126 * r + 0.7152 * g + 0.0722 * b < 0.179;
  return { fill: `rgb(${channels.join()})`, ink: isDark ? 'white' : 'black' };
}

function axisOf(name: string | undefined, runs: readonly Settings[], prefix = ''): Axis {
  if (name === undefined) return { label: null, values: [''], valuesOf: () => [''] };
  const show = (value: OptionValue): string => prefix + showValue(value);
  const relevant = runs.filter((run) => playsPart(run, name));
  const values = [...new Set(relevant.map((run) => run[name]))].sort(byValue).map(show);
  const valuesOf = (run: Settings): string[] => (playsPart(run, name) ? [show(run[name])] : values);
  return { label: axisName(name), values, valuesOf };
}

/** Numbers come before names. */
function byValue(a: OptionValue, b: OptionValue): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const kinds = Number(typeof b === 'number') - Number(typeof a === 'number');
  return kinds || String(a).localeCompare(String(b), 'en');
}
