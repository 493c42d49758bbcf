// `npm test` needs only Node, so a test that calls another program says which.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const PROGRAMS = 'bash bzip2 cat gzip head mkfifo nohup prlimit script tar xz zstd'.split(' ');

const folders = process.env.PATH.split(delimiter);
const missing = PROGRAMS.filter(
  (name) => !folders.some((folder) => existsSync(join(folder, name))),
);

/** For `test.runIf`. */
export function has(...programs) {
  const unlisted = programs.find((name) => !PROGRAMS.includes(name));
  if (unlisted) throw new Error(`add ${unlisted} to PROGRAMS in test/support/programs.js`);
  return !programs.some((name) => missing.includes(name));
}

/** Vitest calls this before all tests. CI sets LEXALIGN_SKIP_NOTHING. */
export function setup() {
  if (missing.length > 0 && process.env.LEXALIGN_SKIP_NOTHING)
    throw new Error(`the tests need ${missing.join(', ')}`);
}

export function teardown() {
  if (missing.length > 0)
    console.warn(`Not installed, so the tests that need them were skipped: ${missing.join(', ')}`);
}
