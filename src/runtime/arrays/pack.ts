// One byte layout for named arrays in memory and on disk. See docs/stored-formats.md.
import { LexalignError } from '../../errors.js';
import { decodeText, encodeText } from '../files/platform.js';
import { piecesOf, viewOf, type Arrays } from './arrays.js';

const MAGIC = 'LXAR';
const VERSION = 1;
const PREFIX_BYTES = 12;
const ALIGNMENT = 16;

const TYPES = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
};
type TypeName = keyof typeof TYPES;
type Entry = [name: string, type: TypeName, length: number];

function paddingAfter(bytes: number): number {
  return (ALIGNMENT - (bytes % ALIGNMENT)) % ALIGNMENT;
}

/** The packed bytes, in pieces that share memory with `arrays`. */
export function pack(arrays: Arrays): Uint8Array[] {
  const typeNames = Object.keys(TYPES) as TypeName[];
  const entries = Object.entries(arrays).map(([name, array]) => [
    name,
    typeNames.find((type) => array instanceof TYPES[type]),
    array.length,
  ]);
  const directory = encodeText(JSON.stringify(entries));
  const header = new Uint8Array(PREFIX_BYTES + directory.length);
  header.set(encodeText(MAGIC));
  viewOf(header).setUint32(4, VERSION, true);
  viewOf(header).setUint32(8, directory.length, true);
  header.set(directory, PREFIX_BYTES);
  return [header, ...Object.values(arrays)].flatMap((array) => [
    ...piecesOf(array),
    new Uint8Array(paddingAfter(array.byteLength)),
  ]);
}

export function totalLength(pieces: Uint8Array[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

/** Views packed bytes as arrays. It copies them only if they are not aligned. */
export function unpack(packed: Uint8Array): Arrays {
  const bytes = packed.byteOffset % 8 === 0 ? packed : new Uint8Array(packed);
  return Object.fromEntries(
    directoryOf(bytes).map(({ name, Type, length, offset }) => {
      if (offset + length * Type.BYTES_PER_ELEMENT > bytes.length) {
        throw damaged('they are cut short');
      }
      return [name, new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset + offset, length)];
    }),
  );
}

export interface Listed {
  name: string;
  Type: (typeof TYPES)[TypeName];
  length: number;
  offset: number;
}

/** Where each array lies. `bytes` need hold only the header. */
export function directoryOf(bytes: Uint8Array): Listed[] {
  if (bytes.length < PREFIX_BYTES || decodeText(bytes, 0, 4) !== MAGIC) {
    throw damaged('the magic number is missing');
  }
  const version = viewOf(bytes).getUint32(4, true);
  if (version !== VERSION) {
    throw new LexalignError(`packed arrays of format ${version} need a newer lexalign`);
  }
  const headerBytes = PREFIX_BYTES + viewOf(bytes).getUint32(8, true);
  let entries: unknown;
  try {
    entries = JSON.parse(decodeText(bytes.subarray(PREFIX_BYTES, headerBytes)));
  } catch {
    throw damaged('their directory is not JSON');
  }
  if (!Array.isArray(entries) || !entries.every(isEntry)) throw damaged('a bad directory entry');
  let end = headerBytes;
  return entries.map(([name, type, length]) => {
    const offset = end + paddingAfter(end);
    end = offset + length * TYPES[type].BYTES_PER_ELEMENT;
    return { name, Type: TYPES[type], length, offset };
  });
}

function isEntry(value: unknown): value is Entry {
  if (!Array.isArray(value)) return false;
  const [name, type, length] = value as unknown[];
  return (
    typeof name === 'string' &&
    typeof type === 'string' &&
    Object.hasOwn(TYPES, type) &&
    Number.isSafeInteger(length) &&
    (length as number) >= 0
  );
}

function damaged(cause: string): LexalignError {
  return new LexalignError(`packed arrays are damaged: ${cause}`);
}
