import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folderWith, lexalign, ROOT, start } from '../support/cli.js';
import { writeEncoder } from '../support/tiny-encoder.js';

const USE = `
import { train, type Alignment } from 'lexalign';
const aligner = await train({ input: 'corpus' }, { model: 'convex', beta: '1-d' });
const [first]: Alignment[] = await aligner.align([['the cat', 'le chat']]);
console.log(JSON.stringify(first.links));
// @ts-expect-error ibm1 has no β.
export const wrong = () => train([], { model: 'ibm1', beta: 1 });
`;

const SOURCES = {
  'npm pack'(run, folder) {
    run('npm', ['pack', '--pack-destination', folder.path()], ROOT);
    return `./${folder.list().find((name) => name.endsWith('.tgz'))}`;
  },
  'a git URL': () => `git+file://${ROOT}`,
};

test.each(Object.keys(SOURCES))(
  'installed from %s, the command, the library and the cluster work',
  async (name) => {
    const corpus = readFileSync(join(ROOT, 'examples/en-fr.txt'));
    const folder = folderWith({ 'package.json': '{}', 'use.mts': USE, corpus });
    const run = (command, args, cwd = folder.path()) =>
      execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
    run('npm', ['install', '--prefer-offline', SOURCES[name](run, folder)]);

    const bin = folder.path('node_modules/.bin/lexalign');
    const { stdout: expected } = await folder.run('align -i corpus');
    expect(run(bin, ['align', '-i', 'corpus'])).toBe(expected);
    expect(run('ls', ['node_modules/.bin'])).not.toMatch(/fast_align|atools/);

    expect(1024 * parseInt(run('du', ['-sk', 'node_modules']))).toBeLessThan(60e6);
    const notOwn = ['-not', '-path', '*/lexalign/dist/src/*'];
    const found = (pattern) =>
      run('find', ['node_modules', ...notOwn, '-name', pattern]).match(/.+/g) ?? [];
    expect(['protobufjs', 'zstd*', 'd3-*'].map((own) => found(own).length)).toEqual([1, 1, 0]);
    const notices = folder.read('node_modules/lexalign/dist/vendor/LICENSES.txt');
    for (const own of [
      'd3-scale',
      '@observablehq/plot',
      'fflate',
      '@noble/hashes',
      'zod',
      'Zstandard',
    ]) {
      expect(notices).toContain(own);
    }

    const encode = () => lexalign('align -i corpus --encoder tiny', { bin, cwd: folder.path() });
    writeEncoder(folder.path('tiny'), { words: 0 });
    const [, install] = /needs ONNX Runtime.*\n\s*(npm install .*)\n$/.exec(
      (await encode()).stderr,
    );
    if (name === 'npm pack') {
      run('sh', ['-c', `${install} --prefer-offline`], tmpdir());
      expect((await encode()).stdout).toMatch(/^(\d.*\n){40}$/);
    }

    run(join(ROOT, 'node_modules/.bin/tsc'), ['use.mts', '--strict', '--module', 'nodenext']);
    expect(run(process.execPath, ['use.mjs'])).toBe('[[0,0],[1,1]]\n');

    const here = { bin, cwd: folder.path() };
    const cluster = start(['cluster', '--workers', 1, '--listen', '127.0.0.1:0'], here);
    onTestFinished(() => cluster.child.kill() && cluster.result);
    const address = await vi.waitFor(
      () => /"address":"(.*?)"[^\n]*"listening"/.exec(cluster.stderr())[1],
      { timeout: 120_000 },
    );
    expect((await lexalign(`align -i corpus --cluster ${address}`, here)).stdout).toBe(expected);
  },
  600_000,
);

test("the README's first command builds once, and a change builds again", () => {
  const folder = folderWith();
  const run = (command) =>
    execFileSync('sh', ['-c', command], { cwd: folder.path(), encoding: 'utf8', stdio: 'pipe' });
  const builtAt = () => statSync(folder.path('dist/web.js')).mtimeMs;
  execFileSync('git', ['clone', '--quiet', ROOT, folder.path()]);
  run('npm ci --prefer-offline');
  const first = builtAt();
  expect(run('npx lexalign align -i examples/en-fr.txt').split('\n')).toHaveLength(41);
  run('npm install -g . --prefix "$PWD/global"');
  expect(run('global/bin/lexalign align -i examples/en-fr.txt').split('\n')).toHaveLength(41);
  expect(builtAt()).toBe(first);
  run('echo "export const added = 1;" >> src/web.ts && npm run build');
  expect(folder.read('dist/web.js')).toMatch(/export \{.*\badded\b/);
}, 600_000);
