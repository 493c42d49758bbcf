import { expect, test } from 'vitest';
import { built, folderWith } from '../support/cli.js';

const { commands } = await built('cli/program.js').createProgram();
const names = commands.map((command) => command.name());

test.each(['', ...names])('lexalign %s --help fits on two screens', async (name) => {
  const { status, stdout } = await folderWith().call(`${name} --help`.trim());
  const lines = stdout.trimEnd().split('\n');
  expect(status).toBe(0);
  expect(lines.length).toBeLessThanOrEqual(48);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});

test.each(names)(
  'the --help of %s has every flag, or the command that lists them',
  async (name) => {
    const { call } = folderWith();
    const { stdout } = await call(`${name} --help`);
    const pointer = /run: lexalign (.*)/.exec(stdout);
    const whole = pointer ? (await call(pointer[1])).stdout : stdout;
    const flags = commands[names.indexOf(name)].options.filter(({ hidden }) => !hidden);
    expect(flags.filter((option) => !whole.includes(`  ${option.flags}  `))).toEqual([]);
  },
);

test('a flag that --help leaves out is still suggested', async () => {
  const { stderr } = await folderWith().call('align --itertions 3');
  expect(stderr).toContain('Did you mean --iterations?');
});
