// Writes BERT's layers as an ONNX model, since most encoders are published without one. The model
// only points to the weights in their file. The numbers of the fields are those of onnx.proto.
import { basename } from 'node:path';
import type { Config } from './config.js';
import type { Tensor, Weights } from './safetensors.js';

const TYPES = { F32: 1, F16: 10, BF16: 16 };
const RUNTIME_DOMAIN = 'com.microsoft';
/** ONNX Runtime's own operators. */
const FUSED = ['MultiHeadAttention', 'SkipLayerNormalization', 'BiasGelu'];

/**
 * `input` is [sentences, pieces, width]: each piece's vector plus that of its position. `output` has
 * the same shape. All sentences are of one length, so there is no padding and no mask.
 */
export function graphOf({ width, heads, epsilon }: Config, layers: number, file: Weights): Buffer {
  const parts: Buffer[] = [];
  const node = (type: string, inputs: string[], ...attributes: Buffer[]): string => {
    const output = `v${parts.length}`;
    parts.push(nodeOf(type, inputs, output, attributes));
    return output;
  };
  const weight = (name: string, ...shape: number[]): string => {
    const tensor = file.tensor(name, ...shape);
    parts.push(initializerOf(tensor, basename(file.realPath)));
    return tensor.dtype === 'F32' ? name : node('Cast', [name], whole('to', TYPES.F32));
  };
  const times = (x: string, name: string, from: number, to: number, ...bias: string[]): string =>
    node('Gemm', [x, weight(`${name}.weight`, to, from), ...bias], whole('transB', 1));
  const dense = (x: string, name: string, from = width): string =>
    times(x, name, from, width, weight(`${name}.bias`, width));
  const normed = (type: string, inputs: string[], name: string): string => {
    const own = ['weight', 'bias'].map((part) => weight(`${name}.LayerNorm.${part}`, width));
    return node(type, [...inputs, ...own], real('epsilon', epsilon));
  };

  // Gemm takes a matrix, with a row for each piece. Only attention needs to tell the sentences apart.
  const shape = node('Shape', ['input']);
  const bySentence = (x: string): string => node('Reshape', [x, shape]);
  const byPiece = (x: string): string => node('Flatten', [x], whole('axis', 2));

  let x = normed('LayerNormalization', [byPiece('input')], 'embeddings');
  for (let k = 0; k < layers; k++) {
    const layer = `encoder.layer.${k}`;
    const projections = ['query', 'key', 'value'].map((name) =>
      bySentence(dense(x, `${layer}.attention.self.${name}`)),
    );
    const attended = byPiece(node('MultiHeadAttention', projections, whole('num_heads', heads)));
    const mixed = dense(attended, `${layer}.attention.output.dense`);
    x = normed('SkipLayerNormalization', [mixed, x], `${layer}.attention.output`);

    const [inner] = file.tensor(`${layer}.intermediate.dense.bias`, -1).shape;
    const widened = node('BiasGelu', [
      times(x, `${layer}.intermediate.dense`, width, inner),
      weight(`${layer}.intermediate.dense.bias`, inner),
    ]);
    const narrowed = dense(widened, `${layer}.output.dense`, inner);
    x = normed('SkipLayerNormalization', [narrowed, x], `${layer}.output`);
  }
  parts.push(nodeOf('Reshape', [x, shape], 'output', []));

  const floats = field(2, field(1, field(1, TYPES.F32)));
  const ends = [field(11, field(1, 'input'), floats), field(12, field(1, 'output'), floats)];
  return Buffer.concat([
    field(1, 8),
    field(8, field(1, ''), field(2, 17)),
    field(8, field(1, RUNTIME_DOMAIN), field(2, 1)),
    field(7, field(2, 'encoder'), ...parts, ...ends),
  ]);
}

function nodeOf(type: string, inputs: string[], output: string, attributes: Buffer[]): Buffer {
  const domain = field(7, FUSED.includes(type) ? RUNTIME_DOMAIN : '');
  const names = [...inputs.map((input) => field(1, input)), field(2, output)];
  return field(1, ...names, field(4, type), ...attributes, domain);
}

function initializerOf({ name, dtype, shape, offset, length }: Tensor, location: string): Buffer {
  const place = Object.entries({ location, offset, length }).map(([key, value]) =>
    field(13, field(1, key), field(2, String(value))),
  );
  const sizes = shape.map((size) => field(1, size));
  return field(5, ...sizes, field(2, TYPES[dtype]), field(8, name), ...place, field(14, 1));
}

/** An attribute of a node. */
function whole(name: string, value: number): Buffer {
  return field(5, field(1, name), field(3, value), field(20, 2));
}

function real(name: string, value: number): Buffer {
  const bits = Buffer.from(Float32Array.of(value).buffer);
  return field(5, field(1, name), Buffer.of((2 << 3) | 5), bits, field(20, 1));
}

/** A field of a protocol buffer: a whole number, a text, or the fields of a message. */
function field(number: number, ...content: [number] | (string | Buffer)[]): Buffer {
  if (typeof content[0] === 'number') return Buffer.from([number << 3, content[0]].flatMap(varint));
  const body = Buffer.concat((content as (string | Buffer)[]).map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([(number << 3) | 2, body.length].flatMap(varint)), body]);
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)];
}
