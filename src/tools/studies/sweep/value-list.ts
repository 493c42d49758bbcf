// Reads the values that one option takes in a sweep.
import { flagOf, quote, UsageError } from '../../../errors.js';
import { ANY_NUMBER, readNumber } from '../../../runtime/options/option.js';

export const MAX_RUNS = 1000;

/** Fewer digits than a double has, so that 0.1 + 0.2 is 0.3. */
const DIGITS = 12;

/** `given` is one value, an array, or text such as `1,2,8:32:4`. The values are not checked. */
export function listValues(name: string, given: unknown): unknown[] {
  if (Array.isArray(given)) {
    if (given.length === 0) throw new UsageError(`the list for ${flagOf(name)} is empty`);
    return given.flatMap((item) => listValues(name, item));
  }
  if (typeof given !== 'string') return [given];
  return given
    .split(',')
    .flatMap<unknown>((item) => (item.includes(':') ? listRange(name, item) : item.trim()));
}

/** `FROM:TO:STEP` includes both ends. The step is 1 if it is left out. */
function listRange(name: string, text: string): number[] {
  const parts = text.split(':').map((part) => readNumber(part.trim(), ANY_NUMBER) ?? NaN);
  const [from, to, step = 1] = parts;
  const range = `${flagOf(name)} ${quote(text)}`;
  if (parts.length > 3 || !(from <= to && step > 0)) {
    throw new UsageError(`${range} is not a rising range FROM:TO:STEP, such as 0:32:4`);
  }
  const length = 1 + Math.floor(rounded((to - from) / step));
  if (length > MAX_RUNS) {
    throw new UsageError(`${range} has more values than a sweep's limit of ${MAX_RUNS} runs`);
  }
  return Array.from({ length }, (_, k) => rounded(from + k * step));
}

function rounded(value: number): number {
  return Number(value.toPrecision(DIGITS));
}
