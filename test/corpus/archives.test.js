import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readBytes } from '../../src/runtime/files/input.js';
import { folderWith } from '../support/cli.js';
import { has } from '../support/programs.js';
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

test.runIf(has('zstd'))('any zstd frame that is to be skipped is', async () => {
  const skipped = Buffer.from('5e2a4d1803000000616263', 'hex');
  const archive = Buffer.concat([skipped, zstd(TEXT), skipped, zstd(TEXT, '--long=27')]);
  expect(await linesIn(archive)).toBe(2);
});

test.runIf(has('zstd'))('the longest zstd window is read', async () => {
  expect(await linesIn(zstd(TEXT, '--long=31'))).toBe(1);
});

async function unpack(archive) {
  const [{ path }, hash] = [folderWith({ c: archive }), createHash('sha256')];
  for await (const chunk of readBytes(path('c'))) hash.update(chunk);
  return hash.digest('hex');
}

test.runIf(has('zstd'))(
  'a zstd frame with far matches is right after a frame with a small window',
  async () => {
    const far = Buffer.concat([NOISE, Buffer.alloc(2 ** 25), NOISE]);
    const archive = Buffer.concat([zstd(TEXT), zstd(far, '--long=27')]);
    withoutPrograms();
    expect(await unpack(archive)).toBe(createHash('sha256').update(TEXT).update(far).digest('hex'));
  },
);

test.runIf(has('zstd'))(
  'any zstd frame whose matches may lie too far back is refused',
  async () => {
    const archive = Buffer.concat([zstd(TEXT), zstd(Buffer.alloc(2 ** 27 + 1), '--long=28')]);
    await expect(unpack(archive)).rejects.toThrow(/limit of 128 MiB; .* zstd -dc --long=31/);
  },
);

test.runIf(has('zstd'))(
  "a changed byte in any zstd frame is found by the frame's checksum",
  async () => {
    const damaged = zstd(NOISE);
    damaged[100] ^= 1;
    await expect(unpack(Buffer.concat([zstd(TEXT), damaged]))).rejects.toThrow(/wrong checksum/);
  },
);

const tar = () => execFileSync('tar', ['-c', 'c'], { cwd: folderWith({ c: TEXT }).path() });

test.runIf(has('tar')).each([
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
