// Each package that a run loads costs it time and memory, in the command and again in each thread.
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, folderWith } from '../support/cli.js';

const LIST = "process.on('exit', () => console.log(Object.keys(require.cache).join('\\n')));";

function packagesOf(...args) {
  const { path } = folderWith({ text: 'a b ||| x y\n', 'list.cjs': LIST });
  const files = execFileSync(process.execPath, ['-r', './list.cjs', ...args], { cwd: path() });
  return [...new Set(`${files}`.match(/(?<=node_modules\/)[^/\n]+/g))];
}

test('aligning plain text loads no package for other layouts', () => {
  expect(packagesOf(BIN, 'align', '-q', '-i', 'text', '-o', 'links')).toEqual(['commander']);
});

test('a thread loads only its pool', () => {
  expect(packagesOf(join(dirname(BIN), '../bundle/thread.cjs'))).toEqual(['piscina']);
});
