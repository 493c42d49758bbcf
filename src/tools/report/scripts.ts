import { readFile } from 'node:fs/promises';
import { builtFile } from '../../runtime/files/built-file.js';

/** The code that draws a report's charts and sorts its tables, in the order that it must run. */
export function reportScripts(): Promise<string[]> {
  const files = [
    builtFile('vendor/d3.js'),
    builtFile('vendor/plot.js'),
    builtFile('src/tools/report/page/draw-charts.js'),
    builtFile('src/tools/report/page/sort-tables.js'),
  ];
  return Promise.all(files.map((file) => readFile(file, 'utf8')));
}
