// What a thread does in a pass: for each of its partitions, cut the slices, call the kernel, and add
// the counts to the share's totals.
import { bytesOf, mapArrays, mapValues, type Arrays } from '../../runtime/arrays/arrays.js';
import { arrayIn, readBlock, readPart, type Block } from '../../runtime/arrays/block.js';
import { asShared } from '../../runtime/arrays/shared-memory.js';
import type { StoredLines } from '../../text/corpus/corpus.js';
import { piecesOf } from '../../text/corpus/long-pairs.js';
import { splitLines } from '../../text/corpus/split-lines.js';
import { sentencesOf } from '../../text/corpus/stored-lines.js';
import { callKernel, defineKernel } from '../../runtime/kernels/kernel.js';
import { concatenate, type Decoded } from '../../text/links/decoded.js';
import { indexWords, type Forms, type PartitionIndex } from '../../table/index-partition.js';
import { fillSlice, locate, type Found } from '../../table/locate.js';
import { gather, type TableShape } from '../../table/shape.js';
import { noteSlices, room, spanCells, sparseSlice } from '../../table/sparse-slice.js';
import type { PairCounts } from '../../table/word-pairs.js';
import { givenLinks, type Pass, type Terms, type Totals } from './engine.js';
import { addTo, type ExactSum } from './exact-sum.js';
import type { Grids } from './totals.js';

/** What a share keeps of one partition for a dense table. A pruned table is searched in each pass. */
export interface Resident {
  index: Block<PartitionIndex>;
  found?: Block<Found>;
}

/** A partition as a pass needs it. Each list has an item for each table. */
export type Opened = { firstLine: number } & (
  | { kind: 'dense'; residents: Resident[] }
  | { kind: 'sparse'; lines: StoredLines; forms: Block<Forms>[] }
  | { kind: 'text'; lines: StoredLines }
);

export interface Summing {
  totals: Totals<ExactSum>;
  grids: Grids;
}

export interface Visited {
  /** Only where the pass has no sums. */
  result?: Arrays;
  /** The counts of sparse tables, by span of lines and by table. The share itself adds them up. */
  pairs: (readonly PairCounts[])[];
  seconds: number;
}

/** Calls `visit` with consecutive parts of a slice, and their entries in the table. */
type Entries = (slice: Float32Array, visit: (part: Float32Array, found: Found) => void) => void;

/** A partition's entries take as much memory as its slice, so a thread reads only this many at a time. */
const PART_ENTRIES = 2 ** 16;
const NO_SLOTS = new Uint32Array(0);

/** One call of a pass's kernel. `found` has the entries of each dense table's slice. */
interface Call {
  inputs: unknown;
  found?: Entries[];
}

/** For a shape that has all the partition's pairs, which therefore need no slots. */
export const locatePartition = defineKernel(
  'locate-partition',
  (_: null, { index, shape }: { index: Block<PartitionIndex>; shape: TableShape }): Found => {
    const { entries } = locate(readBlock(index, room(0, 'index')), shape);
    return { entries: entries.slice(), slots: new Uint32Array(0) };
  },
);

export const visitPartitions = defineKernel(
  'visit-partitions',
  (
    _: null,
    { pass, partitions, summing }: { pass: Pass; partitions: Opened[]; summing?: Summing },
  ) =>
    partitions.map((opened): Visited => {
      const started = performance.now();
      const results: Arrays[] = [];
      const pairs: Visited['pairs'] = [];
      for (const { inputs, found = [] } of callsFor(pass, opened)) {
        const result = callKernel(pass.kernel, pass.settings, inputs);
        if (summing) pairs.push(add(result as Terms, found, summing));
        else results.push(result as Arrays);
      }
      const result = results.length > 1 ? concatenate(results as Decoded[]) : results.at(0);
      return { result, pairs, seconds: (performance.now() - started) / 1000 };
    }),
);

