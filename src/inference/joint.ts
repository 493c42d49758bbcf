// The E-step and the decoder of the joint model: both directions at once, over one or more views of
// the words. Every view's index is a forward one, so side 0 is the source and side 1 the target.
import { sumOf } from '../arrays/arrays.js';
import { piecesOf } from '../corpus/long-pairs.js';
import type { Addends, GivenLinks, Terms } from '../engine/engine.js';
import { defineKernel } from '../kernels/kernel.js';
import { rootsOf } from '../kernels/math.js';
import { copyIn, copyOut, wasm } from '../kernels/wasm.js';
import type { Decoded } from '../links/decoded.js';
import { joinPieces } from '../links/join-pieces.js';
import type { PartitionIndex } from '../table/index-partition.js';
import { loadPartition, type LoadedPartition } from '../table/load-partition.js';
import { gather } from '../table/shape.js';
import { addWordsToLines, classesOfTokens, multiplyByWords, sumByWord } from './by-token.js';
import { allocateCells, cellsOfLinks, collectCells, listCounts, type Cells } from './cells.js';
import { spreadCells, spreadOverFloors } from './cells.js';
import { chosenLinks, mergeLinks, type Merge } from './chosen-links.js';
import { classifyLinks } from './classify-links.js';
import { evidenceOf, type Evidence, type WordFacts } from './evidence.js';
import { holdKnownLinks, unweigh, withKnownLinks } from './known-links.js';
import { passOverPairs, type PairsPass, type SideResult } from './sentence-pairs.js';

/** The lift of two words that never translate each other. */
export const LEAST_LIFT = 1e-3;

export const SIDES = [0, 1] as const;
type Side = (typeof SIDES)[number];

/** Such arrays end in their side. */
export type BySide<Name extends string> = Record<`${Name}${Side}`, Float32Array>;

type ByWord = 'frequency' | 'linked' | 'nulls' | 'classes';

/** What the model learns in one view. See models/joint/lexicon.ts. */
export type Lexicon = { lifts: Float32Array } & BySide<ByWord> & Partial<BySide<'floors'>>;

/** The first view also brings the jumps of the model that generates each side, and what gold has taught. */
type View = PartitionIndex &
  Lexicon &
  BySide<'jumps'> &
  GivenLinks &
  WordFacts & { weights?: Float32Array };

interface Counting {
  p0: number;
  /** For tables that grow: the least count that gets a pair in, from one partition. */
  leastCount?: number;
}

/** Returns counts by view, and the sums `nulls{view}{side}`, `jumps{side}` and `logLikelihoods`. */
export const countJoint = defineKernel(
  'count-joint',
  ({ p0, leastCount }: Counting, views: View[]): Terms => {
    const grows = leastCount !== undefined;
    const { cells, loaded, nulls, sides } = infer(views, grows, {
      p0,
      merge: 'product',
      countJumps: true,
    });
    const logLikelihoods = Float64Array.from(SIDES, (side) =>
      sumOf(logRatios(sides[side], views, side)),
    );
    const sums: Record<string, Addends> = { logLikelihoods: { values: logLikelihoods } };
    for (const side of SIDES) {
      sums[`jumps${side}`] = { values: sides[side].jumpCounts };
      views.forEach((view, v) => {
        const { words, ids } = textOf(view, side);
        sums[`nulls${v}${side}`] = {
          values: sumByWord(words, nulls[side], ids.length),
          places: ids,
        };
      });
    }
    if (grows) {
      const pairs = loaded.map(({ partition }, v) =>
        listCounts(cells, partition, views[v], leastCount, v === views.length - 1),
      );
      return { counts: [], pairs, sums };
    }
    const counts = loaded.map(({ partition, values }, v) => {
      collectCells(cells, partition, values);
      return copyOut(values, views[v].lifts);
    });
    return { counts, sums };
  },
);

interface Decoder {
  grows: boolean;
  p0: number;
  /** `posterior` takes the cells whose mean posterior is above `threshold`. */
  merge: Merge | 'posterior';
  threshold: number;
  withScores: boolean;
}

export const decodeJoint = defineKernel(
  'decode-joint',
  (decoder: Decoder, views: View[]): Decoded => {
    const [{ merge, withScores }, [first]] = [decoder, views];
    const { sides, posteriors, ...links } =
      merge === 'posterior' && first.weights
        ? byClassifier(decoder, views, first.weights)
        : byPosteriors(decoder, views);
    const [reverse, forward] = withScores
      ? SIDES.map((side) => logRatios(sides[side], views, side))
      : [];
    const decoded = withScores ? { ...links, posteriors, forward, reverse } : links;
    return withKnownLinks(joinPieces(decoded, first.cutLines, merge), first);
  },
);

type Found = Decoded & Pick<Inferred, 'sides'>;

