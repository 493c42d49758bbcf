import { fstatSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { readBlock, readShared } from '../../src/runtime/arrays/block.js';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { pack, unpack } from '../../src/runtime/arrays/pack.js';
import { firstOnDisk } from '../../src/runtime/arrays/scratch-file.js';
import { inOrder } from '../../src/runtime/threads/threads.js';
import { LexalignError } from '../../src/errors.js';
import { folderWith } from '../support/cli.js';

const namedArrays = fc.dictionary(
  fc.stringMatching(/^[a-z]{1,8}$/),
  fc.oneof(
    fc.uint8Array(),
    fc.uint16Array(),
    fc.uint32Array(),
    fc.float32Array(),
    fc.float64Array(),
  ),
  { noNullPrototype: true },
);

test('packed arrays come back the same, even from bytes that are not aligned', () => {
  fc.assert(
    fc.property(namedArrays, fc.nat(7), (arrays, shift) => {
      const bytes = new Uint8Array(Buffer.concat([Buffer.alloc(shift), ...pack(arrays)]));
      expect(unpack(bytes.subarray(shift))).toEqual(arrays);
    }),
  );
});

test('packed arrays that are cut short, foreign or newer are refused', () => {
  const bytes = Buffer.concat(pack({ t: new Float32Array(8) }));
  for (let length = 0; length < bytes.length; length++) {
    expect(() => unpack(bytes.subarray(0, length))).toThrow(LexalignError);
  }
  expect(() => unpack(Buffer.from('some other kind of file'))).toThrow(/magic/);
  bytes.writeUInt32LE(2, 4);
  expect(() => unpack(bytes)).toThrow(/newer lexalign/);
});

test.runIf(process.platform === 'linux')('scratch files avoid a folder in memory', () => {
  const disk = fileURLToPath(new URL('.', import.meta.url));
  expect(firstOnDisk(['/dev/shm', '/no/such/folder', disk])).toBe(disk);
  expect(firstOnDisk(['/dev/shm', '/no/such/folder'])).toBe('/dev/shm');
});

test('blocks past the memory budget rest in a file that has no name', () => {
  const folder = folderWith();
  const store = new BlockStore(folder.path(), 200);
  const contents = [1, 2, 3].map((k) => ({ words: new Uint32Array(30).fill(k) }));
  const blocks = contents.map((arrays) => store.put(arrays));
  expect(blocks.map(({ place }) => 'fd' in place)).toEqual([false, true, true]);
  expect(blocks.map((block) => readBlock(block))).toEqual(contents);
  expect(folder.list()).toEqual([]);
  store.close();
});

test.each([0, 1e6])(
  "some of a block's arrays can be read into shared memory (%i bytes held)",
  (memoryBytes) => {
    const store = new BlockStore(folderWith().path(), memoryBytes);
    const contents = { a: Uint8Array.of(1), b: Uint16Array.of(2, 3), c: Float64Array.of(4, 5, 6) };
    const { a, c, ...others } = readShared(store.put(contents), ['a', 'c']);
    expect([[...a], [...c], others]).toEqual([[1], [4, 5, 6], {}]);
    expect(c.buffer).toBeInstanceOf(SharedArrayBuffer);
    store.close();
  },
);

test('a closed store lets go of its file, and refuses new blocks', async () => {
  const store = new BlockStore(folderWith().path(), 0);
  const { place } = store.put({ a: new Uint8Array(9) });
  store.close();
  await vi.waitFor(() => expect(() => fstatSync(place.fd)).toThrow(/EBADF/));
  expect(() => store.put({})).toThrow(/the run is over/);
});

test('results come in order however they finish, with no more in hand than the width', async () => {
  let [running, most] = [0, 0];
  const work = async (delay) => {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, delay));
    running--;
    return delay;
  };
  const results = [];
  for await (const [result] of inOrder([30, 1, 20, 2, 3], 3, work)) results.push(result);
  expect(results).toEqual([30, 1, 20, 2, 3]);
  expect(most).toBe(3);
});
