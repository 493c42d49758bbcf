import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, truncateSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { built, call, folderWith } from '../support/cli.js';
import { alignment } from '../support/cluster-fixtures.js';
import { Process, until } from '../support/cluster.js';

const { ByteReader, DamageError } = built('src/runtime/records/byte-reader.js');
const { decodeRecord, encodeRecord } = built('src/runtime/records/record.js');

const { args, corpusFile, expectLinksFrom } = alignment(
  { pairs: 300 },
  '--model convex --beta 1-dice',
);

const array = fc.oneof(fc.uint8Array(), fc.uint16Array(), fc.uint32Array(), fc.float32Array());
const value = fc.record({ note: fc.string(), tables: fc.array(array), sums: fc.float64Array() });
const encode = (contents) => Buffer.concat([...encodeRecord(contents)]);
const decode = (bytes, options) =>
  decodeRecord(new ByteReader(Readable.from([bytes]), bytes.length), options);

test('a record gives back its JSON and its arrays', () =>
  fc.assert(
    fc.asyncProperty(value, async (given) => {
      expect(await decode(encode(given))).toEqual(given);
    }),
  ));

test('a record with any byte changed, or cut anywhere, is known to be damaged', () =>
  fc.assert(
    fc.asyncProperty(value, fc.nat(), fc.nat(7), async (given, place, bit) => {
      const bytes = encode(given);
      const at = place % bytes.length;
      await expect(decode(bytes.subarray(0, at))).rejects.toThrow(DamageError);
      bytes[at] ^= 1 << bit;
      await expect(decode(bytes)).rejects.toThrow(DamageError);
    }),
    { numRuns: 400 },
  ));

test('a large table that is named twice comes back as one, in shared memory', async () => {
  const table = new Float32Array(1_200_000).map((_, k) => k);
  const { a, b } = await decode(encode({ a: table, b: table }), { shared: true });
  expect(a).toBe(b);
  expect(a.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect(a.length === table.length && a.every((entry, k) => entry === k)).toBe(true);
});

test('a record of a newer format is not taken for a damaged one', async () => {
  const bytes = encode({});
  bytes.writeUInt32LE(2, 4);
  bytes.writeInt32LE(~2, 8);
  await expect(decode(bytes)).rejects.toThrow('it has format 2, and this lexalign reads format 1');
});

test('a killed local run goes on from the checkpoint before a torn one, and no other run does', async () => {
  const { path } = folderWith();
  const command = [...args, '--checkpoint', path('kept'), '--checkpoint-every', 0];
  // Its links go to a pipe that nobody reads, so it cannot finish.
  execFileSync('mkfifo', [path('pipe')]);
  const first = new Process([...command, '-o', path('pipe')]);
  onTestFinished(() => first.stop());
  await until(() => existsSync(path('kept/checkpoint-6')));
  await first.stop('SIGKILL');
  truncateSync(path('kept/checkpoint-6'), 1000);

  const other = await call([...command, '--lambda', 3]);
  expect(other.status).toBe(1);
  expect(other.stderr).toContain('checkpoint-5 belongs to a run with another --lambda: 16');
  const onOtherText = await call([...command, '-i', corpusFile]);
  expect(onOtherText.stderr).toContain('belongs to a run with another corpus or other options');

  const { stderr } = await expectLinksFrom({ result: call(command) });
  expect(stderr).toMatch(/checkpoint-6 is damaged: it is cut short.*\ngoing on from iteration 5/);
  expect(readdirSync(path('kept'))).toEqual([]);
});
