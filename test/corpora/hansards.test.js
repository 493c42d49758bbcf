import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CORPORA, unpack } from '../../bench/corpora.js';
import { largestGap, SIMION_FLAGS, SIMION_TABLE } from '../../bench/simion-table.js';
import { readGold } from '../../src/text/links/gold.js';
import { folderWith, jsonLines, lexalign } from '../support/cli.js';

describe.runIf(CORPORA)('on the Hansards', () => {
  test.each(['nullalign', 'nonullalign'])(
    'the published %s gold reads as its links',
    async (kind) => {
      const published = await readGold(join(CORPORA, `hansards/as-published/test.wa.${kind}`));
      const { sure, possible } = await readGold(join(CORPORA, 'hansards/test.gold'));
      expect(published).toMatchObject({ sure, possible });
    },
  );

  test("a sweep gives the default convex model's column of Table 1, within 1.0", async () => {
    const column = SIMION_TABLE.find(({ alpha, beta }) => alpha === '1' && beta === '1-d');
    const { path, read } = folderWith();
    const corpus = unpack('hansards:247878', path());
    const files = ['-i', corpus.joined, '--test-gold', corpus.test, '--out', path()];
    await lexalign(['sweep', ...files, ...SIMION_FLAGS]);
    const results = jsonLines(read('results.jsonl'));
    expect(largestGap(results, column, 'aer')).toBeLessThan(1);
    expect(largestGap(results, column, 'f')).toBeLessThan(1);
  }, 300_000);
});
