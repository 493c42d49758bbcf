import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { BIN, folderWith } from '../support/cli.js';
import { has } from '../support/programs.js';

// Its links are more than a pipe holds.
const c = 'a b c ||| x y z\nb ||| y\n'.repeat(30_000);

function inShell(folder, command) {
  const script = `set -o pipefail; lexalign() { "${process.execPath}" "${BIN}" "$@"; }; ${command}`;
  return spawnSync('bash', ['-c', script], { cwd: folder.path(), encoding: 'utf8' });
}

test.runIf(has('bash', 'head'))(
  'files are finished after the reader of the links has left',
  async () => {
    const folder = folderWith({ c });
    expect(inShell(folder, 'lexalign align -q -i c --save m | head -1').status).toBe(0);
    expect((await folder.call('apply m -i -', { input: 'b ||| y' })).stdout).toBe('0-0\n');
    expect(inShell(folder, 'lexalign apply m -i c --save-tokens t | head -1').status).toBe(0);
    expect(folder.read('t')).toBe(c);
  },
);

test
  .runIf(has('bash'))
  .each(['-i - -o c < c', '-i /dev/stdin --save c < c', '-i c >> c', '-i c --save m > m'])(
  'align %s is refused',
  (args) => {
    const folder = folderWith({ c: 'a ||| x\n' });
    expect(inShell(folder, `lexalign align ${args}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would overwrite'),
    });
    expect(folder.read('c')).toBe('a ||| x\n');
  },
);

test.each(['apply', 'filter'])('%s fails if it has lines and can use none', async (command) => {
  const { call, list } = folderWith({ c: 'a ||| x\n', bad: 'a\nb\n', empty: '' });
  await call('align -i c --save m');
  expect(await call(`${command} m -i bad -o out`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no usable sentence pair; found 2 lines with no ||| separator'),
  });
  expect(list()).not.toContain('out');
  expect((await call(`${command} m -i empty`)).status).toBe(0);
});
