import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The code that draws a report's charts and sorts its tables, in the order that it must run. */
export function reportScripts(): Promise<string[]> {
  const require = createRequire(import.meta.url);
  const bundle = (name: string, file: string): string =>
    join(dirname(require.resolve(name)), '../dist', file);
  const files = [
    bundle('d3', 'd3.min.js'),
    bundle('@observablehq/plot', 'plot.umd.min.js'),
    new URL('page/draw-charts.js', import.meta.url),
    new URL('page/sort-tables.js', import.meta.url),
  ];
  return Promise.all(files.map((file) => readFile(file, 'utf8')));
}
