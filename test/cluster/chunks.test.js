import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinChunks, toChunks } from '../../proto/chunks.js';
import { definitionOf } from '../../proto/services.js';
import { randomSource } from '../support/synthetic.js';

const { responseSerialize, responseDeserialize } = definitionOf('Worker').Run;

/** All are made before any is sent, as happens when a stream is busy. */
function received(chunks) {
  const sent = [...chunks].map((chunk) =>
    responseDeserialize(Buffer.from(responseSerialize(chunk))),
  );
  return joinChunks(sent, (size) => new Uint8Array(size).fill(7));
}

function mostly(usual, share, length, seed) {
  const random = randomSource(seed);
  const numbers = new Int32Array(length).map(() => (random() < share ? usual : 2 ** 32 * random()));
  return new Uint8Array(numbers.buffer);
}

test('bytes arrive as they were, however many of their numbers are one value', async () => {
  const piece = fc.tuple(
    fc.integer(),
    fc.constantFrom(0, 0.5, 0.9, 1),
    fc.constantFrom(0, 5, 2048, 2049, 300_000),
    fc.nat(),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 3 }), fc.nat(4), async (settings, shift) => {
      const pieces = [Buffer.from('a'), ...settings.map((each) => mostly(...each).subarray(shift))];
      const { bytes } = await received(toChunks(pieces));
      expect(Buffer.concat(pieces).equals(bytes)).toBe(true);
    }),
    { numRuns: 40 },
  );
});

test('a value that fills most of an array takes one bit on the wire', async () => {
  const { bytes, wireBytes } = await received(toChunks([mostly(-5, 0.95, 2 ** 19, 1)]));
  expect(wireBytes / bytes.length).toBeCloseTo(0.05 + 1 / 32, 2);
});

test.each([
  [
    'ask for more than the data',
    { unusual: Buffer.of(3, 0, 0, 0), data: Buffer.alloc(4) },
    /match/,
  ],
  [
    'ask for less than the data',
    { unusual: Buffer.of(1, 0, 0, 0), data: Buffer.alloc(8) },
    /match/,
  ],
  ['are not whole groups', { unusual: Buffer.alloc(3) }, /whole groups/],
  ['stand for more than was announced', { unusual: Buffer.alloc(8) }, /more bytes/],
])('a chunk whose bits %s is refused', async (_, chunk, message) => {
  await expect(received([{ size: 128, ...chunk }])).rejects.toThrow(message);
});
