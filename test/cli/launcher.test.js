import { cpSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, folderWith, lexalign, ROOT } from '../support/cli.js';

const ALIGN = ['align', '-i', join(ROOT, 'examples/en-fr.txt'), '--quiet'];

test('V8 accepts the bytecode of every file that a small run loads', async () => {
  const folder = folderWith({
    'spy.cjs': `
      process.argv[1] = ${JSON.stringify(BIN)};
      const loaded = require(process.argv[1]);
      const rejected = () => [...loaded.values()].map(({ script }) => script.cachedDataRejected);
      process.on('exit', () => console.error(JSON.stringify(rejected())));`,
  });
  const { stderr } = await lexalign(ALIGN, { bin: folder.path('spy.cjs') });
  expect(new Set(JSON.parse(stderr))).toEqual(new Set([false]));
});

test("a small run does without Node's slowest modules", async () => {
  const folder = folderWith({
    'spy.cjs': `
      process.argv[1] = ${JSON.stringify(BIN)};
      const before = process.moduleLoadList.length;
      require(process.argv[1]);
      const loaded = () => process.moduleLoadList.slice(before).join();
      process.on('exit', () => require('node:fs').writeFileSync('loaded', loaded()));`,
  });
  const { stdout } = await folder.run(ALIGN, { bin: folder.path('spy.cjs') });
  expect(stdout).toMatch(/^0-0/);
  expect(folder.read('loaded')).toMatch(/timers\/promises/);
  expect(folder.read('loaded')).not.toMatch(/stream|perf_hooks|esm|fs\/promises|worker|crypto/);
});

test.each([
  ['is missing', (path) => rmSync(path)],
  ['is not bytecode', (path) => writeFileSync(path, 'x'.repeat(1000))],
])('the command gives the same links if its bytecode %s', async (_, spoil) => {
  const { path } = folderWith();
  for (const name of [
    'package.json',
    'dist/bundle',
    'dist/cli/lexalign.cjs',
    'dist/kernels.wasm',
  ]) {
    cpSync(join(ROOT, name), path(name), { recursive: true });
  }
  symlinkSync(join(ROOT, 'node_modules'), path('node_modules'));
  const saved = readdirSync(path('dist/bundle')).filter((name) => name.endsWith('.bytecode'));
  expect(saved).not.toEqual([]);
  for (const name of saved) spoil(path(`dist/bundle/${name}`));
  const copy = await lexalign(ALIGN, { bin: path('dist/cli/lexalign.cjs') });
  expect(copy).toEqual({ ...(await lexalign(ALIGN)), status: 0 });
});
