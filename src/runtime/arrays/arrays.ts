import { copyMany } from '../files/platform.js';

export type NumberArray = Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;

/** Named flat arrays: what kernels take and return, and what rests on disk or crosses the wire. */
export type Arrays = Record<string, NumberArray>;

export function bytesOf(array: NumberArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** An array's bytes in pieces of at most so many `items`, since Node 20 limits a view to 4 GiB. */
export function piecesOf(array: NumberArray, items = 2 ** 26): Uint8Array[] {
  return Array.from({ length: Math.ceil(array.length / items) }, (_, k) =>
    bytesOf(array.subarray(k * items, (k + 1) * items)),
  );
}

/** A copy of plain data, in which each typed array is replaced by what `change` makes of it. */
export function mapArrays(value: unknown, change: (array: NumberArray) => unknown): unknown {
  if (ArrayBuffer.isView(value)) return change(value as NumberArray);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, change));
  if (typeof value !== 'object' || value === null) return value;
  return mapValues(value as Record<string, unknown>, (item) => mapArrays(item, change));
}

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, v]) => [name, change(v, name)]));
}

/** Up to here, making a `Buffer` would cost more than it saves. */
const FEW_BYTES = 2 ** 12;

export function copyBytes(source: Uint8Array, target: Uint8Array, at = 0): void {
  if (source.length <= FEW_BYTES) target.set(source, at);
  else copyMany(source, target, at);
}

/** Returns `array` if it has room for `length` items, and otherwise a copy that has. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const Type = array.constructor as new (length: number) => T;
  const larger = new Type(Math.max(length, Math.min(2 * array.length, 2 ** 32 - 1)));
  larger.set(array);
  return larger;
}

export function addAll(values: Float32Array | Float64Array, totals: Float64Array): void {
  for (let k = 0; k < values.length; k++) totals[k] += values[k];
}

/** `values[places[k]]` for each k. The values must be whole and fit in 32 bits. */
export function pick(
  values: Uint32Array | Float64Array,
  places: Uint16Array | Uint32Array,
): Uint32Array {
  const picked = new Uint32Array(places.length);
  for (let k = 0; k < places.length; k++) picked[k] = values[places[k]];
  return picked;
}

/** The whole numbers of `[from, to)`. */
export function placesFrom(from: number, to: number): Uint32Array {
  const places = new Uint32Array(to - from);
  for (let k = 0; k < places.length; k++) places[k] = from + k;
  return places;
}

/** Each of `values` plus `by`, in `result`. */
export function shifted(
  values: Uint32Array,
  by: number,
  result: Uint32Array = new Uint32Array(values.length),
): Uint32Array {
  for (let k = 0; k < values.length; k++) result[k] = values[k] + by;
  return result;
}

export function sumOf(values: Float32Array | Float64Array): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k];
  return sum;
}

/** Goes `share` of the way. A share of 1 gives exactly `to`. */
export function partWay(from: number, to: number, share: number): number {
  return (1 - share) * from + share * to;
}

/** The place of the first number in `rising` that is at least `value`, or else its length. */
export function firstAtLeast(rising: NumberArray, value: number): number {
  let low = 0;
  let high = rising.length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (rising[middle] >= value) high = middle;
    else low = middle + 1;
  }
  return low;
}
