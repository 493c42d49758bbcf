// What a thread does in a pass: for each of its partitions, cut the slices, call the kernel, and add
// the counts to the share's totals.
import { mapValues, type Arrays } from '../arrays/arrays.js';
import { arrayIn, readBlock, reusableBuffer, type Allocate, type Block } from '../arrays/block.js';
import { callKernel, defineKernel } from '../kernels/kernel.js';
import type { PartitionIndex } from '../table/index-partition.js';
import { fillSlice, locate, type Found } from '../table/locate.js';
import { gather, type TableShape } from '../table/shape.js';
import type { Pass, PassTable, Terms, Totals } from './engine.js';
import { addTo, type ExactSum } from './exact-sum.js';
import type { Grids } from './totals.js';

/** What a share keeps of one partition for one table. A pruned table is searched anew in each pass. */
export interface Resident {
  index: Block<PartitionIndex>;
  found?: Block<Found>;
}

export interface Summing {
  totals: Totals<ExactSum>;
  grids: Grids;
}

export interface Visited {
  /** Only where the pass has no sums. */
  result?: Arrays;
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

/** `partitions` has a list for each, with an item for each of the pass's tables. */
export const visitPartitions = defineKernel(
  'visit-partitions',
  (_: null, task: { pass: Pass; partitions: Resident[][]; summing?: Summing }) =>
    task.partitions.map((residents) => visit(task.pass, residents, task.summing)),
);

function visit(
  { kernel, settings, tables }: Pass,
  residents: Resident[],
  summing?: Summing,
): Visited {
  const started = performance.now();
  const loaded = tables.map((table, k) => load(table, residents[k], k));
  const result = callKernel(
    kernel,
    settings,
    loaded.map(({ arrays }) => arrays),
  );
  if (summing)
    add(
      result as Terms,
      loaded.map(({ found }) => found),
      summing,
    );
  const seconds = (performance.now() - started) / 1000;
  return summing ? { seconds } : { seconds, result: result as Arrays };
}

function load(
  { shape, byEntry, whole }: PassTable,
  resident: Resident,
  table: number,
): { arrays: Arrays; found: Found } {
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
function add({ counts, sums }: Terms, found: Found[], { totals, grids }: Summing): void {
  totals.counts.forEach((sum, k) => {
    const { entries, slots } = found[k];
    const values =
      entries.length === counts[k].length
        ? counts[k]
        : gather(counts[k], slots, new Float32Array(slots.length));
    addTo(sum, { values, places: entries }, grids.counts);
  });
  for (const [name, sum] of Object.entries(totals.sums)) addTo(sum, sums[name], grids.sums);
}

/** The next partition overwrites these, so a kernel that has no sums must copy what it returns. */
const buffers = new Map<string, Allocate>();

function room(table: number, name: string): Allocate {
  const allocate = buffers.get(`${table} ${name}`) ?? reusableBuffer();
  buffers.set(`${table} ${name}`, allocate);
  return allocate;
}
