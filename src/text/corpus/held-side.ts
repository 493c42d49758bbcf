import { firstAtLeast, shifted, withRoom } from '../../runtime/arrays/arrays.js';
import { reservedFor } from '../../runtime/arrays/shared-memory.js';
import type { RareWords } from './rare-words.js';
import { Numberings, type NewWords } from './thread-words.js';
import type { Vocabulary } from './vocabulary.js';

/** Lines of items, one after the other. They are numbered from 0. */
class HeldLines<Items extends Uint8Array | Uint32Array> {
  starts = new Uint32Array(1024);
  lines = 0;

  constructor(public items: Items) {}

  /** Adds lines with these `starts`, and returns the room for their items. */
  append(starts: Uint32Array): Items {
    const at = this.starts[this.lines];
    const needed = at + starts[starts.length - 1];
    const size = this.items.BYTES_PER_ELEMENT;
    if (needed > this.items.length)
      this.items = withRoom(this.items, reservedFor(size * needed) / size);
    this.starts = withRoom(this.starts, this.lines + starts.length);
    shifted(starts, at, this.starts.subarray(this.lines));
    this.lines += starts.length - 1;
    return this.items.subarray(at, needed) as Items;
  }

  /** They last until lines are dropped. */
  first(count: number): [starts: Uint32Array, items: Items] {
    const starts = this.starts.subarray(0, count + 1);
    return [starts, this.items.subarray(0, starts[count]) as Items];
  }

  drop(count: number): void {
    const { starts, items } = this;
    const end = starts[count];
    items.copyWithin(0, end, starts[this.lines]);
    this.lines -= count;
    shifted(starts.subarray(count, count + this.lines + 1), -end, starts);
  }
}

/** The lines of one side that are in no partition yet. */
export class HeldSide {
  readonly tokens = new HeldLines(new Uint32Array(1024));
  readonly spellings = new HeldLines(new Uint8Array(0));
  private readonly numberings: Numberings;

  constructor(
    readonly vocabulary: Vocabulary,
    rare?: RareWords,
  ) {
    this.numberings = new Numberings(vocabulary, rare);
  }

  /** Without words of their `own`, the tokens already have this vocabulary's ids. */
  append(starts: Uint32Array, tokens: Uint32Array, own?: NewWords): void {
    const room = this.tokens.append(starts);
    if (!own) room.set(tokens);
    const spelled = own && this.numberings.translate(own, starts, tokens, room);
    const bytes = this.spellings.append(spelled?.starts ?? new Uint32Array(starts.length));
    if (spelled) bytes.set(spelled.bytes);
  }

  length(line: number): number {
    const { starts } = this.tokens;
    return starts[line + 1] - starts[line];
  }

  /** Where these lines must end, to have no more than `mostWords` distinct words. */
  endWithin(from: number, to: number, mostWords: number): number {
    if (this.vocabulary.size <= mostWords) return to;
    const { starts, items } = this.tokens;
    const tokens = items.subarray(starts[from], starts[to]);
    const fitting = tokensWithin(tokens, new Uint8Array(this.vocabulary.size), mostWords);
    return firstAtLeast(starts.subarray(0, to + 1), starts[from] + fitting + 1) - 1;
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
