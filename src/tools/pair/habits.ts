// The evidence of a bead's form: its shape, its lengths, and how its sentences end. All are learned from the last round.
import type { Side } from '../../text/corpus/corpus.js';
import { log } from '../../runtime/kernels/math.js';
import { isPaired, MOST_ON_A_SIDE as MOST, SHAPES, type Bead, type Scores } from './search.js';
import { lengthOf, type Both, type Range, type SideText } from './side.js';

const MARKS = [/[.。।]$/, /[?？؟]$/, /[!！]$/, /[:：]$/, /[;；,，、]$/, /["'’”“»«」』]$/, /$/];
const ENDINGS = 3 * MARKS.length;

/** A sentence's last mark, and whether a paragraph, a small letter or something else follows it. */
function endingsOf({ sentences }: SideText): Uint8Array {
  return Uint8Array.from(sentences, ({ text, endsParagraph }, k) => {
    const next = endsParagraph ? 2 : Number(/^\p{Ll}/u.test(sentences.at(k + 1)?.text ?? ''));
    return 3 * MARKS.findIndex((mark) => mark.test(text.slice(-1))) + next;
  });
}

/** Each further sentence makes a shape rarer, and so does a side with none. */
function firstGuess({ source, target }: (typeof SHAPES)[number]): number {
  let guess = source * target === 0 ? 0.01 : 0.7;
  for (let k = 2; k < source + target; k++) guess *= 0.15;
  return guess;
}

/** The number of beads that a first guess counts as. */
const SMOOTHING = 5;
/** The same, for the shapes of all documents together, and for those of one document. */
const ALL_SHAPES = 30;
const OWN_SHAPES = 60;
/** The words have already counted a bead's last marks once. */
const END_WEIGHT = 0.7;

export class Habits {
  private readonly endings: Both<Uint8Array>;
  /** For each sentence and each number of sentences that end with it, how usual their length is. */
  private readonly usual: Both<Float32Array>;
  private readonly logLengths: Both<Float32Array>;
  /** The log probability of each shape, for each document. */
  private shapes: Float64Array[] = [];
  /** The log of the target's length over the source's, for each document. */
  private ratios: number[] = [];
  private variance = 0;
  /** Running sums of the log odds that a bead goes on after a sentence. */
  private joins = { source: new Float64Array(0), target: new Float64Array(0) };
  /** For each two endings, the log of how much likelier than chance they end a bead together. */
  private endPairs = new Float64Array(0);

  constructor(private readonly sides: Both<SideText>) {
    this.endings = { source: endingsOf(sides.source), target: endingsOf(sides.target) };
    this.logLengths = { source: logLengthsOf(sides.source), target: logLengthsOf(sides.target) };
    this.usual = {
      source: densities(this.logLengths.source),
      target: densities(this.logLengths.target),
    };
  }

  lone(document: number): Both<number> {
    const [source, target] = this.shapes[document];
    return { source, target };
  }

  /** `beads` has each document's likely beads. */
  learn(beads: readonly (readonly Bead[])[]): void {
    const paired = beads.map((own) => own.filter(isPaired));
    const overall = shapeFractions(beads.flat(), SHAPES.map(firstGuess), ALL_SHAPES);
    this.shapes = beads.map((own) =>
      Float64Array.from(shapeFractions(own, overall, OWN_SHAPES), (fraction) => log(fraction)),
    );
    this.learnLengths(paired);
    const all = paired.flat();
    this.joins = { source: this.learnJoins(all, 'source'), target: this.learnJoins(all, 'target') };
    this.learnEndPairs(all);
  }

  addEvidence(scores: Scores, document: number): void {
    const { logLengths, usual, endings, joins, endPairs, variance } = this;
    const { characters } = this.sides.source;
    const shapes = this.shapes[document];
    const ratio = this.ratios[document];
    const mean = characters[characters.length - 1] / (characters.length - 1);

    scores.add((i, j, a, b, shape) => {
      const s = (i - 1) * MOST + a - 1;
      const t = (j - 1) * MOST + b - 1;
      const error = logLengths.target[t] - logLengths.source[s] - ratio;
      const own = variance * spreadAt((characters[i] - characters[i - a]) / mean);
      // Student's t with five degrees of freedom, on the scale of `densities`.
      const tail = 1 + (error * error) / (5 * own);
      const length = -0.5 * log(own * tail * tail * tail * tail * tail * tail) - 0.05;
      return (
        shapes[shape] +
        length -
        (usual.source[s] + usual.target[t]) / 2 +
        (joins.source[i - 1] - joins.source[i - a] + joins.target[j - 1] - joins.target[j - b]) +
        END_WEIGHT * endPairs[endings.source[i - 1] * ENDINGS + endings.target[j - 1]]
      );
    });
  }

  private learnLengths(beads: readonly (readonly Bead[])[]): void {
    const { source, target } = this.sides;
    const ratioOf = (own: Both<Range>): number =>
      log((lengthOf(target, own.target) + 1) / (lengthOf(source, own.source) + 1));
    const whole = ratioOf({
      source: [0, source.sentences.length],
      target: [0, target.sentences.length],
    });
    const meanRatio = (own: readonly Bead[], guess: number, weight: number): number =>
      mean(own, ratioOf, guess, weight);
    // The whole lengths mislead if much is missing. A translation has about its source's information.
    const expected = log(informationOf(source) / informationOf(target));

    const guess = Math.abs(whole - expected) < 0.35 ? whole : expected;
    const overall = meanRatio(beads.flat(), guess, 1);
    this.ratios = beads.map((own) => meanRatio(own, overall, SMOOTHING));
    const usual = source.characters[source.sentences.length] / source.sentences.length;
    const errors = beads.flatMap((own, k) =>
      own.map((bead) => ({
        confidence: bead.confidence,
        error:
          Math.abs(ratioOf(bead) - this.ratios[k]) /
          Math.sqrt(spreadAt(lengthOf(source, bead.source) / usual)),
      })),
    );
    const spread = 1.05 * mean(errors, ({ error }) => error, 0.2, SMOOTHING);
    this.variance = Math.max(0.002, spread * spread);
  }

  private learnJoins(beads: readonly Bead[], side: Side): Float64Array<ArrayBuffer> {
    const endings = this.endings[side];
    const joined = new Float64Array(ENDINGS);
    const ended = new Float64Array(ENDINGS);
    for (const {
      [side]: [from, to],
      confidence,
    } of beads)
      for (let k = from; k < to; k++) (k + 1 < to ? joined : ended)[endings[k]] += confidence;
    const fraction = (sum(joined) + 1) / (sum(joined) + sum(ended) + 2);
    const odds = joined.map((count, k) =>
      log((count / fraction + 2 * SMOOTHING) / (ended[k] / (1 - fraction) + 2 * SMOOTHING)),
    );
    const sums = new Float64Array(endings.length + 1);
    endings.forEach((ending, k) => (sums[k + 1] = sums[k] + odds[ending]));
    return sums;
  }

  private learnEndPairs(beads: readonly Bead[]): void {
    const pairs = new Float64Array(ENDINGS * ENDINGS);
    const sources = new Float64Array(ENDINGS);
    const targets = new Float64Array(ENDINGS);
    for (const { source, target, confidence } of beads) {
      const s = this.endings.source[source[1] - 1];
      const t = this.endings.target[target[1] - 1];
      pairs[s * ENDINGS + t] += confidence;
      sources[s] += confidence;
      targets[t] += confidence;
    }
    const total = Math.max(1, sum(pairs));
    this.endPairs = pairs.map((count, k) => {
      const byChance = (sources[Math.floor(k / ENDINGS)] * targets[k % ENDINGS]) / total;
      return log((count + 2) / (byChance + 2));
    });
  }
}

/** The ratio of lengths varies more in short beads. `length` is 1 for an average sentence. */
function spreadAt(length: number): number {
  return 0.3 + 0.7 / (length + 0.05);
}

/** The entropy of a side's stems, for each character. */
function informationOf({ counts, stems, characters }: SideText): number {
  const total = counts.reduce(
    (all, count) => all + (count && count * log((stems.length + 1) / count)),
    0,
  );
  return total / characters[characters.length - 1];
}

function shapeFractions(
  beads: readonly Bead[],
  guess: readonly number[],
  weight: number,
): number[] {
  const counts = guess.map((fraction) => fraction * weight);
  for (const { source, target, confidence } of beads) {
    const isOwn = (shape: (typeof SHAPES)[number]): boolean =>
      shape.source === source[1] - source[0] && shape.target === target[1] - target[0];
    counts[SHAPES.findIndex(isOwn)] += confidence;
  }
  const total = sum(counts);
  return counts.map((count) => count / total);
}

function logLengthsOf(side: SideText): Float32Array {
  return Float32Array.from({ length: side.sentences.length * MOST }, (_, k) => {
    const end = Math.floor(k / MOST) + 1;
    return log(lengthOf(side, [Math.max(0, end - 1 - (k % MOST)), end]) + 1);
  });
}

/** The log density of each log length among those of as many sentences, which are taken to be normal. */
function densities(logLengths: Float32Array): Float32Array {
  const moments = Array.from({ length: MOST }, (_, size) => {
    const own = logLengths.filter((_, k) => k % MOST === size);
    const centre = sum(own) / own.length;
    return {
      centre,
      variance: (sum(own.map((x) => (x - centre) * (x - centre))) + 2) / (own.length + 4),
    };
  });
  return logLengths.map((x, k) => {
    const { centre, variance } = moments[k % MOST];
    return -0.5 * (log(variance) + Math.min(9, ((x - centre) * (x - centre)) / variance));
  });
}

function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** By confidence, with `guess` counted `weight` times. */
function mean<T extends { confidence: number }>(
  items: readonly T[],
  valueOf: (item: T) => number,
  guess: number,
  weight: number,
): number {
  const total = sum(items.map((item) => item.confidence * valueOf(item)));
  return (total + guess * weight) / (sum(items.map((item) => item.confidence)) + weight);
}
