// A line for each run of a sweep, by iteration.
import { pointsToDraw } from '../studies/sweep/curves.js';
import type { Point } from '../studies/sweep/ranking.js';
import { labelOf, type SweepSummary } from '../studies/sweep/summary.js';
import { COLORS, figure, legend } from './chart.js';
import type { Mark } from './chart-description.js';
import type { Html } from './html.js';

const GREY = '#c3cad4';

/** The leading runs get the colours. */
export function curvesLegend(summary: SweepSummary): Html {
  const { standings } = summary;
  const named = standings
    .slice(0, COLORS.length)
    .map((standing, place) => [labelOf(summary, standing), COLORS[place]] as const);
  const others = standings.length - named.length;
  return legend(others > 0 ? [...named, [`${others} more`, GREY]] : named);
}

export function curves(
  summary: SweepSummary,
  id: string,
  name: string,
  valueOf: (point: Point) => number | undefined,
): Html {
  const lines = summary.standings.map((standing, place) => {
    const run = labelOf(summary, standing);
    return pointsToDraw(standing).map((point) => ({
      run,
      color: COLORS.at(place) ?? GREY,
      iteration: point.iteration,
      value: valueOf(point),
      isChosen: place < COLORS.length && point === standing.point,
    }));
  });
  // The best is drawn last, on top.
  const all = lines.reverse().flat();
  // The untrained table is so far off that it would flatten all the rest.
  const last = all.reduce((latest, { iteration }) => Math.max(latest, iteration), 0);
  const data = all.filter(({ iteration }) => iteration > 0 || last < 2);
  const place = { x: 'iteration', y: 'value' };
  const tip = { format: { stroke: false, z: false } };
  const marks: Mark[] = [
    {
      mark: 'line',
      data,
      options: {
        ...place,
        z: 'run',
        stroke: 'color',
        strokeWidth: 1.75,
        channels: { run: 'run' },
        tip,
      },
    },
    {
      mark: 'dot',
      data: data.filter(({ isChosen }) => isChosen),
      options: { ...place, fill: 'color', stroke: 'white', r: 4.5 },
    },
  ];
  const ticks = last <= 12 ? [...new Set(data.map(({ iteration }) => iteration))] : undefined;
  return figure(id, {
    height: 300,
    marginLeft: 52,
    marginTop: 28,
    marginBottom: 38,
    x: { label: 'iteration', tickFormat: 'd', ticks, inset: 6 },
    y: { label: name, grid: true, nice: true, ticks: 6 },
    color: { type: 'identity' },
    marks,
  });
}
