import { expect, test } from 'vitest';
import { folderWith } from '../support/cli.js';

// Each line is a partition of its own, and the last has 2 source and 3 target tokens.
const corpus = 'a b c d ||| w x y z\n'.repeat(3) + 'a b ||| x y z\n';
const FLAGS = '-q -i corpus --model ibm1 --iterations 0 --partition-cells 1 --threads 1';

test.each(['2-0', '0-3', '2?0'])(
  'the gold link %s is refused, just outside its pair',
  async (link) => {
    const { call } = folderWith({ corpus, gold: `3-3\n0-0 ${link}\n` });
    expect(await call(`align ${FLAGS} --gold gold`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        /gold, line 2: .* corpus line 4, which has 2 source and 3 target/,
      ),
    });
  },
);

test('a gold link between the last two tokens is inside its pair', async () => {
  const { call } = folderWith({ corpus, gold: '3-3\n1-2\n' });
  expect(await call(`align ${FLAGS} --gold gold`)).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['gold', ''],
  ['gold@2', 'lexalign: warning: --gold and --test-gold overlap, so test scores are optimistic\n'],
])('a sweep with --gold %s says whether dev runs into test', async (spec, stderr) => {
  const { call } = folderWith({ corpus, gold: '0-0\n0-0\n' });
  const flags = `${FLAGS} --gold ${spec} --test-gold gold --out out`;
  expect(await call(`sweep ${flags}`)).toMatchObject({ status: 0, stderr });
});
