// The library outside its usual place: the web's build, bundles, and types without Node's.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { built, folderWith, ROOT } from '../support/cli.js';
import { linksIn, pairsIn, syntheticCorpus } from '../support/synthetic.js';
import { answersOf, modelFiles, QUESTIONS } from '../support/web.js';

const [node, web] = [built('src/index.js'), built('web.js')];
const PATH = join(ROOT, 'test/formats/model-1/joint.model');
const MODEL = readFileSync(PATH);
const PAIR = [['the black dog', 'le chien noir']];

function project(files) {
  const folder = folderWith(files);
  mkdirSync(folder.path('node_modules'));
  symlinkSync(ROOT, folder.path('node_modules/lexalign'));
  return folder;
}

test('the web has all the exports but those that train', () => {
  expect([...Object.keys(web), 'train', 'pair'].sort()).toEqual(Object.keys(node).sort());
});

test('the web answers as Node does, for every model', async () => {
  for (const [name, bytes] of Object.entries(await modelFiles())) {
    const expected = await answersOf(node.Aligner, bytes, QUESTIONS);
    expect(await answersOf(web.Aligner, bytes, QUESTIONS), name).toStrictEqual(expected);
  }
});

test('the web counts lines through many batches, and can be stopped', async () => {
  const pairs = Array.from({ length: 17_000 }, (_, k) => (k === 16_999 ? ['', ''] : ['a', 'b']));
  const aligner = await web.Aligner.load(MODEL);
  expect(await aligner.align(pairs)).toHaveLength(pairs.length);
  await expect(aligner.align(pairs, { strict: true })).rejects.toThrow(
    'line 17000: an empty side; without strict it is skipped',
  );
  const signal = AbortSignal.abort(new Error('enough'));
  await expect(aligner.align(pairs, { signal })).rejects.toThrow('enough');
  await expect(aligner.align(['a ||| b'])).rejects.toThrow('pair 1 is not two strings');
  await expect(aligner.align({ input: 'corpus' })).rejects.toThrow('reads no files');
});

describe.each(Object.entries({ node, web }))('%s', (_, { Aligner, LexalignError, UsageError }) => {
  test('a model loads from bytes of any kind', async () => {
    const expected = await (await node.Aligner.load(PATH)).align(PAIR, { scores: true });
    const foreign = runInNewContext(`new Uint8Array(${MODEL.length})`);
    foreign.set(MODEL);
    for (const bytes of [
      Buffer.concat([Buffer.of(0), MODEL]).subarray(1),
      new Uint8Array(MODEL).buffer,
      foreign.buffer,
      gzipSync(MODEL),
      Buffer.concat([gzipSync(MODEL.subarray(0, 999)), gzipSync(MODEL.subarray(999))]),
    ]) {
      expect(await (await Aligner.load(bytes)).align(PAIR, { scores: true })).toEqual(expected);
    }
  });

  test('what is no whole model is refused in a line', async () => {
    const flipped = Buffer.from(MODEL);
    flipped[flipped.length - 99] ^= 1;
    for (const [given, Type, message] of [
      [flipped, LexalignError, /^the model is damaged: its checksum is wrong$/],
      [MODEL.subarray(0, -1), LexalignError, /^the model is damaged: it is cut short$/],
      [new Uint8Array(0), LexalignError, /cut short$/],
      [gzipSync(MODEL).subarray(0, -99), LexalignError, /gzip archive is cut short/],
      [Buffer.from('<!doctype html>'), LexalignError, /it is not a model/],
      [MODEL.toString(), UsageError, /^give a model as .{0,99}$/],
      [undefined, UsageError, /^give a model as/],
    ]) {
      const error = await Aligner.load(given).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(Type);
      expect(error.message).toMatch(message);
    }
  });
});

test('Node takes a URL for a path, and the web names a format that it cannot unpack', async () => {
  expect((await node.Aligner.load(pathToFileURL(PATH))).options.model).toBe('joint');
  const { path } = folderWith();
  await (await node.Aligner.load(PATH)).save(path('m.zst'));
  expect((await node.Aligner.load(readFileSync(path('m.zst')))).options.model).toBe('joint');
  await expect(web.Aligner.load(readFileSync(path('m.zst')))).rejects.toThrow(/zstd.*only gzip/);
});

const PROGRAM = `
import { readFileSync } from 'node:fs';
import { train } from 'lexalign';
import { Aligner } from 'lexalign/web';
async function main() {
  const aligner = await train({ input: '*.csv' }, { threads: 2, partitionCells: 1000 });
  for (const name of ['m.zst', 'm.gz']) await aligner.save(name);
  const pairs = JSON.parse(readFileSync('pairs', 'utf8'));
  const both = [await aligner.constructor.load('m.zst'), await Aligner.load(readFileSync('m.gz'))];
  console.log(JSON.stringify(await Promise.all(both.map((own) => own.align(pairs)))));
}
main();`;

test.each(['esm', 'cjs'])('an esbuild bundle for Node runs by itself, as %s', async (format) => {
  const { text } = syntheticCorpus({ pairs: 200, words: 80, longest: 10 });
  const pairs = pairsIn(text);
  const csv = pairs.map((pair) => `"${pair.join('","')}"\n`).join('');
  const folder = project({ 'main.js': PROGRAM, 'c.csv': csv, pairs: JSON.stringify(pairs) });
  const outfile = folder.path(format === 'esm' ? 'out.mjs' : 'out.cjs');
  const entryPoints = [folder.path('main.js')];
  await build({ entryPoints, outfile, format, bundle: true, platform: 'node', logLevel: 'error' });
  rmSync(folder.path('node_modules/lexalign'));
  const printed = execFileSync(process.execPath, [outfile], { cwd: folder.path() });
  const { stdout } = await folder.call('align -i c.csv --partition-cells 1000');
  const expected = linksIn(stdout).map((links) => ({ links }));
  expect(JSON.parse(printed)).toEqual([expected, expected]);
});

test("the types need none of Node's, nor any package's", () => {
  const folder = project({
    'use.mts': `
      import { Aligner, train } from 'lexalign';
      import { Aligner as WebAligner } from 'lexalign/web';
      await train([['a', 'b']], { from: await Aligner.load(new ArrayBuffer(0)) });
      const aligner = await WebAligner.load(new Uint8Array(0));
      // @ts-expect-error The web has no files.
      await aligner.align({ input: 'corpus' });`,
  });
  const flags = '--strict --module nodenext --noEmit --skipDefaultLibCheck --listFiles use.mts';
  const tsc = join(ROOT, 'node_modules/.bin/tsc');
  const read = execFileSync(tsc, flags.split(' '), { cwd: folder.path(), encoding: 'utf8' });
  expect(read.match(/node_modules\/(?!typescript\/lib).*/g)).toBeNull();
});
