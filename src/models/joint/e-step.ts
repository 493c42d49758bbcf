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
  productsOfTokens,
  sumByWord,
} from '../../table/by-token.js';
import type { PartitionIndex } from '../../table/index-partition.js';
import { loadPartition, type LoadedPartition } from '../../table/index-partition.js';
import { gather } from '../../table/shape.js';
import type { UnseenWords } from '../../table/text-slice.js';
import type { PairCounts } from '../../table/word-pairs.js';
import { allocateCells, cellsOfLinks, listCounts, spreadOverFloors, type Cells } from '../cells.js';
import { chosenLinks, mergeLinks, type Merge } from '../chosen-links.js';
import { loosened } from '../hmm/jumps.js';
import { passOverPairs, type PairsPass } from '../hmm/sentence-pairs.js';
import { classifyLinks } from './classifier.js';
import { LOOSENING, opinionsOf, weighByEncoder } from './encoder-opinion.js';
import { evidenceOf, type Evidence, type WordFacts } from './evidence.js';
import { holdKnownLinks, unweigh, withKnownLinks } from './known-links.js';
import { guessCells, LEAST_LIFT, type Guessing } from './unseen-words.js';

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
  WordFacts & { cosines?: readonly (Float32Array | undefined)[]; unseen?: UnseenWords };

/** The cosines of some lines, by their numbers in the corpus. */
export type EncodedLines = Partial<Record<number, Float32Array>>;

/** All that inference needs beside the tables. */
export interface Settings {
  p0: number;
  /** For the model that generates each side. Without any, tokens choose independently. */
  jumps: Float32Array[];
  /** How the words that training never saw get their lifts. */
  guessing: Guessing;
}

interface Counting {
  settings: Settings;
  /** The least count that gets a pair into a table. */
  leastCount: number;
}

