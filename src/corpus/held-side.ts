import { withRoom } from '../arrays/arrays.js';
import { reservedFor } from '../arrays/shared-memory.js';
import { Vocabulary, type VocabularyArrays } from './vocabulary.js';

/** The lines of one side that are in no partition yet, numbered from 0. */
export class HeldSide {
  readonly vocabulary = new Vocabulary();
  private starts = new Uint32Array(1024);
  private words = new Uint32Array(1024);
  private lines = 0;

  /** The tokens are ids in `own`. */
  append(own: VocabularyArrays, starts: Uint32Array, tokens: Uint32Array): void {
    const at = this.starts[this.lines];
    const needed = at + tokens.length;
    if (needed > this.words.length) this.words = withRoom(this.words, reservedFor(4 * needed) / 4);
    translate(tokens, this.vocabulary.idsOf(own, 'add'), this.words.subarray(at));
    this.starts = withRoom(this.starts, this.lines + starts.length);
    for (let k = 1; k < starts.length; k++) this.starts[++this.lines] = at + starts[k];
  }

  length(line: number): number {
    return this.starts[line + 1] - this.starts[line];
  }

  /** Where these lines must end, to have no more than `mostWords` distinct words. */
  endWithin(from: number, to: number, mostWords: number): number {
    if (this.vocabulary.size <= mostWords) return to;
    const { starts, words } = this;
    const seen = new Uint8Array(this.vocabulary.size);
    for (let line = from, distinct = 0; line < to; line++) {
      for (let token = starts[line]; token < starts[line + 1]; token++) {
        distinct += 1 - seen[words[token]];
        seen[words[token]] = 1;
      }
      if (distinct > mostWords) return line;
    }
    return to;
  }

  /** They last until lines are dropped. */
  first(count: number): [starts: Uint32Array, words: Uint32Array] {
    return [this.starts.subarray(0, count + 1), this.words.subarray(0, this.starts[count])];
  }

  drop(count: number): void {
    const { starts } = this;
    const dropped = starts[count];
    this.words.copyWithin(0, dropped, starts[this.lines]);
    this.lines -= count;
    for (let line = 0; line <= this.lines; line++) starts[line] = starts[line + count] - dropped;
  }
}

function translate(tokens: Uint32Array, ids: Uint32Array, words: Uint32Array): void {
  for (let k = 0; k < tokens.length; k++) words[k] = ids[tokens[k]];
}
