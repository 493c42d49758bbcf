// Once a model has learned, most of a slice is the value of a dead pair, and most of its counts are
// zero. A chunk leaves such a usual value out. Nothing is lost, and no model need know.
import type { Chunk } from './generated.js';
import { invalid } from './rpc-error.js';

export type Payload = Pick<Chunk, 'data'> & Partial<Pick<Chunk, 'unusual' | 'usual'>>;

/** A group is 32 numbers of 4 bytes, and has one number of bits. */
const GROUP_BYTES = 128;
const LEAST_GROUPS = 64;
const SAMPLES = 64;

let room = new Int32Array(0);

/** Squeezes the whole groups of `data`, if a sample says that it would halve them. */
export function squeeze(data: Uint8Array): [squeezed: Payload | undefined, rest: Uint8Array] {
  const groups = Math.floor(data.length / GROUP_BYTES);
  if (groups < LEAST_GROUPS || data.byteOffset % 4 !== 0) return [undefined, data];
  const numbers = new Int32Array(data.buffer, data.byteOffset, 32 * groups);
  const usual = usualOf(numbers);
  if (usual === undefined) return [undefined, data];
  if (room.length < numbers.length) room = new Int32Array(numbers.length);
  const bits = new Int32Array(groups);
  const kept = room.slice(0, keepUnusual(numbers, usual, bits, room));
  const squeezed = {
    data: new Uint8Array(kept.buffer),
    unusual: new Uint8Array(bits.buffer),
    usual: usual >>> 0,
  };
  return [squeezed, data.subarray(numbers.byteLength)];
}

/** The value of over half of a sample, by Boyer and Moore's vote. */
function usualOf(numbers: Int32Array): number | undefined {
  const sampleAt = (k: number): number => numbers[Math.floor((k * numbers.length) / SAMPLES)];
  let [candidate, lead, votes] = [0, 0, 0];
  for (let k = 0; k < SAMPLES; k++) {
    if (lead === 0) candidate = sampleAt(k);
    lead += sampleAt(k) === candidate ? 1 : -1;
  }
  for (let k = 0; k < SAMPLES; k++) if (sampleAt(k) === candidate) votes++;
  return 2 * votes > SAMPLES ? candidate : undefined;
}

function keepUnusual(
  numbers: Int32Array,
  usual: number,
  bits: Int32Array,
  kept: Int32Array,
): number {
  let count = 0;
  for (let group = 0; group < bits.length; group++) {
    let found = 0;
    for (let bit = 0; bit < 32; bit++) {
      const number = numbers[(group << 5) | bit];
      // 1 if the two differ, with no branch to mispredict.
      const differs = (Math.clz32(number ^ usual) - 32) >>> 31;
      kept[count] = number;
      count = (count + differs) | 0;
      found |= differs << bit;
    }
    bits[group] = found;
  }
  return count;
}

export function wireLength({ data, unusual }: Partial<Payload>): number {
  return (data?.length ?? 0) + (unusual?.length ?? 0);
}

/** The bytes that were squeezed, which must be at most `most`. They last until the next chunk. */
export function expand({ data, unusual, usual = 0 }: Payload, most: number): Uint8Array {
  const length = unusual?.length ? (GROUP_BYTES * unusual.length) / 4 : data.length;
  if (length > most) throw invalid('more bytes came than announced');
  if (!unusual?.length) return data;
  if (unusual.length % 4 !== 0) throw invalid("a chunk's bits are not whole groups");
  if (room.length < length / 4) room = new Int32Array(length / 4);
  const numbers = room.subarray(0, length / 4).fill(usual);
  if (placeUnusual(viewOf(unusual), viewOf(data), numbers) !== data.length) {
    throw invalid("a chunk's bits do not match its data");
  }
  return new Uint8Array(numbers.buffer, 0, length);
}

/** Received bytes are not aligned. */
function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Returns how many bytes of `kept` the bits ask for. */
function placeUnusual(bits: DataView, kept: DataView, numbers: Int32Array): number {
  const available = kept.byteLength;
  let at = 0;
  for (let first = 0; first < numbers.length; first += 32) {
    for (let left = bits.getInt32(first >> 3, true); left !== 0; left &= left - 1, at += 4) {
      if (at + 4 > available) return Infinity;
      numbers[first + 31 - Math.clz32(left & -left)] = kept.getInt32(at, true);
    }
  }
  return at;
}
