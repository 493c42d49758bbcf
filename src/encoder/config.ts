import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, LexalignError, mention } from '../errors.js';
import { FILES, lacks } from './hub.js';

const OPERATIONS_A_CORE_SECOND = 1.3e11;

export interface Config {
  width: number;
  heads: number;
  layers: number;
  epsilon: number;
  /** The row of the first position's vector. XLM-R keeps the rows before it for padding. */
  firstPosition: number;
}

/** Words are matched best two thirds of the way up. */
export function layersForWords({ layers }: Config): number {
  return Math.ceil((2 * layers) / 3);
}

/** Roughly. A layer takes 24 × width² operations a piece, and a piece has about 4.5 bytes of text. */
export function coreSecondsPerByte(config: Config): number {
  return (24 * config.width ** 2 * layersForWords(config)) / 4.5 / OPERATIONS_A_CORE_SECOND;
}

export function readJson(name: string, folder: string, file: string): Record<string, unknown> {
  const path = join(folder, file);
  if (!existsSync(path)) throw lacks(name, file);
  try {
    return Object(JSON.parse(readFileSync(path, 'utf8'))) as Record<string, unknown>;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError('read', path, error);
    throw new LexalignError(`${path} is cut short, or is not JSON; delete it, and get it again`);
  }
}

/** The defaults are those of `transformers`. */
export function readConfig(name: string, folder: string): Config {
  const json = readJson(name, folder, FILES.config);
  const refuse = (key: string): never => {
    const found = key in json ? `is ${JSON.stringify(json[key])}` : 'is missing';
    throw new LexalignError(
      `the encoder ${name} is no plain BERT or XLM-R: ${key} in its config.json ${found}; ` +
        `try ${mention('encoder', 'sentence-transformers/LaBSE')}`,
    );
  };
  const positive = (key: string, value = json[key]): number =>
    typeof value === 'number' && value > 0 ? value : refuse(key);
  if (json.model_type !== 'bert' && json.model_type !== 'xlm-roberta') refuse('model_type');
  const plain = { hidden_act: 'gelu', position_embedding_type: 'absolute', is_decoder: false };
  for (const [key, value] of Object.entries(plain)) if ((json[key] ?? value) !== value) refuse(key);
  const width = positive('hidden_size');
  const heads = positive('num_attention_heads');
  if (width % heads !== 0) refuse('num_attention_heads');
  return {
    width,
    heads,
    layers: positive('num_hidden_layers'),
    epsilon: positive('layer_norm_eps', json.layer_norm_eps ?? 1e-12),
    firstPosition: json.model_type === 'bert' ? 0 : Number(json.pad_token_id ?? 1) + 1,
  };
}
