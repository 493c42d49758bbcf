// real.json has what `transformers` gives for some words: their pieces, and the first number of each
// piece's vector after layer 8, scaled to length 1.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { built, call } from '../support/cli.js';

const NAME = 'sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2';
const EXPECTED = JSON.parse(readFileSync(new URL('real.json', import.meta.url), 'utf8'));

test('a real encoder gives the pieces and vectors of transformers', async () => {
  const found = await built('src/encoder/choose.js').chooseEncoder(NAME);
  const encoder = await built('src/encoder/encoder.js').Encoder.load(found);
  onTestFinished(() => encoder.close());
  for (const { text, pieces, firsts } of EXPECTED) {
    const words = text.split(' ');
    expect(words.flatMap((word) => encoder.cutter.cut(word))).toEqual(pieces);
    const [{ vectors, width }] = await encoder.encode([words]);
    expect([...vectors.filter((_, k) => k % width === 0)]).toEqual(
      firsts.map((value) => expect.closeTo(value, 5)),
    );
  }
}, 600_000);

test('it aligns one pair with no model', async () => {
  const input = 'the black cat sleeps ||| le chat noir dort\n';
  const { stdout, stderr } = await call(`align -i - --encoder ${NAME}`, { input });
  expect(stdout, stderr).toBe('0-0 1-2 2-1 3-3\n');
});
