import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { builtFile } from '../files/built-file.js';

/** The code that draws a report's charts and sorts its tables, in the order that it must run. */
export function reportScripts(): Promise<string[]> {
  const require = createRequire(import.meta.url);
  const bundle = (name: string, file: string): string =>
    join(dirname(require.resolve(name)), '../dist', file);
  const files = [
    bundle('d3', 'd3.min.js'),
    bundle('@observablehq/plot', 'plot.umd.min.js'),
    builtFile('src/report/page/draw-charts.js'),
    builtFile('src/report/page/sort-tables.js'),
  ];
  return Promise.all(files.map((file) => readFile(file, 'utf8')));
}
