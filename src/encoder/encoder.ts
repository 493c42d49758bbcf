// A pretrained encoder, which gives each piece of a sentence a vector.
import { dirname, join } from 'node:path';
import type { InferenceSession } from 'onnxruntime-common';
import { errorMessage, LexalignError } from '../errors.js';
import { defaultThreads } from '../runtime/files/machine-limits.js';
import { layersForWords, readConfig, type Config } from './config.js';
import { graphOf } from './graph.js';
import { FILES } from './hub.js';
import { Cutter } from './pieces.js';
import { loadRuntime, type Runtime } from './runtime.js';
import { Weights, type Tensor } from './safetensors.js';

/** One sentence, encoded. */
export interface Encoded {
  /** The numbers in one vector. */
  readonly width: number;
  /** A vector of length 1 for each piece. That of a piece which the encoder does not know is 0. */
  readonly vectors: Float32Array;
  /** Word k has the pieces from `starts[k]` up to `starts[k + 1]`, which may be none. */
  readonly starts: Uint32Array;
}

export interface EncoderSettings {
  /** The default is all cores. It changes no result. */
  threads?: number;
  /** What the vectors are for. Whole sentences are matched best by the last layer. */
  depth?: 'words' | 'sentences';
}

/** Some pieces of a sentence that are encoded together. Those from `keepFrom` to `keepTo` are kept. */
interface Window {
  pieces: number[];
  keepFrom: number;
  keepTo: number;
  into: Float32Array;
}

/** Attention grows with the square of the length, and encoders are trained on no more than this. */
const MOST_POSITIONS = 512;
/** One call of the runtime takes about this many pieces. It blocks this thread meanwhile. */
const BATCH_PIECES = 512;

export class Encoder {
  private readonly pieceVectors: Tensor;
  /** What each position adds to its piece's vector. */
  private readonly positions: Float32Array[];

  private constructor(
    readonly cutter: Cutter,
    private readonly config: Config,
    private readonly weights: Weights,
    private readonly runtime: Runtime,
    private readonly session: InferenceSession,
  ) {
    const matrix = (name: string): Tensor =>
      weights.tensor(`embeddings.${name}_embeddings.weight`, -1, config.width);
    this.pieceVectors = matrix('word');
    const positions = matrix('position');
    const firstType = new Float32Array(config.width);
    weights.row(matrix('token_type'), 0, firstType);
    const length = Math.min(MOST_POSITIONS, positions.shape[0] - config.firstPosition);
    this.positions = Array.from({ length }, (_, k) => {
      const vector = new Float32Array(config.width);
      weights.row(positions, config.firstPosition + k, vector);
      return vector.map((value, d) => value + firstType[d]);
    });
  }

  static async load(
    { name, folder }: { name: string; folder: string },
    { threads = defaultThreads(), depth = 'words' }: EncoderSettings = {},
  ): Promise<Encoder> {
    const runtime = loadRuntime();
    const config = readConfig(name, folder);
    const cutter = await Cutter.load(name, folder);
    const weights = new Weights(join(folder, FILES.weights));
    try {
      const layers = depth === 'words' ? layersForWords(config) : config.layers;
      const session = await runtime.InferenceSession.create(graphOf(config, layers, weights), {
        intraOpNumThreads: threads,
        // Its own fusions gain nothing on this graph, and might depend on the shapes.
        graphOptimizationLevel: 'basic',
        enableMemPattern: false,
        logSeverityLevel: 4,
        extra: {
          session: {
            model_external_initializers_file_folder_path: dirname(weights.realPath),
            'intra_op.allow_spinning': '0',
          },
        },
      });
      return new Encoder(cutter, config, weights, runtime, session);
    } catch (error) {
      weights.close();
      if (error instanceof LexalignError) throw error;
      throw new LexalignError(`cannot load the encoder ${name}: ${errorMessage(error)}`);
    }
  }

