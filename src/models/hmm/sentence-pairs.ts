// Works through a partition's sentence pairs four at a time, for the models that need whole
// sentences. The cells hold emissions before, and posteriors after. See assembly/group.ts.
import type { Group, LinkList } from '../../runtime/kernels/generated.js';
import { inSpans } from '../../runtime/kernels/in-spans.js';
import { allocate, copyIn, copyOut, wasm } from '../../runtime/kernels/wasm.js';
import { LinksBuilder, type Links } from '../../text/links/links.js';
import type { LoadedPartition, PartitionIndex } from '../../table/index-partition.js';
import type { Cells } from '../cells.js';

export const JUMP_BUCKETS = 12;
export const JUMP_FACTORS = 4;

const MERGES = ['product', 'mean', 'generated', 'both'] as const;

/** The model that generates one side. */
export interface SideModel {
  /** The address of NULL's emission for each token. The pass replaces it by NULL's posterior. */
  nulls: number;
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
  /** The address of each token's class, for the jumps, on the given and the generated side. */
  classes: [number, number];
  /**
   * What the cells get: one made of the two posteriors, the generated side's, or both in 16 bits each.
   * Without this they keep their emissions.
   */
  merge?: (typeof MERGES)[number];
  countJumps?: boolean;
  choose?: boolean;
  /** Lists as links the cells whose mean posterior is above this. */
  threshold?: number;
  /** Makes what goes over each group after the HMM, and may change the generated side's results. */
  revise?: (group: Group, pass: PairsPass) => Reviser;
}

/** Gets the addresses of a side's results: NULL's posteriors, the log-probabilities and the choices. */
type Reviser = (nulls: number, logs: number, choices: number) => void;

export function passOverPairs(
  { order }: PartitionIndex,
  partition: LoadedPartition,
  cells: Cells,
  pass: PairsPass,
): { sides: SideResult[]; links: Links } {
  const { p0, countJumps, choose, threshold } = pass;
  const [given, generated] = partition.sides;
  const groups = wasm.newGroups(partition.address, cells.address, given.starts, copyIn(order));
  const sides = pass.sides.map((model, side) => {
    const result: SideResult = {
      logProbabilities: new Float64Array(order.length),
      jumpCounts: new Float64Array(model && countJumps ? model.jumps.length : 0),
      choices: new Uint16Array(model && choose ? partition.sides[side].tokens : 0),
    };
    const arrays = [result.logProbabilities, model?.jumps, result.jumpCounts, result.choices];
    const [logs, jumps, counts, choices] = arrays.map((own) => (own?.length ? copyIn(own) : 0));
    const nulls = model?.nulls ?? 0;
    const address = wasm.newSideModel(nulls, logs, jumps, counts, choices);
    return { address, result, nulls, logs, counts, choices };
  });
  const classCount = pass.sides[1].jumps.length / (JUMP_FACTORS * JUMP_BUCKETS);
  const models = [sides[0].address, sides[1].address] as const;
  const address = wasm.newPairsPass(groups, ...pass.classes, classCount, p0, ...models);
  const merge = pass.merge ? MERGES.indexOf(pass.merge) : -1;
  const tokens = given.tokens + generated.tokens;
  const list = threshold === undefined ? null : wasm.newLinkList(threshold, order.length, tokens);

  const revise = pass.revise?.(wasm.groupOf(groups), pass);
  if (revise) {
    for (let k = 0; k < wasm.groupCount(groups); k++) {
      wasm.inferGroup(address, k);
      revise(sides[1].nulls, sides[1].logs, sides[1].choices);
      wasm.storeGroup(wasm.groupOf(groups), merge);
    }
  } else {
    inSpans(0, wasm.groupCount(groups), (from, to) =>
      wasm.visitGroups(address, from, to, merge, list),
    );
  }
  for (const { result, logs, counts, choices } of sides) {
    copyOut(logs, result.logProbabilities);
    copyOut(counts, result.jumpCounts);
    copyOut(choices, result.choices);
  }
  return {
    sides: sides.map(({ result }) => result),
    links: list ? linksOf(list, order.length) : new LinksBuilder().take(),
  };
}

function linksOf(list: LinkList, lines: number): Links {
  const pointer = allocate(4 * (lines + 1));
  const links = wasm.packLinks(list, lines, pointer) >>> 0;
  const starts = copyOut(pointer, new Uint32Array(lines + 1));
  return { starts, links: copyOut(links, new Uint32Array(starts[lines])) };
}
