// Chooses the places of a sentence's spans together.
import { exp } from '../../runtime/kernels/math.js';
import { candidatesFor, FOR_TAGS, type Candidate, type Weights } from './candidates.js';
import { tokensIn, type LinkedPair, type Range } from './sentence.js';

export interface Choice {
  /** In the tokens of the side that gets the spans. It is absent for a span that has no place. */
  readonly range?: Range;
  /** The probability of that place, given those of the other spans. It is 0 without a place. */
  readonly confidence: number;
}

const BEAM = 16;
/** A tag must go somewhere, so it takes a doubtful place before none. */
const EMPTY_TAG_COST = 8;

/** Spans that are apart stay apart, and nested ones stay nested. `spans` count characters, or tokens in a side that is a list. */
export function choosePlaces(
  pair: LinkedPair,
  spans: readonly Range[],
  weights: Weights,
): Choice[] {
  const candidates = spans.map((span) => candidatesFor(pair, tokensIn(pair.from, span), weights));
  const reaches = candidates.map(reachOf);
  /** The candidates of span `k` that go with the places of the others. */
  const fitting = (k: number, chosen: readonly (Candidate | undefined)[]): Candidate[] => {
    let left = candidates[k];
    const keep = (test: (range: Range) => boolean): unknown =>
      (left = left.filter(({ range }) => !range || test(range)));
    spans.forEach((span, other) => {
      const taken = other === k ? undefined : chosen[other]?.range;
      if (!taken) return;
      if (holds(span, spans[k])) keep((range) => holds(taken, range));
      if (holds(spans[k], span)) keep((range) => holds(range, taken));
      if (areApart(span, spans[k]) && !areApart(taken, reaches[k]))
        keep((range) => areApart(taken, range));
    });
    return left;
  };

  // The surest go first, so that the beam is spent on the others.
  const order = [...spans.keys()].sort((a, b) => candidates[b][0].score - candidates[a][0].score);
  const cost = weights === FOR_TAGS ? EMPTY_TAG_COST : 0;
  let beam = [{ chosen: [] as Candidate[], score: 0 }];
  for (const k of order) {
    const best: { chosen: Candidate[]; candidate: Candidate; score: number }[] = [];
    for (const { chosen, score: before } of beam) {
      for (const candidate of fitting(k, chosen)) {
        const score = before + candidate.score - (candidate.range ? 0 : cost);
        // Most candidates fall outside the beam, so inserting the others is far quicker than sorting all.
        const rank = best.findLastIndex((other) => other.score >= score) + 1;
        if (rank === BEAM) continue;
        best.splice(rank, 0, { chosen, candidate, score });
        if (best.length > BEAM) best.pop();
      }
    }
    beam = best.map(({ chosen, candidate, score }) => {
      const longer = chosen.slice();
      longer[k] = candidate;
      return { chosen: longer, score };
    });
  }

  const [{ chosen }] = beam;
  return chosen.map(({ range, score }, k) => {
    const rivals = fitting(k, chosen);
    const odds = rivals.reduce((sum, rival) => sum + exp(rival.score - score), 0);
    return { range, confidence: range ? Math.round(1000 / odds) / 1000 : 0 };
  });
}

/** From the first token of any candidate to the last. */
function reachOf(candidates: readonly Candidate[]): Range {
  let first = Infinity;
  let end = -Infinity;
  for (const { range } of candidates) {
    first = Math.min(first, range?.[0] ?? first);
    end = Math.max(end, range?.[1] ?? end);
  }
  return [first, end];
}

function areApart(a: Range, b: Range): boolean {
  return a[1] <= b[0] || b[1] <= a[0];
}

function holds(outer: Range, inner: Range): boolean {
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}
