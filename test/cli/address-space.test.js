import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BIN, folderWith, ROOT } from '../support/cli.js';
import { until } from '../support/cluster.js';

const EXAMPLE = join(ROOT, 'examples/en-fr.txt');

describe.runIf(process.platform === 'linux')('under ulimit -v', () => {
  const limited = (gib, script) => [
    '-c',
    `ulimit -c 0 -v ${gib * 2 ** 20}; ${script}`,
    process.execPath,
    BIN,
    EXAMPLE,
  ];
  const lexalign = 'exec "$0" "$1"';

  function shell(gib, script, options) {
    const settings = { encoding: 'utf8', timeout: 60_000, ...options };
    const { status, stdout, stderr } = spawnSync('bash', limited(gib, script), settings);
    return { status, stdout, stderr };
  }

  test.each([
    [1, 2],
    [4, 8],
    [8, 1],
    [32, 2],
  ])('%d GiB and %d threads give the usual links', async (gib, threads) => {
    const flags = `-q --partition-cells 100 --threads ${threads}`;
    const expected = await folderWith().call([...`align ${flags} -i`.split(' '), EXAMPLE]);
    expect(expected.status).toBe(0);
    expect(shell(gib, `${lexalign} align ${flags} -i "$2"`)).toEqual(expected);
  });

  test('standard input, other descriptors and zstd work', async () => {
    const { call, path, read } = folderWith();
    const words = 'align -q -i - /dev/fd/5 <(cat "$2") -o a.zst < "$2" 5< "$2"';
    expect(shell(2, `${lexalign} ${words}`, { cwd: path() }).stderr).toBe('');
    await call(['align', '-q', '-i', EXAMPLE, EXAMPLE, EXAMPLE, '-o', 'b.zst']);
    expect(read('a.zst')).toBe(read('b.zst'));
  });

  test('the solver of linear programs finds room', () => {
    const script = `${lexalign} optima -q -i "$2" --method lp --out study`;
    expect(shell(2, script, { cwd: folderWith().path() })).toMatchObject({ status: 0, stderr: '' });
  });

  test('the exit status is passed on', () => {
    expect(shell(8, `${lexalign} align`).status).toBe(2);
    expect(shell(8, `${lexalign} align -i absent`).status).toBe(1);
  });

  test.each([1, 2])('a table that outgrows the memory of %d threads names the limit', (threads) => {
    const side = (line) => Array.from({ length: 1000 }, (_, k) => `${line}w${k}`).join(' ');
    const lines = Array.from({ length: 60 }, (_, line) => `${side(line)} ||| ${side(line)}\n`);
    const { path, list } = folderWith({ long: lines.join('') });
    const script = `${lexalign} align -q -i long -o links --threads ${threads}`;
    expect(shell(3, script, { cwd: path() })).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^lexalign: error: out of memory .* 3 GiB \(ulimit -v\).*\n$/),
    });
    expect(list()).toEqual(['long']);
  });

  test.each([
    ['SIGTERM', 143],
    ['SIGINT', 130],
    ['SIGKILL', null],
  ])('%s ends the command, and leaves no file', async (signal, status) => {
    const { call, path, list } = folderWith();
    await call(['align', '-q', '-i', EXAMPLE, '--save', 'model']);
    // Reading a socket that the test holds open, it cannot end by itself.
    const script = `${lexalign} apply model -q -i - -o links <&3`;
    const stdio = ['ignore', 'pipe', 'ignore', 'pipe'];
    const child = spawn('bash', limited(8, script), { cwd: path(), stdio });
    onTestFinished(() => child.stdio[3].destroy());
    child.stdio[3].write('the house ||| la maison\n');
    const isWritten = (name) => statSync(path(name), { throwIfNoEntry: false })?.size > 0;
    await until(() => list().filter(isWritten).length === 2);
    child.kill(signal);
    const [[code]] = await Promise.all([once(child, 'exit'), text(child.stdout)]);
    expect([code, list()]).toEqual([status, ['model']]);
  });

  test('Ctrl-C, which reaches both processes, counts once', async () => {
    const { path, write } = folderWith();
    write(
      'server.mjs',
      `import { exitOnSignals, stopRequested } from '${ROOT}dist/cli/exit.js';
       import { restartWith } from '${ROOT}dist/cli/restart.js';
       if (!process.send) process.exit(await restartWith([], process.argv[1], []));
       exitOnSignals();
       const both = ['SIGINT', 'message'].map((name) => new Promise((r) => process.on(name, r)));
       setInterval(() => {}, 1000);
       console.log('ready');
       await Promise.all([stopRequested(), ...both]);
       process.exit(0);`,
    );
    const child = spawn(process.execPath, [path('server.mjs')], { detached: true });
    await once(child.stdout, 'data');
    process.kill(-child.pid, 'SIGINT');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  test('the library names the limit, and runs with the flag that it asks for', () => {
    const { path } = folderWith({
      'use.mjs': `try {
        const { train } = await import('${ROOT}dist/src/index.js');
        await train({ input: process.argv[2] }, { threads: 8, partitionCells: 100 });
        console.log('trained');
      } catch (error) { console.log(error.name, error.message); }`,
    });
    const use = (gib, flag = '') => shell(gib, `"$0" ${flag} use.mjs "$2"`, { cwd: path() }).stdout;
    expect(use(8)).toMatch(
      /^LexalignError .* 8 GiB \(ulimit -v\).* --disable-wasm-trap-handler\n$/,
    );
    expect([use(8, '--disable-wasm-trap-handler'), use(32)]).toEqual(['trained\n', 'trained\n']);
  });
});
