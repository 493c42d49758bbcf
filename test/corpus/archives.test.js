import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readBytes } from '../../src/files/input.js';
import { folderWith } from '../support/cli.js';
import { readBack } from '../support/read.js';

const TEXT = 'a b ||| x y\n';
const NOISE = createHash('shake256', { outputLength: 4096 }).update('').digest();
const zstd = (input, ...flags) => execFileSync('zstd', ['-c', ...flags], { input });

async function linesIn(contents) {
  return (await readBack({ input: folderWith({ c: contents }).path('c') })).lines.length;
}

function withoutPrograms() {
  vi.stubEnv('PATH', '');
  onTestFinished(() => void vi.unstubAllEnvs());
}

test.each([1, 511, 2 ** 21])(
  'gzip members with %d zero bytes between are all read',
  async (gap) => {
    const [member, zeros] = [gzipSync(TEXT), Buffer.alloc(gap)];
    expect(await linesIn(Buffer.concat([member, zeros, member, member, zeros]))).toBe(3);
    await expect(linesIn(Buffer.concat([member, zeros, NOISE]))).rejects.toThrow(/damaged/);
  },
);

test.each([true, false])('any zstd frame is skipped, with the program: %s', async (hasProgram) => {
  const skipped = Buffer.from('5e2a4d1803000000616263', 'hex');
  const archive = Buffer.concat([skipped, zstd(TEXT), skipped, zstd(TEXT, '--long=27')]);
  if (!hasProgram) withoutPrograms();
  expect(await linesIn(archive)).toBe(2);
});

test('the longest zstd window is read', async () => {
  expect(await linesIn(zstd(TEXT, '--long=31'))).toBe(1);
});

test('without the program, zstd whose matches may lie too far back is refused', async () => {
  const { path } = folderWith({ c: zstd(Buffer.alloc(2 ** 25 + 1), '--long=26') });
  withoutPrograms();
  const read = async () => {
    for await (const chunk of readBytes(path('c'))) expect(chunk[0] ?? 0).toBe(0);
  };
  await expect(read()).rejects.toThrow(/window is over 32 MiB, and the zstd program is not/);
});

const tar = () => execFileSync('tar', ['-c', 'c'], { cwd: folderWith({ c: TEXT }).path() });

test.each([
  ['a zip archive', () => Buffer.concat([Buffer.from('PK\x03\x04'), NOISE])],
  ['a tar archive', tar],
  ['a tar archive', () => gzipSync(tar())],
  ['an archive with gzip inside', () => gzipSync(gzipSync(TEXT))],
  ['an lz4 archive', () => Buffer.concat([Buffer.from('04224d18', 'hex'), NOISE])],
  ['a Parquet file', () => Buffer.concat([Buffer.from('PAR1\x15'), NOISE])],
  ['binary', () => NOISE],
])('%s is named, whatever it is given as', async (kind, contents) => {
  const { call } = folderWith({ c: TEXT, links: '0-0\n', x: contents() });
  for (const args of ['align -i x', 'align -i c --dictionary x', 'eval --gold x links', 'symmetrize links x']) {
    expect(await call(args)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`cannot read x: it is ${kind}`),
    });
  } // prettier-ignore
});

test('plain text is not written under the name of another archive', async () => {
  const { call, list } = folderWith({ c: TEXT });
  expect(await call('align -i c -o x.zip')).toMatchObject({ status: 2 });
  expect(list()).toEqual(['c']);
});

const [utf8, latin1] = ['utf8', 'latin1'].map((name) => (text) => Buffer.from(text, name));

test.each([
  ['Latin-1 after UTF-8', [utf8('é ||| é\n'.repeat(200_000)), latin1('café ||| thé\n')]],
  ['UTF-8 after Latin-1', [latin1('un été ||| déjà là\n'.repeat(50)), utf8('café ||| thé\n')]],
  ['both in a line', [utf8('é ||| é\ncafé ||| '), latin1('thé\n')]],
])('%s is read as it was meant, with a warning', async (_, parts) => {
  const input = folderWith({ c: Buffer.concat(parts) }).path('c');
  const { lines, warnings } = await readBack({ input }, { tokenize: parts[0].length < 1e5 });
  expect(lines.at(-1)).toBe('café ||| thé');
  expect(warnings).toEqual([expect.stringMatching(/not UTF-8.*--encoding/)]);
});
