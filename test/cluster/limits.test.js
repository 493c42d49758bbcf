// Sparse files and untouched memory reach past 2 and 4 GiB at no cost.
import { constants } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, truncateSync, writeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { built, folderWith, ROOT } from '../support/cli.js';
import { gather, serverWith } from './support/stand-ins.js';

const { fetchResult } = built('coordinator/runs/fetch-result.js');
const { Uploads } = built('coordinator/uploads.js');
const { copyBytes } = built('src/runtime/arrays/arrays.js');
const { ByteReader, DamageError } = built('src/runtime/records/byte-reader.js');
const { readRecord } = built('src/runtime/records/record-file.js');
const { decodeRecord, encodeRecord } = built('src/runtime/records/record.js');

const GIB = 2 ** 30;
const metrics = { countBytes() {} };

test('a download goes on from past 4 GiB', async () => {
  const { path } = folderWith();
  const file = openSync(path('links'), 'w');
  writeSync(file, 'the end', 5 * GIB);
  closeSync(file);
  const runs = {
    named: () => ({ facts: { state: 'done', sizes: { links: 5 * GIB + 7 } }, pathOf: path }),
  };
  const FetchResult = (request) => fetchResult({ runs, metrics }, request);
  const { rpc } = await serverWith('Coordinator', { FetchResult });
  const [{ size, data }] = await gather(rpc.FetchResult({ file: 'links', offset: 5 * GIB + 4 }));
  expect([size, data.toString()]).toEqual([5 * GIB + 7, 'end']);
});

test('an upload may announce more than 4 GiB, and is held to it', async () => {
  const uploads = new Uploads(256 * GIB, metrics);
  const Submit = (messages) => uploads.receive(messages, (_, bytes) => gather(bytes));
  const { rpc } = await serverWith('Coordinator', { Submit });
  await expect(rpc.Submit([{ size: 4 * GIB + 5, data: Buffer.alloc(5) }])).rejects.toThrow(
    'fewer bytes came than the 4294967301 announced',
  );
});

test('bytes are copied to their places up to 4 GiB', () => {
  const room = new Uint8Array(4 * GIB);
  for (const at of [2 * GIB - 1, 4 * GIB - 3]) {
    copyBytes(Uint8Array.of(1, 2, 3), room, at);
    expect([...room.subarray(at - 1, at + 3)]).toEqual([0, 1, 2, 3]);
  }
});

test('a status may be over 4 MiB, and its counts over 32 bits', async () => {
  const run = { options: 'x'.repeat(1000), pairs: 5 * GIB, plannedIterations: 5 * GIB };
  const { rpc } = await serverWith('Coordinator', {
    Status: () => ({ runs: Array(5000).fill(run) }),
  });
  expect((await rpc.Status({})).runs[4999]).toMatchObject(run);
});

test.each([
  ['is very long', `why: ${'語'.repeat(100_000)}`],
  ['holds half a character', 'why: \ud83d'],
])('an error that %s reaches the caller', async (_, message) => {
  const { rpc } = await serverWith('Coordinator', { Status: () => Promise.reject(Error(message)) });
  await expect(rpc.Status({})).rejects.toThrow(/^why: /);
});

test('a record with an array that Node cannot hold says so', async () => {
  const listed = {
    $array: 0,
    type: 'Float64Array',
    length: Math.min(constants.MAX_LENGTH + 1, 2 ** 49),
  };
  const pieces = (async function* () {
    yield* encodeRecord({ table: listed });
  })();
  await expect(decodeRecord(new ByteReader(pieces, Infinity))).rejects.toThrow(
    /it holds an array of [\d,]+ numbers, which is more than .* allows/,
  );
});

test('a damaged length in a record of 5 GiB counts as damage', async () => {
  const bytes = Buffer.concat([...encodeRecord({})]);
  bytes[15] ^= 0x80;
  const { path } = folderWith({ record: bytes });
  truncateSync(path('record'), 5 * GIB);
  await expect(readRecord(path('record'))).rejects.toThrow(DamageError);
});

test("a worker's cache keeps many small blocks in few open files", () => {
  const script = `
    const { BlockCache } = await import('./dist/worker/block-cache.js');
    const cache = new BlockCache(process.argv[1], 2 ** 24);
    const keep = (id) => cache.blocksFor('scope')(async (blocks) => blocks.keep(id, {}));
    for (let k = 0; k < 2000; k++) await keep(String(k));
    console.log(cache.bytes / (await keep('last')).length);
    process.exit();`;
  const node = [process.execPath, '--input-type=module', '-e', script, folderWith().path()];
  const kept = execFileSync('sh', ['-c', 'ulimit -n 100; exec "$@"', 'sh', ...node], { cwd: ROOT });
  expect(Number(kept)).toBe(2000);
});
