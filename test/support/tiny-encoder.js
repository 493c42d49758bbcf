// Makes an encoder for the words of `syntheticCorpus`, in which `sN` and `tN` have like vectors.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { randomSource } from './synthetic.js';

const [WIDTH, INNER, HEADS, LAYERS] = [32, 48, 4, 3];

/** The tests that need the optional runtime are skipped without it. .ci/run installs it. */
export const HAS_RUNTIME = createRequire(import.meta.url)(
  '../../dist/src/encoder/runtime.js',
).hasRuntime();

/** One that is not `bilingual` has unrelated vectors for the two sides. Returns what it wrote. */
export function writeEncoder(folder, options = {}) {
  const { words = 2000, seed = 1, positions = 64, bilingual = true } = options;
  const { type = 'bert', dtype = 'F32' } = options;
  const random = randomSource(seed);
  // Every such number is exact in 16 bits of either kind.
  const numbers = (count, size) =>
    Array.from({ length: count }, () => (Math.round(128 * (random() - 0.5)) / 64) * size);
  const pieces = ['[CLS]', '[PAD]', '[SEP]', '[UNK]', '##x', '[', ']'];
  const vectors = numbers(pieces.length * WIDTH, 1);
  for (let word = 0; word < words; word++) {
    const vector = numbers(WIDTH, 1);
    pieces.push(`s${word}`, `t${word}`);
    // What an encoder cannot read, it sees as much alike.
    const other = bilingual ? vector : numbers(WIDTH, 1 / 16).map((x, d) => (d % 8 ? x : 1));
    vectors.push(...vector, ...other);
  }

  const tensors = {};
  const add = (name, shape, values) => (tensors[name] = { shape, values });
  const dense = (name, from, to) => {
    add(`${name}.weight`, [to, from], numbers(to * from, 1 / 8));
    add(`${name}.bias`, [to], numbers(to, 1 / 16));
  };
  const norm = (name) => {
    const gains = numbers(WIDTH, 1).map((x) => 1 + Math.round(4 * x) / 32);
    add(`${name}.LayerNorm.weight`, [WIDTH], gains);
    add(`${name}.LayerNorm.bias`, [WIDTH], numbers(WIDTH, 1 / 16));
  };
  add('embeddings.word_embeddings.weight', [pieces.length, WIDTH], vectors);
  for (const [name, rows] of Object.entries({ position: positions, token_type: 2 }))
    add(`embeddings.${name}_embeddings.weight`, [rows, WIDTH], numbers(rows * WIDTH, 1 / 8));
  norm('embeddings');
  for (let k = 0; k < LAYERS; k++) {
    const layer = `encoder.layer.${k}`;
    for (const name of ['self.query', 'self.key', 'self.value', 'output.dense'])
      dense(`${layer}.attention.${name}`, WIDTH, WIDTH);
    dense(`${layer}.intermediate.dense`, WIDTH, INNER);
    dense(`${layer}.output.dense`, INNER, WIDTH);
    norm(`${layer}.attention.output`);
    norm(`${layer}.output`);
  }

  const config = {
    model_type: type,
    hidden_size: WIDTH,
    num_attention_heads: HEADS,
    num_hidden_layers: LAYERS,
    layer_norm_eps: 1e-5,
  };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
  writeFileSync(join(folder, 'tokenizer.json'), JSON.stringify(tokenizerOf(pieces)));
  writeFileSync(join(folder, 'model.safetensors'), safetensorsOf(tensors, type, dtype));
  return { folder, config, tensors, pieces };
}

function tokenizerOf(pieces) {
  return {
    added_tokens: pieces.slice(0, 4).map((content, id) => ({ id, content, special: true })),
    normalizer: { type: 'BertNormalizer', clean_text: true },
    pre_tokenizer: { type: 'BertPreTokenizer' },
    post_processor: { type: 'BertProcessing', cls: ['[CLS]', 0], sep: ['[SEP]', 2] },
    decoder: null,
    model: {
      type: 'WordPiece',
      unk_token: '[UNK]',
      continuing_subword_prefix: '##',
      vocab: Object.fromEntries(pieces.map((piece, id) => [piece, id])),
    },
  };
}

/** An XLM-R gets the prefix and the older names that published files have. */
function safetensorsOf(tensors, type, dtype) {
  const header = { __metadata__: { format: 'pt' } };
  let offset = 0;
  const parts = Object.entries(tensors).map(([name, { shape, values }]) => {
    const older = `roberta.${name.replace('Norm.weight', 'Norm.gamma').replace('Norm.bias', 'Norm.beta')}`;
    const bits = new Uint32Array(Float32Array.from(values).buffer);
    const bytes = Buffer.from(
      (dtype === 'F32' ? bits : Uint16Array.from(bits, TO_HALF[dtype])).buffer,
    );
    const data_offsets = [offset, (offset += bytes.length)];
    header[type === 'bert' ? name : older] = { dtype, shape, data_offsets };
    return bytes;
  });
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([
    Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer),
    text,
    ...parts,
  ]);
}

const TO_HALF = {
  BF16: (bits) => bits >>> 16,
  F16: (bits) =>
    bits << 1 && ((bits >>> 16) & 0x8000) | (((bits & 0x7fffffff) >>> 13) - (112 << 10)),
};
