// Cuts words into the pieces that an encoder knows.
import type { Tokenizer } from '#dist/vendor/tokenizers.cjs';
import { errorMessage, LexalignError } from '../errors.js';
import { readJson } from './config.js';
import { FILES } from './hub.js';

/** A longer word is junk, such as a URL or base64, and its start says as much as all of it. */
const MOST_CHARACTERS = 100;

export class Cutter {
  /** The pieces that open and close a sentence. */
  readonly ends: number[];
  readonly unknown: number;

  private constructor(private readonly tokenizer: Tokenizer) {
    this.ends = tokenizer.encode('').ids;
    this.unknown = tokenizer.model?.unk_token_id ?? -1;
  }

  static async load(name: string, folder: string): Promise<Cutter> {
    const { Tokenizer } = await import('#dist/vendor/tokenizers.cjs');
    const json = readJson(name, folder, FILES.tokenizer);
    try {
      // No token is special in a corpus, not even "[SEP]". Words that were added to the model stay.
      const added = json.added_tokens as { special: boolean; id: number; content: string }[];
      const tokenizer = new Tokenizer(
        { ...json, added_tokens: added.filter((t) => !t.special) },
        {},
      );
      const cutter = new Cutter(tokenizer);
      if (cutter.ends.length === 2 && cutter.ends.every(Number.isInteger)) return cutter;
      throw new Error('it does not put one piece at each end of a sentence');
    } catch (error) {
      throw new LexalignError(`cannot use the tokenizer of ${name}: ${errorMessage(error)}`);
    }
  }

  /** A word that the encoder cannot read is tried without its marks, such as Hebrew's vowel points. */
  cut(word: string): number[] {
    const start = word.slice(0, MOST_CHARACTERS);
    const pieces = this.piecesOf(start);
    if (!pieces.includes(this.unknown)) return pieces;
    const bare = this.piecesOf(
      start
        .normalize('NFD')
        .replace(/\p{Mn}/gu, '')
        .normalize('NFC'),
    );
    return bare.includes(this.unknown) ? pieces : bare;
  }

  private piecesOf(text: string): number[] {
    return this.tokenizer.encode(text, { add_special_tokens: false }).ids;
  }
}
