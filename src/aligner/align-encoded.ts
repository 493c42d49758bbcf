// The decoder with a pretrained encoder's evidence. The encoder has threads of its own, so all this
// runs on the main one.
import { withOwnWords } from '../text/corpus/own-words.js';
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import type { ModelOptions } from '../training/common-options.js';
import type { EncoderChoice, EncodingHooks } from '../encoder/choice.js';
import type { Choosing } from '../encoder/choose.js';
import { encodeInChunks } from '../encoder/in-chunks.js';
import { mention, UsageError } from '../errors.js';
import { concatenate, type Decoded } from '../text/links/decoded.js';
import { modelNamed } from '../models/registry.js';
import { after, alignLines, type Decoder } from './decoder.js';

export interface EncoderOptions extends Pick<Choosing, 'onDownload'> {
  /** A pretrained encoder that helps to decode: a name on Hugging Face's hub, or a folder. */
  encoder?: string;
}

/** Finds the encoder that the user asked for, if any, and downloads it if need be. */
export async function encoderFor(
  { model }: ModelOptions,
  given: EncoderOptions & Choosing,
): Promise<EncoderChoice | undefined> {
  if (given.encoder === undefined) return undefined;
  if (!modelNamed(model).takesLinks)
    throw new UsageError(
      `${mention('model', model)} does not use ${mention('encoder')}; the default model does`,
    );
  const { chooseEncoder } = await import('../encoder/choose.js');
  const { name, digest } = await chooseEncoder(given.encoder, given);
  return { name, digest };
}

/** `alignLines`, for a decoder that has an encoder. */
export async function alignEncoded(
  decoder: Decoder,
  lines: NumberedLines,
  withScores: boolean,
  hooks: EncodingHooks,
): Promise<Decoded> {
  const parts: Decoded[] = [];
  const chunks = encodeInChunks(decoder.encoder as EncoderChoice, lines, hooks);
  for await (const { firstLine, sentences, cosines } of chunks) {
    const own = withOwnWords({ words: lines.words, sentences });
    parts.push(alignLines(after(firstLine, decoder), own, withScores, cosines));
  }
  return concatenate(parts);
}
