// A record is JSON that may hold typed arrays of any size, under a checksum. Checkpoints, passes,
// corpora and links all rest and travel as records. docs/stored-formats.md gives the layout.
// Packed arrays would not do: they are views of one buffer, which Node 20 limits to 4 GiB.
import { piecesOf, viewOf, type NumberArray } from '../arrays/arrays.js';
import { spareArray } from '../arrays/spare-arrays.js';
import { plural } from '../../errors.js';
import { decodeText, LONGEST_ARRAY, RUNTIME, sha256 } from '../files/platform.js';
import { DamageError, type ByteReader } from './byte-reader.js';
import { FormatError, refuseNewer } from './format.js';

const MAGIC = 'LXRC';
const VERSION = 1;
const PREFIX_BYTES = 16;
const CHECKSUM_BYTES = 32;
/** V8 has no longer string. */
const MOST_JSON_BYTES = 2 ** 29 - 24;
/** Hashing this many items holds the event loop for a few milliseconds. */
const ITEMS_PER_PIECE = 2 ** 19;

const TYPES = { Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array };
type TypeName = keyof typeof TYPES;
const TYPE_NAMES = Object.keys(TYPES) as TypeName[];

/** Stands for an array in the JSON. Two places that hold one array get the same number. */
interface Placeholder {
  $array: number;
  type: TypeName;
  length: number;
}

interface RecordOptions {
  /** Makes the arrays ones that threads see without a copy. */
  shared?: boolean;
  /** A record that is never stored can do without, and so saves hashing a table in each iteration. */
  checksum?: boolean;
  /** Hears the size so far before room is made for it, and may throw. */
  onBytes?: (bytes: number) => void;
}

/** The record's bytes, in pieces that share memory with its arrays. */
export function* encodeRecord(
  value: unknown,
  { checksum = true }: RecordOptions = {},
): Generator<Uint8Array, void> {
  const arrays = new Map<NumberArray, Placeholder>();
  function replace(this: Record<string, unknown>, key: string, plain: unknown): unknown {
    const type = TYPE_NAMES.find((name) => this[key] instanceof TYPES[name]);
    if (!type) return plain;
    const array = this[key] as NumberArray;
    if (!arrays.has(array)) arrays.set(array, { $array: arrays.size, type, length: array.length });
    return arrays.get(array);
  }
  const json = Buffer.from(JSON.stringify(value, replace));
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.write(MAGIC);
  prefix.writeUInt32LE(VERSION, 4);
  prefix.writeInt32LE(~VERSION, 8);
  prefix.writeUInt32LE(json.length, 12);

  const hash = checksum ? sha256() : undefined;
  for (const piece of [prefix, json, ...[...arrays.keys()].flatMap(shortPieces)]) {
    hash?.update(piece);
    yield piece;
  }
  if (hash) yield hash.digest();
}

export async function decodeRecord(
  reader: ByteReader,
  { shared = false, checksum = true, onBytes }: RecordOptions = {},
): Promise<unknown> {
  const prefix = await reader.read(PREFIX_BYTES);
  const view = viewOf(prefix);
  const version = view.getUint32(4, true);
  // The version is written twice, to tell a newer format from a damaged one.
  if (decodeText(prefix, 0, 4) !== MAGIC || view.getInt32(8, true) !== ~version) {
    throw new DamageError('its header is wrong');
  }
  refuseNewer('it', version, VERSION);
  const jsonBytes = view.getUint32(12, true);
  if (jsonBytes > MOST_JSON_BYTES) throw new DamageError('its header is wrong');
  reader.expect(jsonBytes);
  onBytes?.(jsonBytes);
  const json = await reader.read(jsonBytes);

  const arrays: NumberArray[] = [];
  let arrayBytes = 0;
  const value = parse(json, ({ $array, type, length }) => {
    if ($array < arrays.length) return arrays[$array];
    const Type = TYPES[type] as typeof Uint8Array;
    reader.expect((arrayBytes += length * Type.BYTES_PER_ELEMENT));
    onBytes?.(jsonBytes + arrayBytes);
    return arrays[arrays.push(allocate(Type, length, shared)) - 1];
  });

  const hash = checksum ? sha256().update(prefix).update(json) : undefined;
  for (const piece of arrays.flatMap(shortPieces)) {
    await reader.fill(piece);
    hash?.update(piece);
  }
  if (hash && hash.digest().join() !== (await reader.read(CHECKSUM_BYTES)).join()) {
    throw new DamageError('its checksum is wrong');
  }
  return value;
}

function parse(json: Uint8Array, makeArray: (placeholder: Placeholder) => NumberArray): unknown {
  try {
    return JSON.parse(decodeText(json), (_, value: unknown) => {
      if (typeof value !== 'object' || value === null || !('$array' in value)) return value;
      const { type, length } = value as Placeholder;
      if (!TYPE_NAMES.includes(type) || !Number.isSafeInteger(length) || length < 0) {
        throw new DamageError('it lists an array that cannot be');
      }
      return makeArray(value as Placeholder);
    });
  } catch (error) {
    throw error instanceof SyntaxError ? new DamageError('its contents are not JSON') : error;
  }
}

function allocate(Type: typeof Uint8Array, length: number, shared: boolean): NumberArray {
  try {
    return shared ? spareArray(Type, length) : new Type(length);
  } catch {
    const limit = length > LONGEST_ARRAY ? RUNTIME : 'the memory';
    throw new FormatError(
      `it holds an array of ${plural(length, 'number')}, which is more than ${limit} allows`,
    );
  }
}

function shortPieces(array: NumberArray): Uint8Array[] {
  return piecesOf(array, ITEMS_PER_PIECE);
}
