// The E-step and the decoder of the joint model: both directions at once, over one or more views of
// the words. Every view's index is a forward one, so side 0 is the source and side 1 the target.
import { sumOf } from '../../runtime/arrays/arrays.js';
import { piecesOf } from '../../text/corpus/long-pairs.js';
import type { Addends, GivenLinks, Terms } from '../../training/engine/engine.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { rootsOf } from '../../runtime/kernels/math.js';
import { copyIn, wasm } from '../../runtime/kernels/wasm.js';
import type { Decoded } from '../../text/links/decoded.js';
import { joinPieces } from '../../text/links/join-pieces.js';
import {
  addWordsToLines,
  classesOfTokens,
  multiplyByWords,
  sumByWord,
} from '../../table/by-token.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import { loadPartition, type LoadedPartition } from '../../table/index-partition.js';
import { gather } from '../../table/shape.js';
import type { PairCounts } from '../../table/word-pairs.js';
import { allocateCells, cellsOfLinks, listCounts, spreadOverFloors, type Cells } from '../cells.js';
import { chosenLinks, mergeLinks, type Merge } from '../chosen-links.js';
import { loosened } from '../hmm/jumps.js';
import { passOverPairs, type PairsPass, type SideResult } from '../hmm/sentence-pairs.js';
import { classifyLinks } from './classifier.js';
import { LOOSENING, opinionsOf, weighByEncoder } from './encoder-opinion.js';
import { evidenceOf, type Evidence, type WordFacts } from './evidence.js';
import { holdKnownLinks, unweigh, withKnownLinks } from './known-links.js';

/** The lift of two words that never translate each other. */
export const LEAST_LIFT = 1e-3;

export const SIDES = [0, 1] as const;
type Side = (typeof SIDES)[number];

/** Such arrays end in their side. */
export type BySide<Name extends string> = Record<`${Name}${Side}`, Float32Array>;

type ByWord = 'frequency' | 'linked' | 'nulls' | 'classes';

/** What the model learns in one view. See lexicon.ts. */
export type Lexicon = { lifts: Float32Array } & BySide<ByWord> & Partial<BySide<'floors'>>;

/** One table's slice. Only the first has known links, an encoder's cosines, and the facts that the link classifier needs. */
export type View = PartitionIndex &
  Lexicon &
  GivenLinks &
  WordFacts & { cosines?: readonly (Float32Array | undefined)[] };

/** The cosines of some lines, by their numbers in the corpus. */
export type EncodedLines = Partial<Record<number, Float32Array>>;

/** How a token chooses its position, apart from the words. */
export interface Transitions {
  p0: number;
  /** For the model that generates each side. Without any, tokens choose independently. */
  jumps: Float32Array[];
}

interface Counting {
  transitions: Transitions;
  /** The least count that gets a pair into a table. */
  leastCount: number;
}

