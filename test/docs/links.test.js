import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { PAGES } from '../support/docs.js';

function anchorsOf(path) {
  const headings = readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm);
  return [...headings].map(([, text]) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  const links = readFileSync(join(ROOT, page), 'utf8').matchAll(
    /\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g,
  );
  const broken = [...links].filter(([, file, anchor]) => {
    const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(PAGES)('every file of the project that %s names is there', (page) => {
  const names = readFileSync(join(ROOT, page), 'utf8').matchAll(
    /`(?:node )?((?:[a-z-]+\/)+[a-z\d-]+\.(?:ts|js|proto)|(?:src|cli|coordinator|worker|bench|test)\/[a-z\d/-]*)[` ]/g,
  );
  const isThere = (name) => ['', 'src'].some((top) => existsSync(join(ROOT, top, name)));
  expect([...names].map(([, name]) => name).filter((name) => !isThere(name))).toEqual([]);
});

test('the README leads to every page', () => {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  expect(PAGES.filter((page) => page.startsWith('docs/') && !readme.includes(`(${page}`))).toEqual(
    [],
  );
});
