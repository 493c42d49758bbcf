// A model file is a header and one record. docs/stored-formats.md gives the layout.
import { viewOf } from '../runtime/arrays/arrays.js';
import { ByteReader, DamageError } from '../runtime/records/byte-reader.js';
import { decodeRecord, encodeRecord } from '../runtime/records/record.js';
import type { ModelOptions } from '../training/common-options.js';
import type { TrainedModel } from '../training/trained-model.js';
import { errorMessage, fileError, LexalignError } from '../errors.js';
import { displayName, readBytes } from '../runtime/files/input.js';
import type { Output } from '../runtime/files/output.js';
import { encodeText } from '../runtime/files/platform.js';
import { migrateModel } from '../migrations/model.js';
import { resolveStored } from '../migrations/options.js';
import { faultIn } from './check-model.js';

const MAGIC = encodeText('lexalign model\r\n');
/** Format 2 added the link classifier, 3 the rules for tokenising, and 4 the ICU and the counts of links. */
const VERSION = 4;

export async function writeModel(model: TrainedModel, output: Output): Promise<void> {
  const version = Buffer.alloc(4);
  version.writeUInt32LE(VERSION);
  await output.write(Buffer.concat([MAGIC, version]));
  // A coordinator or a sweep's folder may hold a model of an earlier release.
  const options = resolveStored(model.options);
  for (const piece of encodeRecord({ ...model, options })) await output.write(piece);
}

export function readModel(path: string): Promise<TrainedModel> {
  return modelIn(readBytes(path), displayName(path));
}

/** The file may have been compressed since, or be a pipe, so its size is not known. */
export async function modelIn(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
): Promise<TrainedModel> {
  const reader = new ByteReader(chunks, Infinity);
  try {
    return await decodeModel(reader);
  } catch (error) {
    if (error instanceof DamageError) throw new DamageError(`${name} is damaged: ${error.message}`);
    if (!(error instanceof LexalignError)) throw fileError('read', name, error);
    throw new LexalignError(`cannot read ${name}: ${errorMessage(error)}`);
  } finally {
    await reader.close();
  }
}

async function decodeModel(reader: ByteReader): Promise<TrainedModel> {
  for (const byte of MAGIC) {
    if ((await reader.read(1))[0] !== byte) {
      throw new LexalignError('it is not a model; lexalign align --save writes one');
    }
  }
  const version = viewOf(await reader.read(4)).getUint32(0, true);
  if (version < 1 || version > VERSION) {
    throw new LexalignError(`it has format ${version}, which needs a newer lexalign`);
  }
  const stored = (await decodeRecord(reader, { shared: true })) as Partial<TrainedModel> | null;
  if (!(await reader.atEnd())) throw new DamageError('it goes on past its end');
  if (!stored?.options) throw new DamageError('it has no options');
  const model = { ...stored, options: optionsOf(stored.options) } as TrainedModel;
  const fault = faultIn(model);
  if (fault) throw new DamageError(fault);
  return migrateModel(model, version);
}

function optionsOf(stored: ModelOptions): ModelOptions {
  try {
    return resolveStored(stored);
  } catch (error) {
    throw new LexalignError(`it needs a newer lexalign: ${errorMessage(error)}`);
  }
}

/** What messages call a model that came as bytes. */
export const BYTES_NAME = 'the model';

/** Undefined for what is not bytes. `instanceof` would miss those of another frame or context. */
export function viewOfBytes(given: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(given))
    return new Uint8Array(given.buffer, given.byteOffset, given.byteLength);
  const isBuffer = Object.prototype.toString.call(given).endsWith('ArrayBuffer]');
  return isBuffer ? new Uint8Array(given as ArrayBuffer) : undefined;
}
