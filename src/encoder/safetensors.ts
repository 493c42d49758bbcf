// A safetensors file is the length of its header, the header in JSON, and the tensors' bytes.
import { closeSync, fstatSync, openSync, readSync, realpathSync } from 'node:fs';
import { fileError, LexalignError } from '../errors.js';

const BYTES = { F32: 4, F16: 2, BF16: 2 };

export interface Tensor {
  readonly name: string;
  readonly dtype: keyof typeof BYTES;
  readonly shape: number[];
  /** Where its bytes lie in the file. */
  readonly offset: number;
  readonly length: number;
}

type Header = Record<string, { dtype: string; shape: number[]; data_offsets?: [number, number] }>;

/** The format's own limit. */
const MOST_HEADER_BYTES = 1e8;

export class Weights {
  /** With no link in it, as the runtime wants. */
  readonly realPath: string;
  private readonly file: number;
  private readonly tensors = new Map<string, Tensor>();

  constructor(private readonly path: string) {
    try {
      this.realPath = realpathSync(path);
      this.file = openSync(this.realPath, 'r');
    } catch (error) {
      throw fileError('read', path, error);
    }
    try {
      this.readHeader();
    } catch (error) {
      this.close();
      throw error instanceof LexalignError ? error : this.damaged('is no safetensors file');
    }
  }

  /** A size of -1 in `shape` stands for any. */
  tensor(name: string, ...shape: number[]): Tensor {
    const found = this.tensors.get(name);
    const fits =
      found?.shape.length === shape.length &&
      shape.every((size, k) => size < 0 || size === found.shape[k]) &&
      found.length === found.shape.reduce((a, b) => a * b, BYTES[found.dtype]);
    if (fits) return found;
    throw new LexalignError(
      `${this.path} does not fit its config.json: it has no floats named ${name} of the right shape`,
    );
  }

  /** Reads one row of a matrix. Most of an encoder's file is the vectors of pieces that a text never has. */
  row({ dtype, shape: [, width], offset }: Tensor, row: number, into: Float32Array): void {
    const position = offset + row * width * BYTES[dtype];
    const stored = dtype === 'F32' ? into : new Uint16Array(width);
    this.read(stored, position);
    if (dtype === 'F16') into.set(Array.from(stored, fromHalf));
    // The other kind of 16 bits is the upper half of a float.
    if (dtype === 'BF16')
      into.set(new Float32Array(Uint32Array.from(stored, (bits) => bits << 16).buffer));
  }

  close(): void {
    closeSync(this.file);
  }

  private readHeader(): void {
    const length = Buffer.alloc(8);
    this.read(length, 0);
    if (length.readBigUInt64LE() > MOST_HEADER_BYTES) throw this.damaged('is no safetensors file');
    const header = Buffer.alloc(Number(length.readBigUInt64LE()));
    this.read(header, 8);
    const start = 8 + header.length;
    const { size } = fstatSync(this.file);
    for (const [stored, entry] of Object.entries(JSON.parse(header.toString()) as Header)) {
      if (!entry.data_offsets) continue;
      const [from, to] = entry.data_offsets;
      if (start + to > size) throw this.damaged('is cut short');
      const name = stored
        .replace(/^(bert|roberta)\./, '')
        .replace(/gamma$/, 'weight')
        .replace(/beta$/, 'bias');
      const dtype = entry.dtype as Tensor['dtype'];
      this.tensors.set(name, {
        name,
        dtype,
        shape: entry.shape,
        offset: start + from,
        length: to - from,
      });
    }
  }

  private read(into: NodeJS.ArrayBufferView, position: number): void {
    if (readSync(this.file, into, 0, into.byteLength, position) < into.byteLength)
      throw this.damaged('is cut short');
  }

  private damaged(how: string): LexalignError {
    return new LexalignError(`${this.realPath} ${how}; delete it, and get it again`);
  }
}

/** A float of 16 bits has a sign, 5 bits of exponent and 10 of fraction. */
function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const size = ((exponent > 0 ? 1024 : 0) + (bits & 1023)) * (1 << Math.max(exponent, 1));
  return (bits >> 15 ? -size : size) / 2 ** 25;
}
