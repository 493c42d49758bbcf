// Puts the dashboard's page in dist/, with the chart libraries, so that it needs no other server.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import typescript from 'typescript';

const SOURCE = 'coordinator/dashboard/page';
const TARGET = `dist/${SOURCE}`;

export function buildDashboard() {
  mkdirSync(TARGET, { recursive: true });
  for (const name of readdirSync(SOURCE)) {
    if (/\.(html|css)$/.test(name)) cpSync(`${SOURCE}/${name}`, `${TARGET}/${name}`);
    if (!name.endsWith('.ts')) continue;
    // `npm run typecheck` checks these, against the browser's types.
    const options = { target: 'es2022', module: 'es2022' };
    const script = typescript.transpile(readFileSync(`${SOURCE}/${name}`, 'utf8'), options);
    writeFileSync(`${TARGET}/${name.replace(/ts$/, 'js')}`, script);
  }
  cpSync('node_modules/d3/dist/d3.min.js', `${TARGET}/d3.js`);
  cpSync('node_modules/@observablehq/plot/dist/plot.umd.min.js', `${TARGET}/plot.js`);
}
