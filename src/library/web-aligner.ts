import type { Pairs } from '../text/corpus/corpus-text.js';
import { isIterable } from '../text/corpus/given-pairs.js';
import { UsageError } from '../errors.js';
import { unpackBytes } from '../runtime/files/unpack-bytes.js';
import { alignPairs } from '../aligner/align-pairs.js';
import { BYTES_NAME, modelIn, viewOfBytes } from '../aligner/model-file.js';
import { BaseAligner, type AlignText, type ModelBytes } from './base-aligner.js';

/** A trained model, on one thread and without files. `Aligner.load` reads one. */
export class Aligner extends BaseAligner<Pairs> {
  /** @internal */
  protected readonly alignText: AlignText<Pairs> = (model, pairs, options, use) => {
    if (options.encoder !== undefined) throw new UsageError('lexalign/web runs no encoder');
    if (isIterable(pairs)) return alignPairs(model, pairs, options, use);
    throw new UsageError('give text as [source, target] pairs; lexalign/web reads no files');
  };

  /** From a model file's bytes, gzipped or not. */
  static async load(model: ModelBytes): Promise<Aligner> {
    const bytes = viewOfBytes(model);
    if (bytes) return new Aligner(await modelIn(unpackBytes(bytes), BYTES_NAME));
    throw new UsageError(
      'give a model as its bytes in a Uint8Array or ArrayBuffer, as from response.arrayBuffer()',
    );
  }
}
