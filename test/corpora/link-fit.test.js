import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CORPORA, unpack } from '../../bench/corpora.js';
import { folderWith } from '../support/cli.js';

/** The corpus's last lines, as they are and with punctuation stuck to the words again. */
function folderFor(name) {
  const corpus = unpack(`${name}:500`, folderWith().path());
  const text = readFileSync(corpus.joined, 'utf8');
  const raw = text.replace(/ ([,.;:!?)])/g, '$1').replaceAll(' - ', '-');
  return folderWith({ text, raw, gold: readFileSync(corpus.test) });
}

describe.runIf(CORPORA)('the checks that links fit', () => {
  test.each(['hansards', 'roen', 'xlwa-es', 'xlwa-ru', 'kftt-ja', 'tsinghua-zh', 'helfi-he'])(
    'pass good and poor links of %s, and refuse them without their last line',
    async (name) => {
      const { call, read, write } = folderFor(name);
      await call('align -i text -o good');
      await call('align -i text --model ibm1 --direction reverse --iterations 1 -o poor');
      for (const command of [
        'eval --gold gold good poor',
        'eval --gold gold good poor -i text',
        'symmetrize good poor -o both',
      ]) {
        const { status, stderr } = await call(command);
        expect([status, stderr], command).toEqual([0, expect.not.stringContaining('seem')]);
      }
      write('short', read('good').replace(/.*\n$/, ''));
      expect((await call('eval --gold gold short')).stderr).toMatch(/error: .* 1 line later/);
    },
  );

  test.each(['hansards', 'roen', 'xlwa-es', 'xlwa-ru'])(
    'refuse links of %s on coarser tokens',
    async (name) => {
      const { call } = folderFor(name);
      for (const flags of ['--links-over whitespace', '--word-chars -']) {
        await call(`align -i raw ${flags} -o links`);
        const view = (own) => call(`view -i raw --links links --count 1 ${own}`);
        expect((await view('--tokenize')).stderr, flags).toMatch(/error: links seems to count/);
        expect((await view(flags)).status, flags).toBe(0);
      }
    },
  );
});
