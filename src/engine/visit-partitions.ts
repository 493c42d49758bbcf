// What a thread does in a pass: for each of its partitions, cut the slices, call the kernel, and add
// the counts to the share's totals.
import { mapArrays, mapValues, type Arrays } from '../arrays/arrays.js';
import { arrayIn, readBlock, type Block } from '../arrays/block.js';
import { asShared } from '../arrays/shared-memory.js';
import type { Sentences, StoredLines } from '../corpus/corpus.js';
import { piecesOf } from '../corpus/long-pairs.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { callKernel, defineKernel } from '../kernels/kernel.js';
import { concatenate, type Decoded } from '../links/decoded.js';
import type { Forms, PartitionIndex } from '../table/index-partition.js';
import { fillSlice, locate, type Found } from '../table/locate.js';
import type { PairCounts } from '../table/pair-counts.js';
import { gather, type TableShape } from '../table/shape.js';
import type { GivenLinks, Pass, PassTable, Terms, Totals } from './engine.js';
import { addTo, type ExactSum } from './exact-sum.js';
import { givenLinks } from './given-links.js';
import { room } from './room.js';
import type { Grids } from './totals.js';
import { callOnRuns } from './visit-growing.js';

/** What a share keeps of one partition for one table. A pruned table is searched anew in each pass. */
export interface Resident {
  index: Block<PartitionIndex>;
  found?: Block<Found>;
}

/** A partition as a pass needs it: an item for each table. Only tables that do not grow have an index. */
export type Opened = { firstLine: number } & (
  { residents: Resident[] } | { lines: StoredLines; forms: Block<Forms>[] }
);

export interface Summing {
  totals: Totals<ExactSum>;
  grids: Grids;
}

export interface Visited {
  /** Only where the pass has no sums. */
  result?: Arrays;
  /** The counts of tables that grow, by run of lines and table. The share itself adds them up. */
  pairs?: (readonly PairCounts[])[];
  seconds: number;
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
  async (_: null, task: { pass: Pass; partitions: Opened[]; summing?: Summing }) => {
    const visited: Visited[] = [];
    for (const opened of task.partitions) {
      const started = performance.now();
      const found = await visit(task.pass, opened, task.summing);
      visited.push({ ...found, seconds: (performance.now() - started) / 1000 });
    }
    return visited;
  },
);

async function visit(
  pass: Pass,
  opened: Opened,
  summing?: Summing,
): Promise<Omit<Visited, 'seconds'>> {
  const { kernel, settings, tables } = pass;
  if ('lines' in opened && tables.length > 0) {
    const results = [...callOnRuns(pass, opened.lines, opened.forms, opened.firstLine)];
    if (!summing) return { result: concatenate(results as Decoded[]) };
    for (const terms of results) add(terms as Terms, [], summing);
    // Other threads will merge them, and the main thread should not have to copy them for that.
    const pairs = (results as Terms[]).map((terms) => terms.pairs ?? []);
    return { pairs: mapArrays(pairs, asShared) as Visited['pairs'] };
  }
  const loaded =
    'lines' in opened ? [] : tables.map((table, k) => load(table, opened.residents[k], k));
  if (loaded.length > 0) {
    const { arrays } = loaded[0];
    const lines = arrays.givenStarts.length - 1 - piecesOf(arrays.cutLines as Uint32Array).length;
    Object.assign(arrays, givenLinks(pass, opened.firstLine, lines));
  }
  const inputs =
    'lines' in opened
      ? linesFor(pass, opened.lines, opened.firstLine)
      : loaded.map(({ arrays }) => arrays);
  const result = callKernel(kernel, settings, inputs);
  if (!summing) return { result: (await result) as Arrays };
  add(result as Terms, loaded, summing);
  return {};
}

function linesFor(pass: Pass, lines: StoredLines, firstLine: number): Sentences & GivenLinks {
  const sentences = sentencesOf(lines);
  return { ...sentences, ...givenLinks(pass, firstLine, sentences.sourceStarts.length - 1) };
}

interface Loaded {
  arrays: Arrays;
  found: Found;
}

function load({ shape, byEntry, whole }: PassTable, resident: Resident, table: number): Loaded {
  const index = readBlock(resident.index, room(table, 'index'));
  const found = resident.found
    ? readBlock(resident.found, room(table, 'entries'))
    : (mapValues(locate(index, shape), (list) => list.slice()) as Found);
  const slices = mapValues(byEntry, (array, name) =>
    fillSlice(arrayIn(room(table, name), Float32Array, index.columns.length), array, found),
  );
  return { arrays: { ...whole, ...slices, ...index }, found };
}

/** The counts of pairs that the table has dropped are left out. */
function add({ counts, sums }: Terms, loaded: Loaded[], { totals, grids }: Summing): void {
  totals.counts.forEach((sum, k) => {
    const { entries, slots } = loaded[k].found;
    const values =
      entries.length === counts[k].length
        ? counts[k]
        : gather(counts[k], slots, new Float32Array(slots.length));
    addTo(sum, { values, places: entries }, grids.counts);
  });
  for (const [name, sum] of Object.entries(totals.sums)) addTo(sum, sums[name], grids.sums);
}
