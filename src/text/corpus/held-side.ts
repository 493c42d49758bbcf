import { firstAtLeast, shifted, withRoom } from '../../runtime/arrays/arrays.js';
import { reservedFor } from '../../runtime/arrays/shared-memory.js';
import { Numberings, type NewWords } from './thread-words.js';
import { Vocabulary } from './vocabulary.js';

/** The lines of one side that are in no partition yet, numbered from 0. */
export class HeldSide {
  readonly vocabulary = new Vocabulary();
  private readonly numberings = new Numberings(this.vocabulary);
  private starts = new Uint32Array(1024);
  private words = new Uint32Array(1024);
  private lines = 0;

  append(own: NewWords, starts: Uint32Array, tokens: Uint32Array): void {
    const at = this.starts[this.lines];
    const needed = at + tokens.length;
    if (needed > this.words.length) this.words = withRoom(this.words, reservedFor(4 * needed) / 4);
    translate(tokens, this.numberings.idsAfter(own), this.words.subarray(at));
    this.starts = withRoom(this.starts, this.lines + starts.length);
    shifted(starts, at, this.starts.subarray(this.lines));
    this.lines += starts.length - 1;
  }

  length(line: number): number {
    return this.starts[line + 1] - this.starts[line];
  }

  /** Where these lines must end, to have no more than `mostWords` distinct words. */
  endWithin(from: number, to: number, mostWords: number): number {
    if (this.vocabulary.size <= mostWords) return to;
    const { starts, words } = this;
    const tokens = words.subarray(starts[from], starts[to]);
    const fitting = tokensWithin(tokens, new Uint8Array(this.vocabulary.size), mostWords);
    return firstAtLeast(starts.subarray(0, to + 1), starts[from] + fitting + 1) - 1;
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
    shifted(starts.subarray(count, count + this.lines + 1), -dropped, starts);
  }
}

/** How many of the first tokens have no more than `mostWords` distinct words. */
function tokensWithin(tokens: Uint32Array, seen: Uint8Array, mostWords: number): number {
  for (let k = 0; k < tokens.length; k++) {
    if (seen[tokens[k]] === 1) continue;
    if (mostWords-- === 0) return k;
    seen[tokens[k]] = 1;
  }
  return tokens.length;
}

function translate(tokens: Uint32Array, ids: Uint32Array, words: Uint32Array): void {
  for (let k = 0; k < tokens.length; k++) words[k] = ids[tokens[k]];
}
