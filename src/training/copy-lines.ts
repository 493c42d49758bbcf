// Brings lines from wherever an engine has them to this process.
import { mapValues, type Arrays } from '../runtime/arrays/arrays.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import type { Partition, Sentences } from '../text/corpus/corpus.js';
import type { Engine } from './engine/engine.js';

type Lines = Sentences & { firstLine: number };

export function copyPartitions(
  engine: Engine,
  partitions: readonly Partition[],
): AsyncIterable<Sentences> {
  const pass = { kernel: copySentences.name, settings: null, tables: [] };
  return engine.map(partitions, pass) as AsyncIterable<Sentences>;
}

const copySentences = defineKernel('copy-sentences', (_: null, text: Lines): Arrays => {
  const arrays = Object.entries(text).filter(([name]) => name !== 'firstLine');
  return mapValues(Object.fromEntries(arrays) as Arrays, (array) => array.slice());
});

/**
 * The `only` lines of each partition, with no gaps between them and without their rare words' spellings.
 * An empty line is kept only if `alsoEmpty` has its number.
 */
export function copySelected(
  engine: Engine,
  partitions: readonly Partition[],
  alsoEmpty: readonly number[],
): AsyncIterable<Sentences> {
  const pass = { kernel: closeGaps.name, settings: alsoEmpty, tables: [] };
  return engine.map(partitions, pass) as AsyncIterable<Sentences>;
}

const closeGaps = defineKernel('close-gaps', (alsoEmpty: readonly number[], text: Lines) => {
  const { sourceStarts, targetStarts, firstLine } = text;
  const wanted = new Set(alsoEmpty);
  const kept: number[] = [];
  const count = sourceStarts.length - 1;
  for (let line = 0; line < count; line++) {
    if (sourceStarts[line + 1] > sourceStarts[line] || wanted.has(firstLine + line))
      kept.push(line);
  }
  const startsOf = (starts: Uint32Array): Uint32Array =>
    Uint32Array.from([...kept, count], (line) => starts[line]);
  return {
    sourceStarts: startsOf(sourceStarts),
    sourceWords: text.sourceWords.slice(),
    targetStarts: startsOf(targetStarts),
    targetWords: text.targetWords.slice(),
  };
});
