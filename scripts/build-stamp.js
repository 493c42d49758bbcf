// Tells whether dist/ is up to date. npm builds on `ci`, and would again on `npx lexalign` or `test`.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const STAMP = join('dist', 'stamp');
const FOLDERS = ['cli', 'coordinator', 'proto', 'scripts', 'src', 'worker', 'dist'];
const FILES = ['package.json', 'package-lock.json', 'tsconfig.json'];

/** Of the sources, and of what was made of them. */
function hashOfAll() {
  const inFolders = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const path of [...FILES, ...inFolders].sort()) {
    if (path === STAMP || !statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    hash.update(`${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

export function isBuilt() {
  return existsSync(STAMP) && readFileSync(STAMP, 'utf8') === hashOfAll();
}

export function markBuilt() {
  writeFileSync(STAMP, hashOfAll());
}
