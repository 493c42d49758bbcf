// What a thread does with a partition when the tables grow. Nothing is kept between such passes:
// without a list of the pairs that meet, an index takes a small part of a pass to make.
import { mapValues, type Arrays } from '../arrays/arrays.js';
import { arrayIn, readBlock, type Block } from '../arrays/block.js';
import { noteShortLived } from '../arrays/shared-memory.js';
import type { Sentences, StoredLines } from '../corpus/corpus.js';
import { splitLines } from '../corpus/split-lines.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { callKernel } from '../kernels/kernel.js';
import { cutSlice } from '../table/cut-slice.js';
import { indexWords, type Forms } from '../table/index-partition.js';
import { gather } from '../table/shape.js';
import type { Pass, PassTable } from './engine.js';
import { givenLinks } from './given-links.js';
import { room } from './room.js';

/** Fewer cells at a time take less memory. But each run reads much of the table, so it grows with that. */
const LEAST_RUN_CELLS = 2 ** 22;

/** About what an index and a kernel leave behind. */
const BYTES_PER_TOKEN = 32;

/** Yields the kernel's result for one run of the lines after another. */
export function* callOnRuns(
  pass: Pass,
  lines: StoredLines,
  forms: readonly Block<Forms>[],
  firstLine: number,
): Generator<unknown, void> {
  const { kernel, settings, tables } = pass;
  const cells = Math.max(LEAST_RUN_CELLS, tables[0].shape.columns.length);
  const formsOf = forms.map((block, k) => readBlock(block, room(k, 'forms')));
  for (const run of splitLines(sentencesOf(lines, room(0, 'sentences')), cells)) {
    noteShortLived(BYTES_PER_TOKEN * (run.sourceWords.length + run.targetWords.length));
    const inputs = tables.map((table, k) => load(table, run, formsOf[k], k));
    const count = run.sourceStarts.length - 1;
    Object.assign(inputs[0], givenLinks(pass, firstLine, count));
    firstLine += count;
    yield callKernel(kernel, settings, inputs);
  }
}

function load(
  { numbering, shape, byEntry, whole }: PassTable,
  sentences: Sentences,
  forms: Forms,
  table: number,
): Arrays {
  const index = indexWords(numbering.direction, sentences, forms);
  const { entries, ...slice } = cutSlice(index, shape, (name) => room(table, name));
  const slices = mapValues(byEntry, ({ values }, name) =>
    gather(values, entries, arrayIn(room(table, name), Float32Array, entries.length)),
  );
  return { ...whole, ...slices, ...index, ...slice };
}
