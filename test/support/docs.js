import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.js';

const IN_DOCS = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'examples/README.md',
  ...IN_DOCS.map((name) => `docs/${name}`),
];

/** The commands in a page's `sh` blocks. One goes on after a backslash or a pipe, or inside quotes. */
export function commandsIn(page) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```sh\n(.*?)^```/gms);
  return [...blocks].flatMap(([, block]) =>
    (
      block
        .replace(/\\\n|(?<=\|)\n/g, '')
        .replace(/(^| )# .*/gm, '')
        .match(/(?:'[^']*'|"[^"]*"|[^\n])+/g) ?? []
    )
      .map((command) => command.trim())
      .filter(Boolean),
  );
}
