import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { built, folderWith } from '../support/cli.js';
import { has } from '../support/programs.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { BlockStore } = built('src/runtime/arrays/block-store.js');
const { CorpusBuilder } = built('src/text/corpus/corpus-builder.js');
const { parseBatch } = built('src/text/corpus/parse-batch.js');
const { readCorpus } = built('src/text/corpus/read-corpus.js');
const { sentencesOf } = built('src/text/corpus/stored-lines.js');
const { tokenLines, wordsOf } = built('src/text/corpus/token-lines.js');
const { withOutput } = built('src/runtime/files/output.js');
const { readBytes } = built('src/runtime/files/input.js');
const { compressorOn } = built('src/runtime/threads/compressor.js');
const { ThreadPool } = built('src/runtime/threads/thread-pool.js');

const [A, B] = [1, 2].map((seed) => syntheticCorpus({ pairs: 100 * seed, seed }).text);
const lineCount = (text) => text.split('\n').length - 1;

test('align and apply write one file for each shard, an empty one too', async () => {
  const { call, read, path } = folderWith({
    'a.txt': A,
    empty: '',
    'b.txt.gz': gzipSync(`no bars\n${B}`),
    last: '',
  });
  const shards = '-i a.txt empty b.txt.gz last';
  const { stdout, stderr } = await call(`align ${shards} --save model`);
  expect(stderr).toContain('1 line with no ||| separator (line 1 of b.txt.gz)');
  for (const command of ['align', 'apply model']) {
    const out = `out/${command[1]}`;
    expect(await call(`${command} -q ${shards} --out-dir ${out}`)).toMatchObject({
      status: 0,
      stdout: '',
    });
    const names = ['a.txt.links', 'empty.links', 'b.txt.links', 'last.links'];
    expect(readdirSync(path(out))).toEqual(names.toSorted());
    const files = names.map((name) => read(`${out}/${name}`));
    expect(files.map(lineCount)).toEqual([100, 0, 201, 0]);
    expect(files.join('')).toBe(stdout);
  }
});

test('shards of one name keep their folders, and --compress packs the links', async () => {
  const { call, path } = folderWith({ part: A });
  for (const folder of ['x', 'y']) mkdirSync(path(folder));
  for (const folder of ['x', 'y']) cpSync(path('part'), path(`${folder}/part`));
  await call('align -q -i x/part y/part --out-dir out --compress gz');
  const unpacked = ['x', 'y'].map((name) =>
    gunzipSync(readFileSync(path(`out/${name}/part.links.gz`))),
  );
  expect(unpacked.join('')).toBe((await call('align -q -i x/part y/part')).stdout);
});

test.each([
  ['-i a a --out-dir out', 2, 'would overwrite'],
  ['-i a a.links --out-dir .', 2, 'would overwrite'],
  ['-i a --out-dir out -o links', 2, 'cannot be used with'],
  ['-i a --compress gz', 2, '--compress needs --out-dir'],
  ['-i a --in-place', 2, '--in-place needs --cluster'],
  ['-i a --out-dir a/out', 1, 'cannot make the folder a/out'],
])('align %s is refused before training', async (flags, status, message) => {
  const { call, list } = folderWith({ a: A, 'a.links': B });
  const result = await call(`align ${flags}`);
  expect(result).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toContain('iteration');
  expect(list()).toEqual(['a', 'a.links']);
});

test('a file of several batches reads alike on 1 and 3 threads, and its faults keep their lines', async () => {
  const lines = syntheticCorpus({ pairs: 70_000, longest: 8 }).text.match(/.*\n/g);
  for (const line of [2, 33_000, 69_999]) lines[line - 1] = 'no bars\n';
  const { run } = folderWith({ text: lines.join('') });
  const align = (flags) => run(`align -i text -q --model ibm1 --iterations 1 ${flags}`);
  const [one, three] = [await align('--threads 1'), await align('--threads 3')];
  expect(one.stderr).toContain('3 lines with no ||| separator (lines 2, 33000, 69999)');
  expect(lineCount(one.stdout)).toBe(70_000);
  expect(three.stdout === one.stdout && three.stderr === one.stderr).toBe(true);
  expect((await align('--threads 3 --strict')).stderr).toContain('text, line 2: no ||| separator');
});

test('words keep their order of first appearance when threads number batch after batch', async () => {
  // More words than a thread keeps.
  const lines = Array.from(
    { length: 200_000 },
    (_, k) => `a${k % 7} b${k} c${k} d${k >> 1} ||| x${k % 50_000}\n`,
  );
  const { path } = folderWith({ text: lines.join('') });
  const store = new BlockStore();
  const corpus = await readCorpus({ input: path('text') }, store, { threads: 2 });
  const spelled = corpus.partitions.map((partition) =>
    tokenLines({ words: wordsOf(corpus), sentences: sentencesOf(partition) }),
  );
  store.close();
  expect(spelled.join('') === lines.join('')).toBe(true);
  const expected = ['', ...new Set(lines.flatMap((line) => line.split(' ', 4)))];
  expect(corpus.source.size).toBe(expected.length);
  expect(expected.every((word, id) => corpus.source.word(id) === word)).toBe(true);
});

test('and when a thread gets a batch after a later one', () => {
  const batchOf = (text) => ({
    layouts: [{ kind: 'lines', separator: '|||' }],
    columns: [{ bytes: Buffer.from(text), bounds: Uint32Array.of(0, text.length) }],
  });
  const texts = ['a b ||| x', 'c a ||| y', 'd c b ||| z', 'e d c ||| x'];
  const parsed = [];
  for (const batch of [0, 2, 1, 3])
    parsed[batch] = parseBatch.compute(
      { tokenizing: {}, place: { reading: 'test', batch } },
      batchOf(texts[batch]),
    );
  const builder = new CorpusBuilder(new BlockStore(), {});
  for (const lines of parsed) builder.add(lines.sentences, lines.words);
  const [partition] = builder.finish().partitions;
  expect([...sentencesOf(partition).sourceWords]).toEqual([1, 2, 3, 1, 4, 3, 2, 5, 4, 3]);
});

test.for(['gz', 'zst', 'xz'])(
  'a .%s of several blocks has the same bytes however it is written',
  async (ending, { skip }) => {
    skip(ending === 'xz' && !has('xz'));
    const { path } = folderWith();
    const bytes = Buffer.from('0-0 1-1 2-2\n'.repeat(800_000));
    const pool = new ThreadPool(2);
    await withOutput(path(`whole.${ending}`), (output) => output.write(bytes));
    const inPieces = async (output) => {
      for (let at = 0; at < bytes.length; at += 700_001)
        await output.write(bytes.subarray(at, at + 700_001));
    };
    await withOutput(path(`pieces.${ending}`), inPieces, compressorOn(pool)).finally(() =>
      pool.close(),
    );
    expect(
      readFileSync(path(`pieces.${ending}`)).equals(readFileSync(path(`whole.${ending}`))),
    ).toBe(true);
    const chunks = [];
    for await (const chunk of readBytes(path(`pieces.${ending}`))) chunks.push(chunk);
    expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
  },
);
