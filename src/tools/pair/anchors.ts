// Finds which stretches of two documents belong together, in time that grows with their length alone.
import { log } from '../../runtime/kernels/math.js';
import type { Node, Section } from './band.js';
import type { Lexicon } from './lexicon.js';
import { stemsIn, type Both, type Range, type SideText } from './side.js';

/** Two sentences that share rare words, or their translations. */
interface Match {
  readonly i: number;
  readonly j: number;
  readonly weight: number;
}

/** A stem that is in more of the target's sentences than this is not looked up. */
const MOST_PLACES = 40;
const MATCHES_PER_SENTENCE = 3;
/** The most that a match weighs. It is below `NEW_CHAIN`, so one match alone never makes a chain. */
const HEAVIEST = 6;
/** A chain is matches that go forward on both sides. It may skip this many source sentences. */
const LONGEST_STEP = 40;
/** What a chain must weigh to be believed. */
const NEW_CHAIN = 20;

export function sectionsOf(sides: Both<SideText>, whole: Both<Range>, lexicon: Lexicon): Section[] {
  if (whole.source[0] === whole.source[1] || whole.target[0] === whole.target[1]) return [];
  const chains = withoutOverlaps(chainsOf(matchesOf(sides, whole, lexicon)), whole.target[1]);
  const byTarget = chains.toSorted((a, b) => a[0].j - b[0].j);
  const places = new Map(byTarget.map((chain, place) => [chain, place]));
  const sections: Section[] = [];
  // A section reaches to its neighbours' matches on each side, so the search decides where it really ends.
  for (let first = 0, last = 0; first < chains.length; first = ++last) {
    const place = places.get(chains[first]) ?? 0;
    while (last + 1 < chains.length && byTarget[place + last + 1 - first] === chains[last + 1])
      last++;
    const after = (chain?: Match[]): Match | undefined => chain?.at(-1);
    const matches = chains.slice(first, last + 1).flatMap(trimmed);
    sections.push({
      source: [
        after(chains[first - 1])?.i ?? whole.source[0],
        chains.at(last + 1)?.[0].i ?? whole.source[1],
      ],
      target: [
        after(byTarget[place - 1])?.j ?? whole.target[0],
        byTarget.at(place + last + 1 - first)?.[0].j ?? whole.target[1],
      ],
      anchors: matches.map(({ i, j }): Node => [i, j]),
    });
  }
  return sections.length > 0 ? sections : [{ ...whole, anchors: [] }];
}

/** The matches at a chain's ends have neighbours on one side only, and are the likeliest to be wrong. */
function trimmed(chain: Match[]): Match[] {
  return chain.slice(2, -2);
}

function matchesOf(
  sides: Both<SideText>,
  { source, target }: Both<Range>,
  lexicon: Lexicon,
): Match[] {
  const places = new Map<number, number[]>();
  for (let j = target[0]; j < target[1]; j++) {
    for (const stem of stemsIn(sides.target, [j, j + 1])) {
      const own = places.get(stem);
      if (!own) places.set(stem, [j]);
      else if (own.length <= MOST_PLACES && own.at(-1) !== j) own.push(j);
    }
  }
  const { counts, stems: all } = sides.target;
  const matches: Match[] = [];
  for (let i = source[0]; i < source[1]; i++) {
    const { starts, stems, lifts } = lexicon.source(i);
    const weights = new Map<number, number>();
    for (const e of new Set(stemsIn(sides.source, [i, i + 1]))) {
      for (let k = starts[e]; k < starts[e + 1]; k++) {
        const probability = (lifts[k] * counts[stems[k]]) / all.length;
        const own = probability < 0.15 ? undefined : places.get(stems[k]);
        if (!own || own.length > MOST_PLACES) continue;
        const weight = log((probability * (target[1] - target[0])) / own.length);
        if (weight > 0) for (const j of own) weights.set(j, (weights.get(j) ?? 0) + weight);
      }
    }
    const best = [...weights].sort((a, b) => b[1] - a[1]).slice(0, MATCHES_PER_SENTENCE + 1);
    // A match counts by how far it stands out from the others.
    const usual = best.at(MATCHES_PER_SENTENCE)?.[1] ?? 0;
    for (const [j, weight] of best.slice(0, MATCHES_PER_SENTENCE))
      matches.push({ i, j, weight: Math.min(HEAVIEST, weight - usual * 0.7) });
  }
  return matches;
}

/** The heaviest way through the source. Within a chain both sides go forward; a new chain may start anywhere. */
function chainsOf(matches: readonly Match[]): Match[][] {
  const totals = new Float64Array(matches.length);
  const previous = new Int32Array(matches.length);
  const startsChain = new Uint8Array(matches.length).fill(1);
  let best = -1;
  let done = 0;
  const passUpTo = (i: number): void => {
    for (; done < matches.length && matches[done].i < i; done++)
      if (totals[done] > (best < 0 ? 0 : totals[best])) best = done;
  };
  matches.forEach(({ i, j, weight }, k) => {
    passUpTo(i);
    previous[k] = best;
    let total = (best < 0 ? 0 : totals[best]) - NEW_CHAIN;
    for (let m = done - 1; m >= 0 && i - matches[m].i <= LONGEST_STEP; m--) {
      const down = i - matches[m].i;
      const across = j - matches[m].j;
      if (across <= 0 || across > 2 * LONGEST_STEP) continue;
      const drift = Math.abs(across - down);
      // A long step costs more, and so does one that is longer on one side.
      const own = totals[m] - 0.7 * (log(down * (1 + drift)) + (drift * drift) / (down + across));
      if (own <= total) continue;
      total = own;
      previous[k] = m;
      startsChain[k] = 0;
    }
    totals[k] = total + weight;
  });
  passUpTo(Infinity);
  const chains: Match[][] = [[]];
  for (let k = best; k >= 0; k = previous[k]) {
    chains[chains.length - 1].push(matches[k]);
    if (startsChain[k]) chains.push([]);
  }
  return chains
    .slice(0, -1)
    .map((chain) => chain.reverse())
    .reverse();
}

/** Where two chains want the same target sentences, as a repeated passage does, the heavier gets them. */
function withoutOverlaps(chains: readonly Match[][], end: number): Match[][] {
  const weightOf = (chain: Match[]): number => chain.reduce((sum, { weight }) => sum + weight, 0);
  const isTaken = new Uint8Array(end);
  const kept: Match[][] = [];
  for (const chain of chains.toSorted((a, b) => weightOf(b) - weightOf(a))) {
    const pieces: Match[][] = [[]];
    chain.forEach((match, k) => {
      if (isTaken.subarray(chain[Math.max(0, k - 1)].j, match.j + 1).includes(1)) pieces.push([]);
      if (!isTaken[match.j]) pieces[pieces.length - 1].push(match);
    });
    for (const piece of pieces.filter((own) => weightOf(own) >= NEW_CHAIN)) {
      isTaken.fill(1, piece[0].j, piece[piece.length - 1].j + 1);
      kept.push(piece);
    }
  }
  return kept.sort((a, b) => a[0].i - b[0].i);
}
