import { projectFiles, type ProjectRequest } from '../commands/project-files.js';
import { throwRespelled, withRespelledWarnings } from './option-names.js';
import type { TrainedModel } from '../training/trained-model.js';
import { UsageError } from '../errors.js';
import { decompress } from '../runtime/files/compression.js';
import { withOutput } from '../runtime/files/output.js';
import { alignStream } from '../aligner/align-stream.js';
import { BYTES_NAME, modelIn, readModel, viewOfBytes, writeModel } from '../aligner/model-file.js';
import { BaseAligner, type AlignText, type ModelBytes } from './base-aligner.js';
import { corpusTextOf, type ParallelText } from './parallel-text.js';

export type { AlignOptions } from './base-aligner.js';

/** Linux takes no longer path. */
const LONGEST_PATH = 4096;

/** A trained model. `train` makes one, and `Aligner.load` reads one. */
export class Aligner extends BaseAligner<ParallelText> {
  /** The encoder that `train` was given. A model file never chooses an encoder. */
  private encoder?: string;

  /** @internal */
  protected readonly alignText: AlignText<ParallelText> = (model, text, options, use) =>
    alignStream(
      model,
      corpusTextOf(text),
      { ...options, encoder: options.encoder ?? this.encoder, withRaw: true },
      use,
    );

  /** @internal */
  static of(trained: TrainedModel, encoder?: string): Aligner {
    const aligner = new Aligner(trained);
    aligner.encoder = encoder;
    return aligner;
  }

  /** From a model file's path or its bytes, compressed or not. */
  static async load(model: string | ModelBytes): Promise<Aligner> {
    const bytes = viewOfBytes(model);
    if (bytes) return new Aligner(await modelIn(decompress(asChunks(bytes)), BYTES_NAME));
    if (isPath(model)) return new Aligner(await readModel(model));
    throw new UsageError(
      'give a model as its path, or as its bytes in a Uint8Array or ArrayBuffer',
    );
  }

  /** As `lexalign project` does, whose flags are the options. */
  async projectFile(options: Omit<ProjectRequest, 'onPhase'>): Promise<void> {
    const request = { ...options, encoder: options.encoder ?? this.encoder };
    await projectFiles(this.trained, withRespelledWarnings(request)).catch(throwRespelled);
  }

  async save(path: string): Promise<void> {
    await withOutput(path, (output) => writeModel(this.trained, output));
  }
}

/** @internal The model of the option `from`. */
export function baseModelOf(from: unknown): TrainedModel | undefined {
  if (from === undefined || from instanceof Aligner) return from?.trained;
  throw new UsageError('from must be an Aligner; Aligner.load reads one from a file');
}

/** Node accepts a file's URL as its path. A very long string, or one with a NUL, is a model that was read as text. */
function isPath(model: unknown): model is string {
  if (typeof model !== 'string') return model instanceof URL;
  return model.length <= LONGEST_PATH && !model.includes('\0');
}

// eslint-disable-next-line @typescript-eslint/require-await
async function* asChunks({ buffer, byteOffset, length }: Uint8Array): AsyncGenerator<Buffer> {
  yield Buffer.from(buffer, byteOffset, length);
}
