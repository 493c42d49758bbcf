// A model file is a header and one record. docs/saved-models.md gives the layout.
import { DamageError } from '../checkpoints/byte-reader.js';
import { decodeRecord, encodeRecord } from '../checkpoints/record.js';
import { withReader } from '../checkpoints/record-file.js';
import { LexalignError } from '../errors.js';
import type { Output } from '../files/output.js';
import { resolveOptions } from '../models/registry.js';
import type { TrainedModel } from './trained-model.js';

const MAGIC = Buffer.from('lexalign model\r\n');
const VERSION = 1;

export function* modelBytes(model: TrainedModel): Generator<Uint8Array, void> {
  const version = Buffer.alloc(4);
  version.writeUInt32LE(VERSION);
  yield Buffer.concat([MAGIC, version]);
  yield* encodeRecord(model);
}

export async function writeModel(model: TrainedModel, output: Output): Promise<void> {
  for (const piece of modelBytes(model)) await output.write(piece);
}

export function readModel(path: string): Promise<TrainedModel> {
  return withReader(path, async (reader) => {
    for (const byte of MAGIC) {
      if ((await reader.read(1))[0] !== byte) {
        throw new LexalignError('it is not a model; lexalign align --save writes one');
      }
    }
    const version = (await reader.read(4)).readUInt32LE();
    if (version !== VERSION) {
      throw new LexalignError(`it has format ${version}, which needs a newer lexalign`);
    }
    const model = (await decodeRecord(reader, { shared: true })) as TrainedModel;
    if (!(await reader.atEnd())) throw new DamageError('it goes on past its end');
    // Options that came after the file was written get their defaults.
    return { ...model, options: resolveOptions(model.options) };
  });
}