/** Returns counts by view, and the sums `nulls{view}{side}`, `jumps{side}` and `logLikelihoods`. */
export const countJoint = defineKernel(
  'count-joint',
  ({ settings, leastCount }: Counting, views: View[]): Terms => {
    const found = infer(views, settings, { merge: 'product', countJumps: true });
    const { cells, partitions, nulls, sides } = found;
    const logLikelihoods = Float64Array.from(SIDES, (side) => sumOf(logRatios(found, views, side)));
    const sums: Record<string, Addends> = { logLikelihoods: { values: logLikelihoods } };
    for (const side of SIDES) {
      sums[`jumps${side}`] = { values: sides[side].jumpCounts };
      views.forEach((view, v) => {
        const values = sumByWord(partitions[v].sides[side], nulls[side]);
        sums[`nulls${v}${side}`] = { values, places: textOf(view, side).ids };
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
  settings: Settings;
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
  const { inferred, posteriors, ...links } =
    merge === 'posterior' && weights
      ? byClassifier(decoder, views, weights)
      : byPosteriors(decoder, views);
  const [reverse, forward] = withScores
    ? SIDES.map((side) => logRatios(inferred, views, side))
    : [];
  const decoded = withScores ? { ...links, posteriors, forward, reverse } : links;
  return withKnownLinks(joinPieces(decoded, first.cutLines, merge), first);
}

/** What is `inferred` is still in the module's memory, if scores are wanted. */
type Found = Decoded & { inferred: Inferred };

function byPosteriors({ settings, merge, threshold, withScores }: Decoder, views: View[]): Found {
  const found = infer(views, settings, {
    ...(merge === 'posterior' ? { threshold } : { choose: true }),
    ...(merge === 'posterior' && withScores && { merge: 'mean' }),
  });
  const links =
    merge === 'posterior'
      ? found.links
      : mergeLinks(merge, (direction) => {
          const side = direction === 'forward' ? 1 : 0;
          return chosenLinks(textOf(views[0], side).starts, found.sides[side].choices, direction);
        });
  if (!withScores) return { ...links, inferred: found };
  // Merging uses the module's memory, where the cells were.
  const inferred = merge === 'posterior' ? found : infer(views, settings, { merge: 'mean' });
  return {
    ...links,
    inferred,
    posteriors: cellsOfLinks(inferred.cells, views[0], 'forward', links),
  };
}

function byClassifier(
  { settings, threshold }: Decoder,
  views: View[],
  weights: Float32Array,
): Found {
  const inferred = infer(views, settings, { merge: 'both' });
  const evidence = evidenceOf(inferred.cells, views[0], views[0].givenStarts.length - 1);
  return { ...classifyLinks(evidence, weights, threshold), inferred };
}

/** For the lines that the pass has links for, but as if it had none. */
export const gatherEvidence = defineKernel(
  'gather-evidence',
  (
    { settings, encoded }: { settings: Settings; encoded?: EncodedLines },
    [{ knownStarts, firstLine = 0, ...first }, ...others]: View[],
  ): Evidence => {
    const lines = first.givenStarts.length - 1 - piecesOf(first.cutLines).length;
    const cosines =
      knownStarts && encoded && Array.from({ length: lines }, (_, k) => encoded[firstLine + k]);
    const { cells } = infer([{ ...first, cosines }, ...others], settings, { merge: 'both' });
    return evidenceOf(cells, first, lines, (k) => knownStarts?.[k] !== knownStarts?.[k + 1]);
  },
);

function textOf(index: PartitionIndex, side: Side): { starts: Uint32Array; ids: Uint32Array } {
  const role = side === 0 ? 'given' : 'generated';
  return { starts: index[`${role}Starts`], ids: index[`${role}Ids`] };
}

/** The values of the partition's own words. */
function byWord(view: View, name: ByWord, side: Side): Float32Array {
  const { ids } = textOf(view, side);
  return gather(view[`${name}${side}`], ids, new Float32Array(ids.length));
}

/** A pair's lift is at least that of an unseen pair, and at least either word's floor if it has one. `guessCells` starts from 1. */
function floorsOf(view: View, side: Side): Float32Array {
  const [{ ids }, floors] = [textOf(view, side), view[`floors${side}`]];
  const own = new Float32Array(ids.length);
  if (floors) gather(floors, ids, own);
  else own.fill(LEAST_LIFT);
  return own.fill(1, view.unseen?.[side].seen ?? ids.length);
}

type Inferred = ReturnType<typeof passOverPairs> & {
  cells: Cells;
  partitions: LoadedPartition[];
  /** By side: the address of NULL's posterior for each token. */
  nulls: number[];
};

/** A cell's emission, in either direction, is the geometric mean of its lifts in all views. */
function infer(
  views: View[],
  settings: Settings,
  pass: Omit<PairsPass, 'p0' | 'sides' | 'classes'>,
): Inferred {
  const { p0, jumps, guessing } = settings;
  const [{ cosines, ...first }, ...others] = views;
  // How far an encoder is trusted depends on what the tables alone make of a pair.
  const alone = cosines && infer([first, ...others], settings, { merge: 'mean' });
  const opinions = alone && opinionsOf(cosines, alone.cells, first);
  wasm.freeAll();
  const partitions = views.map(loadPartition);
  const cells = allocateCells(first, partitions[0]);
  const loadRoots = (lifts: Float32Array): number => {
    const pointer = copyIn(lifts);
    if (views.length > 1) wasm.raiseAllTo(pointer, 1 / views.length, lifts.length);
    return pointer;
  };
  views.forEach((view, v) => {
    const floors = SIDES.map((side) => loadRoots(floorsOf(view, side)));
    spreadOverFloors(cells, partitions[v], loadRoots(view.lifts), floors, v > 0);
    if (view.unseen) guessCells(cells, partitions[v], view.unseen, guessing, 1 / views.length);
  });
  const nulls = SIDES.map((side) =>
    productsOfTokens(
      views.map((view, v) => [
        partitions[v].sides[side],
        rootsOf(byWord(view, 'nulls', side), views.length),
      ]),
    ),
  );
  if (opinions) weighByEncoder(opinions, cells, first);
  holdKnownLinks(cells, first);
  const [source, target] = SIDES.map((side) => ({
    nulls: nulls[side],
    jumps: opinions ? loosened(jumps[side], LOOSENING) : jumps[side],
  }));
  const [sourceClasses, targetClasses] = SIDES.map((side) =>
    classesOfTokens(partitions[0].sides[side], byWord(first, 'classes', side)),
  );
  const visited = passOverPairs(first, partitions[0], cells, {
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

/** Each sentence's log-probability, less that of its words under their frequencies alone. */
function logRatios({ sides, partitions }: Inferred, views: View[], side: Side): Float64Array {
  const { logProbabilities } = sides[side];
  unweigh(logProbabilities, views[0], side);
  for (const [v, view] of views.entries()) {
    const frequency = byWord(view, 'frequency', side);
    const ratios = byWord(view, 'linked', side).map(
      (linked, word) => linked / frequency[word] || 1,
    );
    const logs = rootsOf(ratios, views.length, 'log');
    addWordsToLines(partitions[v].sides[side], logs, logProbabilities);
  }
  return logProbabilities;
}