export function callsFor(pass: Pass, opened: Opened): Iterable<Call> {
  if (opened.kind === 'dense') return [denseCall(pass, opened)];
  if (opened.kind === 'sparse') return sparseCalls(pass, opened);
  // An encoder's work on one partition may overlap with that on another.
  const sentences = sentencesOf(opened.lines, pass.encodes ? undefined : room(0, 'sentences'));
  const links = givenLinks(pass.links, opened.firstLine, sentences.sourceStarts.length - 1);
  return [{ inputs: { ...sentences, ...links, firstLine: opened.firstLine } }];
}

function denseCall(
  { tables, links }: Pass,
  { firstLine, residents }: Opened & { kind: 'dense' },
): Call {
  const found: Entries[] = [];
  const inputs = tables.map(({ shape, byEntry, whole }, k) => {
    const index = readBlock(residents[k].index, room(k, 'index'));
    const kept = residents[k].found;
    found[k] = kept ? keptEntries(kept) : searchedEntries(index, shape);
    const values = mapValues(byEntry, (array, name) => {
      const slice = arrayIn(room(k, name), Float32Array, index.columns.length);
      found[k](slice, (part, own) => fillSlice(part, array, own));
      return slice;
    });
    return { ...whole, ...values, ...index };
  });
  const lines = inputs[0].givenStarts.length - 1 - piecesOf(inputs[0].cutLines).length;
  Object.assign(inputs[0], givenLinks(links, firstLine, lines));
  return { inputs, found };
}

function keptEntries(block: Block<Found>): Entries {
  return (slice, visit) => {
    for (let from = 0; from < slice.length; from += PART_ENTRIES) {
      const part = slice.subarray(from, from + PART_ENTRIES);
      const entries = arrayIn(room(0, 'entries'), Uint32Array, part.length);
      readPart(block, 'entries', from, bytesOf(entries));
      visit(part, { entries, slots: NO_SLOTS });
    }
  };
}

function searchedEntries(index: PartitionIndex, shape: TableShape): Entries {
  const found = mapValues(locate(index, shape), (list) => list.slice()) as Found;
  return (slice, visit) => visit(slice, found);
}

/** Nothing is kept between passes: an index that lists no pairs is quick to make. */
function* sparseCalls(
  { tables, links }: Pass,
  { firstLine, lines, forms }: Opened & { kind: 'sparse' },
): Generator<Call, void> {
  const formsOf = forms.map((block, k) => readBlock(block, room(k, 'forms')));
  const sentences = sentencesOf(lines, room(0, 'sentences'));
  for (const span of splitLines(sentences, spanCells(tables[0].shape))) {
    noteSlices(span);
    const inputs = tables.map(({ numbering, shape, byEntry, whole }, k) => {
      const index = indexWords(numbering.direction, span, formsOf[k]);
      const { values, ...pairs } = sparseSlice(index, shape, byEntry, k);
      return { ...whole, ...values, ...index, ...pairs };
    });
    const count = span.sourceStarts.length - 1;
    Object.assign(inputs[0], givenLinks(links, firstLine, count));
    firstLine += count;
    yield { inputs };
  }
}

/** Leaves out the counts of pairs that a dense table has dropped. Returns those of sparse tables. */
function add(terms: Terms, found: Entries[], { totals, grids }: Summing): readonly PairCounts[] {
  const { counts, sums, pairs = [] } = terms;
  totals.counts.forEach((sum, k) => {
    found[k](counts[k], (part, { entries, slots }) => {
      const values =
        entries.length === part.length ? part : gather(part, slots, new Float32Array(slots.length));
      addTo(sum, { values, places: entries }, grids.counts);
    });
  });
  for (const [name, sum] of Object.entries(totals.sums)) addTo(sum, sums[name], grids.sums);
  // Other threads will merge them, and the main thread should not have to copy them for that.
  return mapArrays(pairs, asShared) as PairCounts[];
}