  /** A sentence's vectors have the same bits whatever comes with it. A few hundred at a time are fastest. */
  async encode(
    sentences: readonly (readonly string[])[],
    signal?: AbortSignal,
  ): Promise<Encoded[]> {
    const { width } = this.config;
    const byLength = new Map<number, Window[]>();
    const encoded = sentences.map((words) => {
      const cut = words.map((word) => this.cutter.cut(word));
      const starts = new Uint32Array(words.length + 1);
      cut.forEach(({ length }, k) => (starts[k + 1] = starts[k] + length));
      const vectors = new Float32Array(width * starts[words.length]);
      for (const window of this.windowsOf(cut.flat(), vectors)) {
        const alike = byLength.get(window.pieces.length) ?? [];
        byLength.set(window.pieces.length, alike);
        alike.push(window);
      }
      return { width, vectors, starts };
    });
    for (const [length, windows] of byLength) {
      const count = Math.ceil(BATCH_PIECES / length);
      for (let k = 0; k < windows.length; k += count) {
        signal?.throwIfAborted();
        await this.encodeWindows(windows.slice(k, k + count));
      }
    }
    return encoded;
  }

  async close(): Promise<void> {
    this.weights.close();
    await this.session.release();
  }

  /** Long sentences go in windows that overlap, so that each piece has context on both sides. */
  private *windowsOf(pieces: number[], vectors: Float32Array): Generator<Window> {
    const [open, close] = this.cutter.ends;
    const room = this.positions.length - 2;
    const margin = room >> 3;
    for (let done = 0; done < pieces.length;) {
      const from = Math.max(0, Math.min(done - margin, pieces.length - room));
      const to = from + room < pieces.length ? from + room - margin : pieces.length;
      yield {
        pieces: [open, ...pieces.slice(from, from + room), close],
        keepFrom: 1 + done - from,
        keepTo: 1 + to - from,
        into: vectors.subarray(done * this.config.width),
      };
      done = to;
    }
  }

  private async encodeWindows(windows: Window[]): Promise<void> {
    const { width } = this.config;
    const { length } = windows[0].pieces;
    const rowOf = (all: Float32Array, row: number): Float32Array =>
      all.subarray(row * width, (row + 1) * width);
    const input = new Float32Array(windows.length * length * width);
    windows.forEach(({ pieces }, w) =>
      pieces.forEach((piece, k) => this.embed(piece, k, rowOf(input, w * length + k))),
    );
    const { output } = await this.session.run({
      input: new this.runtime.Tensor(input, [windows.length, length, width]),
    });
    windows.forEach(({ pieces, keepFrom, keepTo, into }, w) => {
      for (let k = keepFrom; k < keepTo; k++) {
        if (pieces[k] === this.cutter.unknown) continue;
        into.set(
          toUnit(rowOf(output.data as Float32Array, w * length + k)),
          (k - keepFrom) * width,
        );
      }
    });
  }

  private embed(piece: number, position: number, into: Float32Array): void {
    if (!(piece < this.pieceVectors.shape[0]))
      throw new LexalignError("the encoder's tokenizer.json has pieces that its weights lack");
    this.weights.row(this.pieceVectors, piece, into);
    const added = this.positions[position];
    for (let d = 0; d < into.length; d++) into[d] += added[d];
  }
}

/** The direction of the mean of a sentence's pieces. It is 0 if none of them is known. */
export function meanVector({ width, vectors }: Encoded): Float32Array {
  const sum = new Float32Array(width);
  for (let k = 0; k < vectors.length; k++) sum[k % width] += vectors[k];
  return toUnit(sum);
}

/** Scales a vector in place to length 1. One that has no direction, or is not finite, becomes 0. */
function toUnit(vector: Float32Array): Float32Array {
  let squares = 0;
  for (const value of vector) squares += value * value;
  if (!(squares > 0 && squares < Infinity)) return vector.fill(0);
  const length = Math.sqrt(squares);
  for (let d = 0; d < vector.length; d++) vector[d] /= length;
  return vector;
}

export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let d = 0; d < a.length; d++) sum += a[d] * b[d];
  return sum;
}
