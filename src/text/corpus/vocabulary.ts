import { withRoom } from '../../runtime/arrays/arrays.js';
import { LexalignError } from '../../errors.js';
import { decodeText, type Encoding } from '../../runtime/files/platform.js';

/** Word `id` is `bytes[starts[id], starts[id + 1])`. */
export type VocabularyArrays = { bytes: Uint8Array; starts: Uint32Array };

/** With its hash table, which spares each thread making one. No file holds that. */
export type SearchableWords = VocabularyArrays & { slots: Uint32Array };

/** The empty word has id 0 in every vocabulary. No token spells it. */
export const NULL_WORD = 0;

/** An M-step's arrays by word, and the words' characters, must fit WebAssembly's memory. */
export const MAX_WORDS = 2 ** 26;
export const MAX_BYTES = 500e6;
const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

export function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = FNV_OFFSET;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
  return hash;
}

function hashesOf(bytes: Uint8Array, starts: Uint32Array): Int32Array {
  const hashes = new Int32Array(starts.length - 1);
  for (let id = 1; id < hashes.length; id++) hashes[id] = hashOf(bytes, starts[id], starts[id + 1]);
  return hashes;
}

function firstSlot(hash: number, slots: Int32Array): number {
  return (hash ^ (hash >>> 15)) & (slots.length - 2);
}

export function wordIn(
  { bytes, starts }: VocabularyArrays,
  id: number,
  encoding: Encoding = 'utf8',
): string {
  return decodeText(bytes, starts[id], starts[id + 1], encoding);
}

/**
 * Numbers words in order of first appearance. It hashes bytes where they lie, so reading makes no
 * string per token, and a vocabulary can outgrow the 2²⁴ keys of a `Map`.
 */
export class Vocabulary {
  /** The number of words, NULL included. */
  size = 1;
  private bytes = new Uint8Array(1024);
  private starts = new Uint32Array(256);
  /** Open addressing over (hash, id) pairs. An id of 0 marks a free slot. */
  private slots = new Int32Array(1024);

  static from({ bytes, starts }: VocabularyArrays): Vocabulary {
    const vocabulary = new Vocabulary();
    for (let id = 1; id + 1 < starts.length; id++) {
      vocabulary.add(bytes, starts[id], starts[id + 1]);
    }
    return vocabulary;
  }

  /** Shares their memory, so no word may be added. */
  static over({ bytes, starts, slots }: SearchableWords): Vocabulary {
    const hashes = new Int32Array(slots.buffer, slots.byteOffset, slots.length);
    return Object.assign(new Vocabulary(), {
      size: starts.length - 1,
      bytes,
      starts,
      slots: hashes,
    });
  }

  /** Keeps the memory for the next words. */
  clear(): void {
    this.size = 1;
    this.slots.fill(0);
  }

  toSearchable(): SearchableWords {
    const { buffer, byteOffset, length } = this.slots;
    return { ...this.toArrays(), slots: new Uint32Array(buffer, byteOffset, length) };
  }

  toArrays(): VocabularyArrays {
    return {
      bytes: this.bytes.subarray(0, this.starts[this.size]),
      starts: this.starts.subarray(0, this.size + 1),
    };
  }

  word(id: number, encoding: Encoding = 'utf8'): string {
    return wordIn({ bytes: this.bytes, starts: this.starts }, id, encoding);
  }

  /** The id of the word `text[start, end)`, which is added if it is new. */
  add(text: Uint8Array, start = 0, end = text.length): number {
    return this.idOf(text, start, end, hashOf(text, start, end), true);
  }

  /** The id of a word, or 0 if it is not there. */
  find(text: Uint8Array, start = 0, end = text.length): number {
    return this.idOf(text, start, end, hashOf(text, start, end), false);
  }

  /** Each word's id in `other`. One that is not there is added, or gets the id 0. */
  idsIn(other: Vocabulary, missing: 'add' | 'find'): Uint32Array {
    return other.idsOf(this.toArrays(), missing);
  }

  /** The id here of each of these words, likewise. */
  idsOf({ bytes, starts }: VocabularyArrays, missing: 'add' | 'find'): Uint32Array {
    const hashes = hashesOf(bytes, starts);
    const ids = this.readAhead(hashes);
    for (let id = 1; id < ids.length; id++) {
      ids[id] = this.idOf(bytes, starts[id], starts[id + 1], hashes[id], missing === 'add');
    }
    return ids;
  }

  /** Brings the likely words into cache. A loop with no branch has many misses under way at once. */
  private readAhead(hashes: Int32Array): Uint32Array {
    const { slots, bytes, starts } = this;
    const firstBytes = new Uint32Array(hashes.length);
    for (let k = 1; k < hashes.length; k++)
      firstBytes[k] = bytes[starts[slots[firstSlot(hashes[k], slots) + 1]]];
    return firstBytes;
  }

  private idOf(text: Uint8Array, start: number, end: number, hash: number, add: boolean): number {
    const { slots, bytes, starts } = this;
    const mask = slots.length - 2;
    const length = end - start;
    let slot = firstSlot(hash, slots);
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const id = slots[slot + 1];
      const stored = starts[id];
      if (starts[id + 1] - stored !== length) continue;
      let same = 0;
      while (same < length && bytes[stored + same] === text[start + same]) same++;
      if (same === length) return id;
    }
    return add ? this.insert(text, start, length, hash, slot) : NULL_WORD;
  }

  private insert(
    text: Uint8Array,
    from: number,
    length: number,
    hash: number,
    slot: number,
  ): number {
    const id = this.size;
    const start = this.starts[id];
    if (id === MAX_WORDS || start + length > MAX_BYTES) {
      throw new LexalignError(
        'one side has more than 2²⁶ distinct words, or 500 MB of them; is the text tokenised?',
      );
    }
    this.size++;
    const bytes = (this.bytes = withRoom(this.bytes, start + length));
    for (let k = 0; k < length; k++) bytes[start + k] = text[from + k];
    this.starts = withRoom(this.starts, id + 2);
    this.starts[id + 1] = start + length;
    this.slots[slot] = hash;
    this.slots[slot + 1] = id;
    if (4 * this.size > this.slots.length) this.rehash();
    return id;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const hash = old[from];
      let slot = firstSlot(hash, slots);
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = hash;
      slots[slot + 1] = old[from + 1];
    }
  }
}
