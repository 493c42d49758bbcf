// Works through a partition's sentence pairs four at a time, for the models that need whole
// sentences. The cells hold emissions before, and posteriors after. See assembly/group.ts.
import { eachIndex } from '../../runtime/arrays/each-index.js';
import type { Group, Hmm } from '../../runtime/kernels/generated.js';
import { allocate, copyAllIn, copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import { LinksBuilder, type Links } from '../../text/links/links.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import { padded, type Cells } from '../cells.js';

export const JUMP_BUCKETS = 12;
export const JUMP_FACTORS = 4;

const MERGES = ['product', 'mean', 'generated', 'both'] as const;
const GROUP_ITEMS = 20;

/** The model that generates one side. */
export interface SideModel {
  /** NULL's emission for each token. The pass replaces it by NULL's posterior. */
  nulls: Float32Array;
  /** The HMM's factors. If empty, tokens choose independently, as in Model 1. */
  jumps: Float32Array;
}

export interface SideResult {
  logProbabilities: Float64Array;
  jumpCounts: Float64Array;
  choices: Uint16Array;
}

export interface PairsPass {
  p0: number;
  /** The models of the index's given and generated side. A one-way model has only the second. */
  sides: [SideModel | undefined, SideModel];
  /** Each token's class, for the jumps, on the given and the generated side. */
  classes: [Uint8Array, Uint8Array];
  /** What the cells get: one made of the two posteriors, the generated side's, or both in 16 bits each. */
  merge: (typeof MERGES)[number];
  countJumps?: boolean;
  choose?: boolean;
  /** Lists the cells above this as links. */
  threshold?: number;
  /** Makes what goes over each group after the HMM, and may change its results. */
  revise?: (group: Group, pass: PairsPass) => Reviser;
}

/** Gets the addresses of a side's results: NULL's posteriors, the log-probabilities and the choices. */
type Reviser = (nulls: number, logs: number, choices: number) => void;

export function passOverPairs(
  index: PartitionIndex,
  cells: Cells,
  pass: PairsPass,
): { sides: SideResult[]; links: Links } {
  const lines = index.givenStarts.length - 1;
  const { group, lanes } = loadGroups(index, cells);
  const classCount = pass.sides[1].jumps.length / (JUMP_FACTORS * JUMP_BUCKETS);
  const hmm = wasm.newHmm(group, ...copyAllIn(...pass.classes), classCount);
  const sides = pass.sides.map((model, side) => loadSide(group, hmm, side, model, pass, lines));
  const list = pass.threshold === undefined ? undefined : linkList(group, index, pass.threshold);
  const merge = MERGES.indexOf(pass.merge);
  eachIndex(0, lanes.length, (k) => {
    wasm.loadGroup(group, lanes[k]);
    for (const side of sides) side.visit();
    wasm.storeGroup(group, merge);
    list?.visit();
  });
  return {
    sides: sides.map((side) => side.finish()),
    links: list?.finish() ?? new LinksBuilder().take(),
  };
}

interface Visitor<Result> {
  /** Takes the group at hand. */
  visit(): void;
  finish(): Result;
}

/**
 * Groups pairs of like lengths, so that little is padding. Returns room that fits any group, and the
 * address of each group's lanes.
 */
function loadGroups(
  { givenStarts, generatedStarts, order: all }: PartitionIndex,
  cells: Cells,
): { group: Group; lanes: number[] } {
  const order = all.filter((k) => givenStarts[k + 1] > givenStarts[k]);
  const groups = new Uint32Array(GROUP_ITEMS * Math.ceil(order.length / 4));
  let [longest, largestMatrix, rows] = [0, 0, 0];
  eachIndex(0, order.length, (k) => {
    const lane = GROUP_ITEMS * (k >> 2) + (k & 3);
    const sentence = (groups[lane + 16] = order[k]);
    groups[lane] = givenStarts[sentence];
    groups[lane + 8] = generatedStarts[sentence];
    const l = (groups[lane + 4] = givenStarts[sentence + 1] - givenStarts[sentence]);
    const m = (groups[lane + 12] = generatedStarts[sentence + 1] - generatedStarts[sentence]);
    rows = Math.max(k & 3 ? rows : 0, m);
    longest = Math.max(longest, rows, l);
    largestMatrix = Math.max(largestMatrix, rows * padded(l));
  });
  const pointer = copyIn(groups);
  const lanes = Array.from(
    { length: groups.length / GROUP_ITEMS },
    (_, k) => pointer + 4 * GROUP_ITEMS * k,
  );
  return { group: wasm.newGroup(cells.address, longest, largestMatrix), lanes };
}

function loadSide(
  group: Group,
  hmm: Hmm,
  side: number,
  model: SideModel | undefined,
  pass: PairsPass,
  lines: number,
): Visitor<SideResult> {
  const { p0, countJumps, choose } = pass;
  const result = {
    logProbabilities: new Float64Array(lines),
    jumpCounts: new Float64Array(model && countJumps ? model.jumps.length : 0),
    choices: new Uint16Array(model && choose ? model.nulls.length : 0),
  };
  if (!model) return { visit: () => undefined, finish: () => result };
  const [nulls, jumps] = [copyIn(model.nulls), copyIn(model.jumps)];
  const [logs, counts, choices] = Object.values(result).map(copyIn);
  const revise = pass.revise?.(group, pass);
  return {
    visit() {
      if (model.jumps.length === 0) wasm.independentPosteriors(group, side, p0, nulls, logs);
      else wasm.forwardBackward(hmm, side, p0, nulls, logs, jumps, countJumps ? counts : 0);
      if (choose) wasm.chooseInGroup(group, side, nulls, choices);
      revise?.(nulls, logs, choices);
    },
    finish() {
      copyOut(nulls, model.nulls);
      copyOut(logs, result.logProbabilities);
      copyOut(counts, result.jumpCounts);
      copyOut(choices, result.choices);
      return result;
    },
  };
}

function linkList(group: Group, index: PartitionIndex, threshold: number): Visitor<Links> {
  // A token's posteriors sum to at most 1, which bounds the links above any threshold.
  const most = Math.ceil((index.givenWords.length + index.generatedWords.length) / threshold);
  const spans = new Uint32Array(2 * (index.givenStarts.length - 1));
  const [room, spansPointer] = [allocate(4 * most), copyIn(spans)];
  let count = 0;
  return {
    visit() {
      count = wasm.listLinks(group, threshold, room, spansPointer, count);
    },
    finish() {
      copyOut(spansPointer, spans);
      const found = new Uint32Array(wasm.memory.buffer, room, most);
      const builder = new LinksBuilder();
      eachIndex(0, spans.length / 2, (line) => {
        for (let k = spans[2 * line]; k < spans[2 * line + 1]; k++) builder.add(found[k]);
        builder.endLine();
      });
      return builder.take();
    },
  };
}
