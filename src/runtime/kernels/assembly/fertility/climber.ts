// Takes over a group from the HMM. Each pair climbs from the HMM's choices, and its posteriors,
// choices and log-probability replace the HMM's. A pair that is too long keeps those.
import { Group } from '../group';
import { Likelihood } from '../likelihood';
import { at, at16, slot } from '../vector';
import { Distortion } from './distortion';
import { setReal } from './items';
import { Neighbours } from './neighbours';
import { FERTILITIES, Pair } from './pair';
import { Posteriors } from './posteriors';

/** By token: the given word, each side's class, and t(f | NULL). By given word: n(φ | e), and its counts. */
export class Words {
  constructor(
    readonly given: usize,
    readonly givenClasses: usize,
    readonly generatedClasses: usize,
    readonly nulls: usize,
    readonly fertilities: usize,
    /** 0 if nothing is to be counted. */
    readonly counts: usize,
  ) {}
}

export function newWords(
  given: usize,
  givenClasses: usize,
  generatedClasses: usize,
  nulls: usize,
  fertilities: usize,
  counts: usize,
): Words {
  return new Words(given, givenClasses, generatedClasses, nulls, fertilities, counts);
}

export class Climber {
  private readonly pair: Pair;
  private readonly neighbours: Neighbours;
  private readonly posteriors: Posteriors;
  private readonly likelihood: Likelihood = new Likelihood();

  constructor(
    private readonly group: Group,
    private readonly words: Words,
    distortion: Distortion,
    p1: f64,
    private readonly longest: i32,
    /** If not, the HMM's choices are all that is counted. */
    private readonly climbs: bool,
  ) {
    const pair = new Pair(distortion, p1, longest);
    const neighbours = new Neighbours(pair, longest);
    this.pair = pair;
    this.neighbours = neighbours;
    this.posteriors = new Posteriors(pair, neighbours, longest);
  }

  visit(lane: i32, nullPosteriors: usize, logs: usize, choices: usize): void {
    const group = this.group;
    const l = group.lengthOf(0, lane);
    const m = group.lengthOf(1, lane);
    if (m == 0 || max(l, m) > this.longest) return;
    const first = group.startOf(1, lane);
    let logProbability = this.pair.start(l, m);
    this.load(lane);
    this.linkAll(lane, at16(choices, first));
    logProbability += this.likelihood.take();
    if (this.climbs) logProbability += this.neighbours.climb();
    else this.neighbours.clear();
    this.posteriors.gather();
    setReal(logs, group.sentenceIn(lane), logProbability + Math.log(this.posteriors.total));
    this.store(lane, at(nullPosteriors, first), at16(choices, first));
    if (this.words.counts != 0) this.count(lane);
  }

  private load(lane: i32): void {
    const group = this.group;
    const pair = this.pair;
    const words = this.words;
    const a = pair.alignment;
    const first = group.startOf(1, lane);
    pair.distortion.start(
      a,
      words.givenClasses + group.startOf(0, lane),
      words.generatedClasses + first,
    );
    for (let i = 1; i <= a.l; i++) {
      this.likelihood.add(pair.setFertilities(i, at(words.fertilities, this.rowOf(lane, i))));
    }
    for (let j = 1; j <= a.m; j++) {
      pair.setT(j, 0, load<f32>(at(words.nulls, first + j - 1)));
      for (let i = 1; i <= a.l; i++) {
        pair.setT(j, i, load<f32>(this.cellIn(group.emissions, lane, j, i)));
      }
    }
  }

  /** NULL takes at most half of the tokens. Any more go where the HMM would put them next. */
  private linkAll(lane: i32, choices: usize): void {
    const pair = this.pair;
    for (let j = 1; j <= pair.alignment.m; j++) {
      let i: i32 = load<u16>(at16(choices, j - 1));
      if (i == 0 && pair.wordGain(j, 0) == 0) i = this.likeliestWord(lane, j);
      this.likelihood.add(pair.gain(j, i));
      pair.alignment.link(j, i);
    }
  }

  private likeliestWord(lane: i32, j: i32): i32 {
    const matrix = this.group.posteriors1;
    let best = 1;
    for (let i = 2; i <= this.pair.alignment.l; i++) {
      const posterior = load<f32>(this.cellIn(matrix, lane, j, i));
      if (posterior > load<f32>(this.cellIn(matrix, lane, j, best))) best = i;
    }
    return best;
  }

  private store(lane: i32, nullPosteriors: usize, choices: usize): void {
    const a = this.pair.alignment;
    for (let j = 1; j <= a.m; j++) {
      store<u16>(at16(choices, j - 1), a.ceptOf(j));
      store<f32>(at(nullPosteriors, j - 1), this.posteriors.ofLink(j, 0));
      for (let i = 1; i <= a.l; i++) {
        store<f32>(this.cellIn(this.group.posteriors1, lane, j, i), this.posteriors.ofLink(j, i));
      }
    }
  }

  private count(lane: i32): void {
    for (let i = 1; i <= this.pair.alignment.l; i++) {
      this.posteriors.countFertility(i, at(this.words.counts, 2 * this.rowOf(lane, i)));
    }
    this.posteriors.countDistortions();
  }

  /** Where the fertilities of the word at position i start. */
  private rowOf(lane: i32, i: i32): i32 {
    return FERTILITIES * load<u16>(at16(this.words.given, this.group.startOf(0, lane) + i - 1));
  }

  private cellIn(matrix: usize, lane: i32, j: i32, i: i32): usize {
    return at(slot(matrix, (j - 1) * this.group.stride + i - 1), lane);
  }
}

export function newClimber(
  group: Group,
  words: Words,
  distortion: Distortion,
  p1: f64,
  longest: i32,
  climbs: bool,
): Climber {
  return new Climber(group, words, distortion, p1, longest, climbs);
}

export function climbInGroup(climber: Climber, nulls: usize, logs: usize, choices: usize): void {
  for (let lane = 0; lane < 4; lane++) climber.visit(lane, nulls, logs, choices);
}
