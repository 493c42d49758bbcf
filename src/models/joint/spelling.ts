// What a word's spelling says: which words are alike, and which are punctuation.
import { firstAtLeast, mapArrays, withRoom, type Arrays } from '../../runtime/arrays/arrays.js';
import { sharedArray, sharedCopy } from '../../runtime/arrays/shared-memory.js';
import { wordIn, type Vocabulary, type VocabularyArrays } from '../../text/corpus/vocabulary.js';
import { encodeText } from '../../runtime/files/platform.js';
import type { Spelled as SpelledAddress } from '../../runtime/kernels/generated.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { copyAllIn, copyIn, wasm } from '../../runtime/kernels/wasm.js';
import { updateInChunks } from '../../table/chunks.js';
import type { Layout } from '../../table/layout.js';
import { overRanges, type Range } from '../../table/ranges.js';
import { firstCharacters } from '../../table/scripts.js';
import type { TableShape } from '../../table/shape.js';
import { withoutMarkers, type Role } from '../../table/view.js';
import type { Threads } from '../../runtime/threads/threads.js';

/** The kinds of words. Symbols are of neither, since they may stand for either. assembly/lifts.ts knows these values. */
const WORD = 1;
const PUNCTUATION = 2;

/** Unicode files these under punctuation, but they are read as words. */
const SIGNS = /[%‰‱٪&#@§¶]/u;
const [SMALL_A, SMALL_Z, ZERO, NINE, AT, LAST_ASCII] = encodeText('az09@\x7f');

const STEM_LENGTH = 5;
const ENDING_LENGTH = 2;

/** Word `id` is `text[starts[id], starts[id + 1])`, without accents, which differ most between languages. */
export type Spelled = {
  starts: Uint32Array;
  text: Uint16Array;
  /** For each word, a bit for each of its characters, modulo 32. */
  letters: Uint32Array;
  kinds: Uint8Array;
};

const spelled = new WeakMap<Vocabulary, Spelled>();

/** A sparse table has new pairs of the same words in each iteration, so this is kept. */
export function spellingOf(words: Vocabulary): Spelled {
  const found = spelled.get(words) ?? (mapArrays(spell(words.toArrays()), sharedCopy) as Spelled);
  spelled.set(words, found);
  return found;
}

export function spell(words: VocabularyArrays): Spelled {
  const size = words.starts.length - 1;
  const spelled = {
    starts: new Uint32Array(size + 1),
    letters: new Uint32Array(size),
    kinds: new Uint8Array(size),
    text: new Uint16Array(words.bytes.length),
  };
  for (let id = 1; id < size; id++) spellWord(words, id, spelled);
  return { ...spelled, text: spelled.text.subarray(0, spelled.starts[size]) };
}

function spellWord(words: VocabularyArrays, id: number, spelled: Spelled): void {
  const { bytes } = words;
  const from = words.starts[id];
  const to = words.starts[id + 1];
  let end = spelled.starts[id];
  let letters = 0;
  if (from < to && isPlain(bytes, from, to)) {
    spelled.kinds[id] = WORD;
    const text = (spelled.text = withRoom(spelled.text, end + to - from));
    for (let at = from; at < to; at++) letters |= 1 << (text[end++] = bytes[at]);
  } else if (from < to) {
    const word = withoutMarkers(wordIn(words, id));
    const bare = word.normalize('NFD').replace(/[\u0300-\u036f]/g, '');
    spelled.kinds[id] = kindOf(word);
    const text = (spelled.text = withRoom(spelled.text, end + bare.length));
    for (let k = 0; k < bare.length; k++) letters |= 1 << (text[end++] = bare.charCodeAt(k));
  }
  spelled.starts[id + 1] = end;
  spelled.letters[id] = letters;
}

/** Most words are ASCII, start with a small letter or a digit and have no marker, so they need no string. */
function isPlain(bytes: Uint8Array, from: number, to: number): boolean {
  let bits = 0;
  for (let at = from; at < to; at++) bits |= bytes[at];
  const first = bytes[from];
  const isWord = (first >= SMALL_A && first <= SMALL_Z) || (first >= ZERO && first <= NINE);
  return bits <= LAST_ASCII && isWord && bytes[to - 1] !== AT;
}

function kindOf(word: string): number {
  if (/^\p{P}+$/u.test(word)) return SIGNS.test(word.normalize('NFKC')) ? 0 : PUNCTUATION;
  return /[\p{L}\p{N}]/u.test(word) ? WORD : 0;
}

/** For each entry of the table, from 0 for unlike words to 255 for equal ones. */
export async function likenessOf(threads: Threads, layout: Layout): Promise<Uint8Array> {
  const likeness = sharedArray(Uint8Array, layout.shape.columns.length);
  const [given, generated] = [layout.given, layout.generated].map(spellingOf);
  const inputs = { shape: layout.shape, given, generated, likeness };
  await overRanges(threads, likeness.length, compareRange, {}, inputs);
  return likeness;
}

type Comparing = Record<Role, Spelled> & { shape: TableShape; likeness: Uint8Array };

/** Fills a range of `likeness`. See src/runtime/kernels/assembly/spelling.ts. */
const compareRange = defineKernel('compare-range', (range: Range, inputs: Comparing) => {
  const { rowStarts, columns } = inputs.shape;
  wasm.freeAll();
  const [given, generated] = [inputs.given, inputs.generated].map(loadSpelled);
  const rows = copyIn(rowStarts);
  updateInChunks(range, [inputs.likeness, columns], ([likeness, words], start, length) => {
    const row = firstAtLeast(rowStarts, start + 1) - 1;
    wasm.compareEntries(given, generated, rows, row, start, length, words, likeness);
  });
});

export function loadSpelled({ starts, text, letters, kinds }: Spelled): SpelledAddress {
  return wasm.newSpelled(...copyAllIn(starts, text, letters, kinds));
}

/**
 * Numbers by which the link classifier knows a word in any text: `stems` and `endings` for each
 * side. The two lowest bits of an ending are the word's kind.
 */
export function keysOf(sides: readonly VocabularyArrays[]): Arrays {
  const keys: Arrays = {};
  sides.forEach((words, side) => {
    const { kinds } = spell(words);
    const stems = (keys[`stems${side}`] = new Float32Array(kinds.length));
    const endings = (keys[`endings${side}`] = new Float32Array(kinds.length));
    for (let id = 1; id < kinds.length; id++) {
      const word = wordIn(words, id);
      stems[id] = hashOf(firstCharacters(word, STEM_LENGTH));
      endings[id] = (hashOf(word.slice(-ENDING_LENGTH)) & ~3) | kinds[id];
    }
  });
  return keys;
}

/** FNV-1a, cut to the 24 bits that a 32-bit float holds exactly. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return hash >>> 8;
}
