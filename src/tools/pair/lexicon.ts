// Which stems translate which, as learned from the last round's beads.
import type { Side } from '../../text/corpus/corpus.js';
import type { Bead } from './search.js';
import { stemsIn, type Both, type SideText } from './side.js';
import { trainModel, translationsOf, type Running } from './train.js';

/** For some stems of one side: stems of the other side, each with its probability. */
export type Translations = Map<number, [stem: number, probability: number][]>;

/** A lift says how many times likelier a stem of the other side is in the translation than elsewhere. */
export interface Lifts {
  /** Stem e has the `stems` and `lifts` from `starts[e]` to `starts[e + 1]`. */
  readonly starts: Uint32Array;
  readonly stems: Uint32Array;
  readonly lifts: Float32Array;
  /** The lift that a stem gives to every stem, for the part of its translations that is unknown. */
  readonly rest: Float32Array;
}

/** For each sentence of each side, the lifts of its stems. */
export type Lexicon = Both<(sentence: number) => Lifts>;

// The occurrences that prior knowledge counts as: the same stem on the other side, a dictionary's entry, and no translation.
const TWIN = 5;
const KNOWN = 5;
const UNKNOWN = 1;
const FOLDS = 5;
/** Neighbours share words and errors, so a fold gets a block of beads at a time. The block grows with each round. */
const BLOCK = 10;
/** More beads than this cost time, and change few pairs. */
const MOST_BEADS = 12_000;

/**
 * A sentence gets its lifts from a model that did not see its bead, or else a wrong bead would vouch
 * for itself. So the beads are dealt to folds, and each fold's model is trained on the others.
 */
export async function learnLexicon(
  sides: Both<SideText>,
  beads: readonly Bead[],
  round: number,
  known: Both<Translations>,
  running: Running,
): Promise<Lexicon> {
  const stride = Math.ceil(beads.length / MOST_BEADS);
  const sample = beads.filter(
    ({ confidence }, k) => (k + round) % stride === 0 && confidence >= 0.3,
  );
  // With that many beads, half of them teach enough.
  const foldCount = sample.length === 0 ? 1 : stride > 1 ? 2 : FOLDS;
  const block = Math.min(BLOCK + round, Math.ceil(sample.length / FOLDS));
  const foldOf = (k: number): number => Math.floor(k / block) % foldCount;
  const folds: Both<Lifts>[] = [];
  for (let fold = 0; fold < foldCount; fold++) {
    const others = sample.filter((_, k) => foldOf(k) !== fold);
    folds.push(await liftsFrom(sides, others, known, running));
  }
  const lookUp = (side: Side): Lexicon[Side] => {
    const own = new Uint8Array(sides[side].sentences.length).fill(foldCount);
    sample.forEach((bead, k) => own.fill(foldOf(k), ...bead[side]));
    // No model saw the other sentences. Each goes with the sentence before it.
    for (let k = 0; k < own.length; k++) if (own[k] === foldCount) own[k] = k > 0 ? own[k - 1] : 0;
    return (sentence) => folds[own[sentence]][side];
  };
  return { source: lookUp('source'), target: lookUp('target') };
}

async function liftsFrom(
  sides: Both<SideText>,
  beads: readonly Bead[],
  known: Both<Translations>,
  running: Running,
): Promise<Both<Lifts>> {
  const spelled = (bead: Bead, side: Side): string => stemsIn(sides[side], bead[side]).join(' ');
  const pairs = beads.map((bead) => [spelled(bead, 'source'), spelled(bead, 'target')] as const);
  const model = pairs.length > 0 && (await trainModel(pairs, running));
  const liftsOf = (side: Side, other: Side): Lifts => {
    const seen = new Uint32Array(sides[side].counts.length);
    for (const bead of beads) for (const stem of stemsIn(sides[side], bead[side])) seen[stem]++;
    const learned: Translations = new Map();
    for (const { word, translations } of model ? translationsOf(model, side) : [])
      learned.set(
        Number(word),
        translations.map((own) => [Number(own.word), own.probability]),
      );
    return mix(sides[side], sides[other], (stem) => [
      [seen[stem], learned.get(stem)],
      [KNOWN, known[side].get(stem)],
      [TWIN * likeness(sides[side].counts[stem], sides[other].counts[stem]), [[stem, 1]]],
    ]);
  };
  return { source: liftsOf('source', 'target'), target: liftsOf('target', 'source') };
}

/** A stem that is far commoner on one side, as "die" in German and English, is no twin. */
function likeness(count: number, otherCount: number): number {
  return Math.min(count, otherCount) / Math.max(count, otherCount);
}

/** Averages each stem's lists of translations by their weights. */
function mix(
  side: SideText,
  other: SideText,
  listsOf: (stem: number) => [weight: number, list: ReturnType<Translations['get']>][],
): Lifts {
  const starts = new Uint32Array(side.counts.length + 1);
  const rest = new Float32Array(side.counts.length).fill(1);
  const stems: number[] = [];
  const lifts: number[] = [];
  side.counts.forEach((count, stem) => {
    const lists = count > 0 ? listsOf(stem).filter(([weight, list]) => weight > 0 && list) : [];
    const total = lists.reduce((sum, [weight]) => sum + weight, UNKNOWN);
    for (const [weight, list = []] of lists) {
      for (const [translation, probability] of list) {
        if (!other.counts[translation]) continue;
        const weighted = (probability * weight) / total;
        stems.push(translation);
        lifts.push((weighted * other.stems.length) / other.counts[translation]);
        rest[stem] -= weighted;
      }
    }
    starts[stem + 1] = stems.length;
  });
  return { starts, stems: Uint32Array.from(stems), lifts: Float32Array.from(lifts), rest };
}
