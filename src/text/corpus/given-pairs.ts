// Pairs that a program gives, and no file holds.
import { UsageError } from '../../errors.js';
import type { Pairs, TokenPair } from './corpus-text.js';
import type { Text } from './layout/fields.js';
import { spanOf } from './layout/separator.js';

const [BATCH_BYTES, BATCH_PAIRS] = [2 ** 20, 2 ** 14];

export function isIterable(text: unknown): text is Pairs {
  if (typeof text !== 'object' || text === null) return false;
  return Symbol.iterator in text || Symbol.asyncIterator in text;
}

export function checkPair(pair: unknown, number: number): asserts pair is TokenPair {
  const isText = (side: unknown): boolean =>
    [side].flat().every((part) => typeof part === 'string');
  if (Array.isArray(pair) && pair.length === 2 && pair.every(isText)) return;
  throw new UsageError(`pair ${number} is not two strings, or two lists of them`);
}

/** For one thread, which has no need to turn them into lines first. */
export async function* inBatches(pairs: Pairs, signal?: AbortSignal): AsyncGenerator<Text[][]> {
  let [batch, size, number]: [Text[][], number, number] = [[], 0, 0];
  for await (const pair of pairs) {
    checkPair(pair, ++number);
    signal?.throwIfAborted();
    batch.push(pair.map((side) => (typeof side === 'string' ? spanOf(side) : [...side])));
    size += pair.flat().reduce((sum, { length }) => sum + length + 1, 0);
    if (size < BATCH_BYTES && batch.length < BATCH_PAIRS) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
