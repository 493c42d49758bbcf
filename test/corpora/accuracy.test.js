import { describe, expect, test } from 'vitest';
import { CORPORA, unpack } from '../../bench/corpora.js';
import { align } from '../../bench/measure.js';
import { folderWith } from '../support/cli.js';

/** How far a test AER may lie from its figure here, either way. A real gain changes the figure. */
const MARGIN = 0.1;

describe.runIf(CORPORA)('on real text', () => {
  test.each([
    ['hansards:10000', '', 5.86],
    ['roen', '', 23.18],
    ['xlwa-bg', '', 16.33],
    ['xlwa-es', '', 14.95],
    ['xlwa-it', '', 19.93],
    ['xlwa-nl', '', 9.63],
    ['xlwa-ru', '', 18.0],
    ['kftt-ja', '', 42.92],
    ['tsinghua-zh', '', 19.75],
    ['helfi-he', '', 16.65],
    // This is large enough to learn from a sample by default.
    ['hansards:247878', '', 4.33],
    ['roen', '--sample 8000', 24.63],
    ['hansards:10000', '--prune 0.001', 5.95],
    ['hansards:10000', '--model hmm --prune 0.001', 20.63],
  ])('%s with flags "%s" has a test AER of %d', (spec, flags, aer) => {
    const found = align(unpack(spec, folderWith().path()), flags).aer;
    expect(Math.abs(found - aer), `it is ${found}`).toBeLessThan(MARGIN);
  });

  test('a hundred gold pairs take away a tenth of the errors', () => {
    const corpus = unpack('xlwa-it', folderWith().path());
    expect(align(corpus, `--learn-from ${corpus.dev}`).aer).toBeLessThan(0.9 * align(corpus).aer);
  });
});