/** Returns counts by view, and the sums `nulls{view}{side}`, `jumps{side}` and `logLikelihoods`. */
export const countJoint = defineKernel(
  'count-joint',
  ({ transitions, leastCount }: Counting, views: View[]): Terms => {
    const { cells, partitions, nulls, sides } = infer(views, transitions, {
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
    // The cells lie in the order of the first view's rows, so only its counts can take their place.
    const pairs: PairCounts[] = [];
    for (let v = views.length - 1; v >= 0; v--) {
      pairs[v] = listCounts(cells, partitions[v], views[v], leastCount, v === 0);
    }
    return { counts: [], pairs, sums };
  },
);

interface Decoder {
  transitions: Transitions;
  /** Those of the link classifier, if gold has taught any. */
  weights?: Float32Array;
  /** `posterior` takes the cells whose mean posterior is above `threshold`. */
  merge: Merge | 'posterior';
  threshold: number;
  withScores: boolean;
}

export function decodeJoint(decoder: Decoder, views: View[]): Decoded {
  const { merge, weights, withScores } = decoder;
  const [first] = views;
  const { sides, posteriors, ...links } =
    merge === 'posterior' && weights
      ? byClassifier(decoder, views, weights)
      : byPosteriors(decoder, views);
  const [reverse, forward] = withScores
    ? SIDES.map((side) => logRatios(sides[side], views, side))
    : [];
  const decoded = withScores ? { ...links, posteriors, forward, reverse } : links;
  return withKnownLinks(joinPieces(decoded, first.cutLines, merge), first);
}

type Found = Decoded & Pick<Inferred, 'sides'>;

function byPosteriors(
  { transitions, merge, threshold, withScores }: Decoder,
  views: View[],
): Found {
  const found = infer(views, transitions, {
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
    merge === 'posterior' ? found : infer(views, transitions, { merge: 'mean' });
  return { ...links, sides, posteriors: cellsOfLinks(cells, views[0], 'forward', links) };
}

function byClassifier(
  { transitions, threshold }: Decoder,
  views: View[],
  weights: Float32Array,
): Found {
  const { cells, sides } = infer(views, transitions, { merge: 'both' });
  const evidence = evidenceOf(cells, views[0], views[0].givenStarts.length - 1);
  return { ...classifyLinks(evidence, weights, threshold), sides };
}

/** For the lines that the pass has links for, but as if it had none. */
export const gatherEvidence = defineKernel(
  'gather-evidence',
  (
    { transitions, encoded }: { transitions: Transitions; encoded?: EncodedLines },
    [{ knownStarts, firstLine = 0, ...first }, ...others]: View[],
  ): Evidence => {
    const lines = first.givenStarts.length - 1 - piecesOf(first.cutLines).length;
    const cosines =
      knownStarts && encoded && Array.from({ length: lines }, (_, k) => encoded[firstLine + k]);
    const { cells } = infer([{ ...first, cosines }, ...others], transitions, { merge: 'both' });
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
  partitions: LoadedPartition[];
  /** NULL's posterior, by side and token. */
  nulls: Float32Array[];
};

/** A cell's emission, in either direction, is the geometric mean of its lifts in all views. */
function infer(
  views: View[],
  { p0, jumps }: Transitions,
  pass: Omit<PairsPass, 'p0' | 'sides' | 'classes'>,
): Inferred {
  const [{ cosines, ...first }, ...others] = views;
  // How far an encoder is trusted depends on what the tables alone make of a pair.
  const alone = cosines && infer([first, ...others], { p0, jumps }, { merge: 'mean' });
  const opinions = alone && opinionsOf(cosines, alone.cells, first);
  wasm.freeAll();
  const cells = allocateCells(first);
  const loadRoots = (lifts: Float32Array): number => {
    const pointer = copyIn(lifts);
    if (views.length > 1) wasm.raiseAllTo(pointer, 1 / views.length, lifts.length);
    return pointer;
  };
  const partitions = views.map((view, v) => {
    const partition = loadPartition(view);
    const floors = SIDES.map((side) => loadRoots(floorsOf(view, side)));
    spreadOverFloors(cells, partition, loadRoots(view.lifts), floors, v > 0);
    return partition;
  });
  const nulls = SIDES.map((side) => nullEmissions(views, side));
  if (opinions) weighByEncoder(opinions, cells, first);
  holdKnownLinks(cells, first);
  const [source, target] = SIDES.map((side) => ({
    nulls: nulls[side],
    jumps: opinions ? loosened(jumps[side], LOOSENING) : jumps[side],
  }));
  const [sourceClasses, targetClasses] = SIDES.map((side) =>
    classesOfTokens(textOf(first, side).words, byWord(first, 'classes', side)),
  );
  const visited = passOverPairs(first, cells, {
    ...pass,
    p0,
    sides: [source, target],
    classes: [sourceClasses, targetClasses],
  });
  // An encoder's weights are no probabilities, so a sentence's score stays that of the tables.
  alone?.sides.forEach((own, side) =>
    visited.sides[side].logProbabilities.set(own.logProbabilities),
  );
  return { ...visited, cells, partitions, nulls };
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
