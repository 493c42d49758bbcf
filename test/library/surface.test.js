import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { lexalign } from '../support/cli.js';

// Programs depend on every name in surface.txt. It may gain lines, and must never lose one.
test('the exports, commands and flags are those on record', async () => {
  const members = [library.Aligner, library.Aligner.prototype].flatMap(Object.getOwnPropertyNames);
  const lines = [
    ...Object.keys(library).map((name) => `export ${name}`),
    ...members.filter((name) => !(name in Function)).map((name) => `Aligner ${name}`),
  ];
  const commands = (await lexalign('--help')).stdout.match(/(?<=^ {2})\w+(?= \[options\])/gm);
  for (const command of commands) {
    const flags = (await lexalign([command, '--help'])).stdout.match(
      /(?<=^ {2})(-\w, )?--[\w-]+/gm,
    );
    lines.push(...flags.map((flag) => `${command} ${flag}`));
  }
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('surface.txt');
});
