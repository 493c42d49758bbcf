import { describe, expect, test } from 'vitest';
import { CORPORA, unpack } from '../../bench/corpora.js';
import { align } from '../../bench/measure.js';
import { folderWith, lexalign } from '../support/cli.js';

describe.runIf(CORPORA)('the default model', () => {
  // eflomal's test AER at its better setting.
  test.each([
    ['hansards:10000', 6.96],
    ['xlwa-bg', 20.13],
    ['xlwa-es', 19.82],
    ['xlwa-it', 24.24],
    ['xlwa-nl', 12.87],
    ['xlwa-ru', 21.61],
    ['tsinghua-zh', 24.61],
    ['helfi-he', 24.41],
  ])('makes a tenth fewer errors than eflomal on %s', async (spec, peer) => {
    const corpus = unpack(spec, folderWith().path());
    const { stdout: input } = await lexalign(['align', '-i', corpus.joined]);
    const { stdout } = await lexalign(['eval', '--gold', corpus.test, '-', '--json'], { input });
    expect(JSON.parse(stdout).aer).toBeLessThan(0.9 * peer);
  });

  test('makes a tenth fewer errors after a hundred gold pairs', () => {
    const corpus = unpack('xlwa-it', folderWith().path());
    expect(align(corpus, `--learn-from ${corpus.dev}`).aer).toBeLessThan(0.9 * align(corpus).aer);
  });
});
