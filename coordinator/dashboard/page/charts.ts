import type * as Plots from '@observablehq/plot';
import type { CurvePoint } from '../view.js';

declare const Plot: typeof Plots;

export interface Rate {
  time: Date;
  tasks: number;
  megabytes: number;
}

const FRAME = {
  width: 550,
  marginLeft: 50,
  marginTop: 28,
  marginBottom: 36,
  style: 'font-size:12px; --plot-background:Canvas',
};

export function curveCharts(all: CurvePoint[]): Node[] {
  // The untrained table is so far off that it would flatten all the rest.
  const hasMore = all.some(({ iteration }) => iteration > 1);
  const points = all.filter(({ iteration }) => iteration > 0 || !hasMore);
  // The objective of `both` is the sum of the other two, and would squash them.
  const objectives = points.filter(({ direction }) => direction !== 'both');
  const scored = points.filter(({ aer }) => aer !== undefined);
  return [
    ...(objectives.length > 0 ? [curve(objectives, 'objective', 'objective per pair')] : []),
    ...(scored.length > 0 ? [curve(scored, 'aer', 'AER, %')] : []),
  ];
}

function curve(points: CurvePoint[], y: 'objective' | 'aer', label: string): Node {
  const whole = (tick: number): string => (Number.isInteger(tick) ? String(tick) : '');
  const nameOf = ({ run, direction }: CurvePoint): string => run ?? direction ?? '';
  // The legend has each curve's last value.
  const last = new Map(points.map((point) => [nameOf(point), point[y] ?? 0]));
  const measure = y === 'aer' ? 'last AER' : 'last objective';
  const stroke = (point: CurvePoint): string =>
    `${nameOf(point)}: ${measure} ${Number(last.get(nameOf(point))?.toFixed(2)).toFixed(2)}`;
  const domain = [...new Set(points.map(stroke))];
  const marker = points.length <= 120 ? 'dot' : undefined;
  return Plot.plot({
    ...FRAME,
    height: 240,
    x: { label: 'iteration', tickFormat: whole, ticks: 6 },
    y: { label, grid: true, nice: true },
    color: { legend: true, domain },
    marks: [
      Plot.lineY(points, {
        x: 'iteration',
        y,
        stroke,
        marker,
        channels: { curve: nameOf },
        tip: { format: { stroke: false } },
      }),
    ],
  });
}

export function throughputCharts(rates: Rate[]): Node[] {
  const chart = (y: 'tasks' | 'megabytes', label: string): Node =>
    Plot.plot({
      ...FRAME,
      height: 160,
      x: { type: 'time', label: null, ticks: 4, tickFormat: '%H:%M:%S' },
      y: { label, grid: true, nice: true, domain: [0, Math.max(1, ...rates.map((r) => r[y]))] },
      marks: [
        Plot.areaY(rates, { x: 'time', y, fill: '#4269d0', fillOpacity: 0.15 }),
        Plot.lineY(rates, { x: 'time', y, stroke: '#4269d0' }),
      ],
    });
  if (rates.length < 2) return [];
  return [chart('tasks', 'tasks per second'), chart('megabytes', 'MB per second on the wire')];
}
