// Puts what browsers run in dist/: the reports' scripts, and the dashboard.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import typescript from 'typescript';

const DASHBOARD = 'coordinator/dashboard/page';

function buildFolder(folder) {
  mkdirSync(`dist/${folder}`, { recursive: true });
  for (const path of readdirSync(folder).map((name) => `${folder}/${name}`)) {
    if (/\.(html|css)$/.test(path)) cpSync(path, `dist/${path}`);
    if (!path.endsWith('.ts')) continue;
    // `npm run typecheck` checks these, against the browser's types.
    const options = { target: 'es2022', module: 'es2022' };
    const script = typescript.transpile(readFileSync(path, 'utf8'), options);
    writeFileSync(`dist/${path.replace(/ts$/, 'js')}`, script);
  }
}

export function buildPages() {
  buildFolder('src/tools/report/page');
  buildFolder(DASHBOARD);
}