function byPosteriors({ grows, p0, merge, threshold, withScores }: Decoder, views: View[]): Found {
  const found = infer(views, grows, {
    p0,
    merge: 'mean',
    ...(merge === 'posterior' ? { threshold } : { choose: true }),
  });
  const links =
    merge === 'posterior'
      ? found.links
      : mergeLinks(merge, (direction) => {
          const side = direction === 'forward' ? 1 : 0;
          return chosenLinks(textOf(views[0], side).starts, found.sides[side].choices, direction);
        });
  if (!withScores) return { ...links, sides: found.sides };
  // Merging uses the module's memory, where the cells were.
  const { cells, sides } =
    merge === 'posterior' ? found : infer(views, grows, { p0, merge: 'mean' });
  return { ...links, sides, posteriors: cellsOfLinks(cells, views[0], 'forward', links) };
}

function byClassifier(
  { grows, p0, threshold }: Decoder,
  views: View[],
  weights: Float32Array,
): Found {
  const { cells, sides } = infer(views, grows, { p0, merge: 'both' });
  const evidence = evidenceOf(cells, views[0], views[0].givenStarts.length - 1);
  return { ...classifyLinks(evidence, weights, threshold), sides };
}

/** For the lines that the pass has links for, but as if it had none. */
export const gatherEvidence = defineKernel(
  'gather-evidence',
  (
    { grows, p0 }: Pick<Decoder, 'grows' | 'p0'>,
    [{ knownStarts, ...first }, ...others]: View[],
  ): Evidence => {
    const { cells } = infer([first, ...others], grows, { p0, merge: 'both' });
    const lines = first.givenStarts.length - 1 - piecesOf(first.cutLines).length;
    return evidenceOf(cells, first, lines, (k) => knownStarts?.[k] !== knownStarts?.[k + 1]);
  },
);

function textOf(
  index: PartitionIndex,
  side: Side,
): { starts: Uint32Array; words: Uint16Array; ids: Uint32Array } {
  const role = side === 0 ? 'given' : 'generated';
  return { starts: index[`${role}Starts`], words: index[`${role}Words`], ids: index[`${role}Ids`] };
}

/** The values of the partition's own words. */
function byWord(view: View, name: ByWord, side: Side): Float32Array {
  const { ids } = textOf(view, side);
  return gather(view[`${name}${side}`], ids, new Float32Array(ids.length));
}

/** A pair's lift is at least that of an unseen pair, and at least either word's floor if it has one. */
function floorsOf(view: View, side: Side): Float32Array {
  const [{ ids }, floors] = [textOf(view, side), view[`floors${side}`]];
  const own = new Float32Array(ids.length);
  return floors ? gather(floors, ids, own) : own.fill(LEAST_LIFT);
}

type Inferred = ReturnType<typeof passOverPairs> & {
  cells: Cells;
  loaded: { partition: LoadedPartition; values: number }[];
  /** NULL's posterior, by side and token. */
  nulls: Float32Array[];
};

/** A cell's emission, in either direction, is the geometric mean of its lifts in all views. */
function infer(
  views: View[],
  grows: boolean,
  pass: Omit<PairsPass, 'sides' | 'classes'>,
): Inferred {
  const [first] = views;
  wasm.freeAll();
  const cells = allocateCells(first);
  const loadRoots = (lifts: Float32Array): number => {
    const pointer = copyIn(lifts);
    if (views.length > 1) wasm.raiseAllTo(pointer, 1 / views.length, lifts.length);
    return pointer;
  };
  const loaded = views.map((view, v) => {
    const [partition, values] = [loadPartition(view), loadRoots(view.lifts)];
    if (grows) {
      const floors = SIDES.map((side) => loadRoots(floorsOf(view, side)));
      spreadOverFloors(cells, partition, values, floors, v > 0);
    } else spreadCells(cells, partition, values, v > 0);
    return { partition, values };
  });
  holdKnownLinks(cells, first);
  const nulls = SIDES.map((side) => nullEmissions(views, side));
  const [source, target] = SIDES.map((side) => ({
    nulls: nulls[side],
    jumps: first[`jumps${side}`],
  }));
  const [sourceClasses, targetClasses] = SIDES.map((side) =>
    classesOfTokens(textOf(first, side).words, byWord(first, 'classes', side)),
  );
  const visited = passOverPairs(first, cells, {
    ...pass,
    sides: [source, target],
    classes: [sourceClasses, targetClasses],
  });
  return { ...visited, cells, loaded, nulls };
}

/** For each token, the geometric mean of its word's value in all views. */
function nullEmissions(views: View[], side: Side): Float32Array {
  const means = new Float32Array(textOf(views[0], side).words.length).fill(1);
  for (const view of views) {
    multiplyByWords(
      textOf(view, side).words,
      rootsOf(byWord(view, 'nulls', side), views.length),
      means,
    );
  }
  return means;
}

/** Each sentence's log-probability, less that of its words under their frequencies alone. */
function logRatios({ logProbabilities }: SideResult, views: View[], side: Side): Float64Array {
  unweigh(logProbabilities, views[0], side);
  for (const view of views) {
    const { starts, words } = textOf(view, side);
    const frequency = byWord(view, 'frequency', side);
    const ratios = byWord(view, 'linked', side).map(
      (linked, word) => linked / frequency[word] || 1,
    );
    addWordsToLines(starts, words, rootsOf(ratios, views.length, 'log'), logProbabilities);
  }
  return logProbabilities;
}
