import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { errorMessage, fileError, LexalignError } from '../../errors.js';
import { withOutput } from '../files/output.js';
import { ByteReader, DamageError } from './byte-reader.js';
import { decodeRecord } from './record.js';

export type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Runs just before a file appears, and throws to keep it from appearing. */
export type Fence = () => Promise<void>;

/** The file appears whole or not at all. */
export async function writeWhole(path: string, pieces: Pieces, fence?: Fence): Promise<void> {
  await withOutput(path, async (output) => {
    for await (const piece of pieces) await output.write(piece);
    await fence?.();
  });
}

/** Lends `read` a reader of the file, and adds the file's name to what goes wrong. */
export async function withReader<T>(
  path: string,
  read: (reader: ByteReader) => Promise<T>,
): Promise<T> {
  let reader: ByteReader | undefined;
  try {
    const { size } = await stat(path);
    reader = new ByteReader(createReadStream(path, { highWaterMark: 2 ** 20 }), size);
    return await read(reader);
  } catch (error) {
    if (!(error instanceof LexalignError)) throw fileError('read', path, error);
    if (error instanceof DamageError) throw new DamageError(`${path} is damaged: ${error.message}`);
    throw new LexalignError(`cannot read ${path}: ${errorMessage(error)}`);
  } finally {
    await reader?.close();
  }
}

export function readRecord(path: string, options?: { shared: boolean }): Promise<unknown> {
  return withReader(path, (reader) => decodeRecord(reader, options));
}
