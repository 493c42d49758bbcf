import { randomSource } from './synthetic.js';

const LETTERS = ['abcdefghijklmnopqrstuvwxyz', 'абвгдежзиклмнопрстуфхцчшщэ'];

function spell(word, side) {
  const digits = (word + 26).toString(26);
  return (
    Array.from(digits, (digit) => LETTERS[side][parseInt(digit, 26)]).join('') +
    LETTERS[side][side].repeat(word % 5)
  );
}

/**
 * A made-up text and its translation, in two scripts that share no word. Some sentences are split
 * on one side. `beads` has each bead's sentences: `[sources, targets]`.
 */
export function syntheticBeads(count, seed = 1) {
  const random = randomSource(seed * 7919);
  return Array.from({ length: count }, () => {
    const length = 4 + Math.floor(24 * random() * random());
    const words = Array.from({ length }, () => Math.floor(1500 ** random()));
    return [0, 1].map((side) => {
      const own = words.filter((_, k) => k < 4 || random() > 0.1).map((word) => spell(word, side));
      const parts =
        random() < 0.1 ? [own.slice(0, own.length >> 1), own.slice(own.length >> 1)] : [own];
      return parts.map((part) => `${part.join(' ')}.`);
    });
  });
}

/** Lays out each side's beads in its own order. `gold` has the beads that both sides hold, as `[0, 1]:[2]`. */
export function documentsOf(sourceBeads, targetBeads = sourceBeads) {
  const places = [new Map(), new Map()];
  const [source, target] = [sourceBeads, targetBeads].map((beads, side) => {
    const lines = [];
    for (const bead of beads)
      places[side].set(bead, `[${bead[side].map((line) => lines.push(line) - 1).join(', ')}]`);
    return lines;
  });
  const shared = sourceBeads.filter((bead) => places[1].has(bead));
  return {
    source,
    target,
    gold: shared.map((bead) => places.map((own) => own.get(bead)).join(':')),
  };
}

/** Strict F1. Precision counts every found bead, and recall those with two sides. */
export function strictF1(gold, found) {
  const isPaired = (bead) => !bead.includes('[]');
  const wanted = new Set(gold);
  const right = found.filter((bead) => wanted.has(bead));
  const precision = right.length / found.length;
  const recall = right.filter(isPaired).length / gold.filter(isPaired).length;
  return (2 * precision * recall) / (precision + recall) || 0;
}
