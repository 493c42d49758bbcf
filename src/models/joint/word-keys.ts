// Numbers that stand for a word's spelling, by which the link classifier knows it in any text.
import type { Arrays } from '../../arrays/arrays.js';
import type { Layout } from '../../table/layout.js';
import { firstCharacters } from '../../table/scripts.js';
import { kindsOf } from './word-kinds.js';

const [STEM_LENGTH, ENDING_LENGTH] = [5, 2];

/** `stems` and `endings` for each side. The two lowest bits of an ending are the word's kind. */
export function keysOf({ given, generated }: Layout): Arrays {
  const keys: Arrays = {};
  [given, generated].forEach((words, side) => {
    const [stems, endings] = [new Float32Array(words.size), new Float32Array(words.size)];
    const kinds = kindsOf(words);
    for (let id = 1; id < words.size; id++) {
      const word = words.word(id);
      stems[id] = hashOf(firstCharacters(word, STEM_LENGTH));
      endings[id] = (hashOf(word.slice(-ENDING_LENGTH)) & ~3) | kinds[id];
    }
    Object.assign(keys, { [`stems${side}`]: stems, [`endings${side}`]: endings });
  });
  return keys;
}

/** FNV-1a, cut to the 24 bits that a 32-bit float holds exactly. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return hash >>> 8;
}
