import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CORPORA, unpack } from '../../bench/corpora.js';
import { SIMION_TABLE, simionFlags } from '../../bench/simion-table.js';
import { readGold } from '../../src/links/gold.js';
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

  test('the default convex model is within 1.0 of its column in Table 1', async () => {
    const column = SIMION_TABLE.find(({ alpha, beta }) => alpha === '1' && beta === '1-d');
    const corpus = unpack('hansards:247878', folderWith().path());
    const log = corpus.path('log');
    const files = ['-i', corpus.joined, '--gold', corpus.test, '--metrics', log];
    await lexalign(['align', ...files, '-o', '/dev/null', ...simionFlags(column)]);
    const last = jsonLines(readFileSync(log, 'utf8')).at(-1);
    expect(Math.abs(last.aer - column.aer)).toBeLessThan(1);
    expect(Math.abs(last.f - column.f)).toBeLessThan(1);
  }, 300_000);
});
