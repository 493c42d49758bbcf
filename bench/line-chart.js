// A chart for the docs. Observable Plot needs a document, so this asks only d3 for scales.
import { extent, line, scaleLinear, scalePoint, schemeTableau10 } from 'd3';

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 380, 50, 560, 36, 330];

/** Each of the `series` has a `name`, and `values` for the first of the evenly spaced `steps`. */
export function lineChart({ steps, series, ...labels }) {
  const x = scalePoint(steps, [LEFT, RIGHT]);
  const y = scaleLinear(extent(series.flatMap(({ values }) => values)), [BOTTOM, TOP]).nice();
  const text = (left, top, words, anchor = 'start', fill = '#333') =>
    `<text x="${left}" y="${top.toFixed(1)}" text-anchor="${anchor}" fill="${fill}">${words}</text>`;
  const path = line((_, k) => x(steps[k]), y).digits(1);
  const parts = [
    ...y
      .ticks(8)
      .flatMap((tick) => [
        `<path d="M${LEFT},${y(tick).toFixed(1)}H${RIGHT}" stroke="${tick === 0 ? '#888' : '#e4e4e4'}"/>`,
        text(LEFT - 8, y(tick) + 4, tick, 'end'),
      ]),
    ...steps.map((step) => text(x(step), BOTTOM + 20, step, 'middle')),
    text((LEFT + RIGHT) / 2, BOTTOM + 40, labels.x, 'middle'),
    text(LEFT - 30, TOP - 16, labels.y),
    ...series.flatMap(({ name, values }, k) => [
      `<path d="${path(values)}" fill="none" stroke="${schemeTableau10[k]}" stroke-width="2"/>`,
      `<path d="M${RIGHT + 16},${TOP + 22 * k}h18" stroke="${schemeTableau10[k]}" stroke-width="4"/>`,
      text(RIGHT + 40, TOP + 22 * k + 4, name),
    ]),
  ];
  const frame = `viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" font-family="sans-serif" font-size="13"`;
  const ground = `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`;
  return [`<svg xmlns="http://www.w3.org/2000/svg" ${frame}>`, ground, ...parts, '</svg>\n'].join(
    '\n',
  );
}
