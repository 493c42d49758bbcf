import { fstatSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { sharedArray } from '../../src/arrays/arrays.js';
import { placeOf, readBlock } from '../../src/arrays/block.js';
import { BlockStore } from '../../src/arrays/block-store.js';
import { pack, totalLength, unpack } from '../../src/arrays/pack.js';
import { writeTo } from '../../src/arrays/place.js';
import { release } from '../../src/arrays/release.js';
import { inOrder } from '../../src/em/runner.js';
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

test('blocks that are written side by side each come back whole', async () => {
  const store = new BlockStore(folderWith().path(), 0);
  const contents = Array.from({ length: 11 }, (_, k) => ({
    words: new Uint32Array(1001 * k).fill(k),
    marks: new Uint8Array(k).fill(k),
  }));
  const blocks = await Promise.all(
    contents.map((arrays, k) => (k % 3 ? store.putInBackground(arrays) : store.put(arrays))),
  );
  expect(blocks.map((block) => readBlock(block))).toEqual(contents);
  store.close();
});

test('blocks that tasks write, more at once than there are files, each come back whole', async () => {
  const store = new BlockStore(folderWith().path(), 0);
  const contents = Array.from({ length: 20 }, (_, k) => ({
    words: new Uint32Array(101 * k).fill(k),
  }));
  const byTask = (arrays) =>
    store.putByTask(async (place) => {
      await sleep(1);
      writeTo(place, pack(arrays));
      return totalLength(pack(arrays));
    });
  const putAll = () =>
    Promise.all(contents.map((arrays, k) => (k % 3 ? byTask(arrays) : store.put(arrays))));
  const blocks = [...(await putAll()), ...(await putAll())];
  expect(blocks.map((block) => readBlock(block))).toEqual([...contents, ...contents]);
  store.close();
});

test("a task's write to a full disk is named as the cause", async () => {
  const store = new BlockStore(folderWith().path(), 0);
  const written = store.putByTask(async () => writeFileSync('/dev/full', 'words'));
  await expect(written).rejects.toThrow(/^cannot write scratch data in .*: the disk is full$/);
  store.close();
});

test.each([0, 1e6])('an array can be rewritten, with %i bytes of memory', (memoryBytes) => {
  const store = new BlockStore(folderWith().path(), memoryBytes);
  const contents = { a: Uint8Array.of(1), b: Uint8Array.of(2, 3), c: Uint8Array.of(4, 5, 6) };
  for (const [name, { length }] of Object.entries(contents)) {
    const block = store.put(contents);
    writeTo(placeOf(block, contents, name), [new Uint8Array(length)]);
    expect(readBlock(block)).toEqual({ ...contents, [name]: new Uint8Array(length) });
  }
  store.close();
});

test('closing a store lets a write under way end, and refuses new ones', async () => {
  const store = new BlockStore(folderWith().path(), 0);
  const writing = store.putInBackground({ a: new Uint8Array(9), b: new Uint8Array(9) });
  store.close();
  const { place } = await writing;
  await vi.waitFor(() => expect(() => fstatSync(place.fd)).toThrow(/EBADF/));
  expect(() => store.put({})).toThrow(/the run is over/);
});

test('closing a store leaves its files open until an edit is over', async () => {
  const store = new BlockStore(folderWith().path(), 0);
  const contents = { a: new Uint8Array(3), b: new Uint8Array(2) };
  const block = store.put(contents);
  await store.whileEditing(async () => {
    store.close();
    await sleep(50);
    writeTo(placeOf(block, contents, 'b'), [Uint8Array.of(7, 8)]);
    expect(readBlock(block)).toEqual({ a: contents.a, b: Uint8Array.of(7, 8) });
  });
  await vi.waitFor(() => expect(() => fstatSync(block.place.fd)).toThrow(/EBADF/));
  await expect(store.whileEditing(async () => 0)).rejects.toThrow(/the run is over/);
});

test('large arrays are freed at once, and shared ones never', () => {
  const arrays = { own: new Uint8Array(2 ** 20), shared: sharedArray(Uint8Array, 2 ** 20) };
  release(arrays);
  expect([arrays.own.length, arrays.shared.length]).toEqual([0, 2 ** 20]);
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
  for await (const [result] of inOrder([30, 1, 20, 2, 3], { width: 3 }, work)) results.push(result);
  expect(results).toEqual([30, 1, 20, 2, 3]);
  expect(most).toBe(3);
});
