// The evidence of cues' times. Two releases of a film may differ in frame rate, in their start and in their breaks.
import { log } from '../../runtime/kernels/math.js';
import type { Bead, Scores } from './search.js';
import type { Both, Range, SideText } from './side.js';

/** When the target shows what the source shows at `seconds`, in or near this source cue. */
interface Clock {
  at(cue: number, seconds: number): number;
  /** The usual error, in seconds. */
  readonly error: number;
  /** The fraction of beads whose times say nothing. */
  readonly doubt: number;
}

const RATES = [1, 25 / 23.976, 23.976 / 25, 24 / 23.976, 23.976 / 24, 25 / 24, 24 / 25];
const MOST_DELAY = 120;
const STEPS_A_SECOND = 4;
/** The delay at a cue is the median of this many beads around it. */
const NEIGHBOURS = 15;

/** Undefined unless both documents are subtitles. `beads` are the last round's best. */
export function timeEvidence(
  sides: Both<SideText>,
  document: Both<Range>,
  beads: readonly Bead[],
): ((scores: Scores) => void) | undefined {
  const [source, target] = (['source', 'target'] as const).map((side) =>
    sides[side].sentences
      .slice(...document[side])
      .flatMap(({ seconds }) => (seconds ? [seconds] : [])),
  );
  if (source.length === 0 || target.length === 0) return undefined;
  const sourceAt = (i: number): Range => source[i - document.source[0]];
  const targetAt = (j: number): Range => target[j - document.target[0]];
  const delays = beads.map(({ source: [cue], target: [j] }) => ({
    cue,
    delay: targetAt(j)[0] - sourceAt(cue)[0],
  }));
  const clock =
    delays.length >= NEIGHBOURS ? followDelays(delays, document.source) : vote(source, target);
  // Student's t with two degrees of freedom, against any time nearby.
  const peak = Math.max(2, 2 / clock.error);
  const lift = (miss: number): number => {
    const tail = 1 + (miss * miss) / (2 * clock.error * clock.error);
    return clock.doubt + ((1 - clock.doubt) * peak) / (tail * Math.sqrt(tail));
  };
  return (scores) =>
    scores.add((i, j, a, b) =>
      log(
        lift(targetAt(j - b)[0] - clock.at(i - a, sourceAt(i - a)[0])) *
          lift(targetAt(j - 1)[1] - clock.at(i - 1, sourceAt(i - 1)[1])),
      ),
    );
}

/** The frame rate and the delay under which most cues start together. */
function vote(source: readonly Range[], target: readonly Range[]): Clock {
  const starts = target.map(([start]) => start).sort((a, b) => a - b);
  const sourceStarts = source.map(([start]) => start).sort((a, b) => a - b);
  let best = { votes: 0, rate: 1, delay: 0 };
  for (const rate of RATES) {
    const votes = new Uint32Array(2 * MOST_DELAY * STEPS_A_SECOND + 1);
    let first = 0;
    for (const start of sourceStarts) {
      const earliest = start * rate - MOST_DELAY;
      while (starts[first] < earliest) first++;
      for (const other of starts.slice(first, first + 2 * MOST_DELAY))
        votes[Math.round((other - earliest) * STEPS_A_SECOND)]++;
    }
    votes.forEach((count, step) => {
      const delay = step / STEPS_A_SECOND - MOST_DELAY;
      // Of two that do as well, the smaller delay is the likelier.
      const own = count - Math.abs(delay) / MOST_DELAY;
      if (own > best.votes) best = { votes: own, rate, delay };
    });
  }
  return { at: (_, seconds) => seconds * best.rate + best.delay, error: 0.3, doubt: 0.4 };
}

function followDelays(
  delays: readonly { cue: number; delay: number }[],
  [first, end]: Range,
): Clock {
  const byCue = new Float64Array(end - first);
  const errors = delays.map(({ cue, delay }, k) => {
    const from = Math.max(0, Math.min(k - (NEIGHBOURS >> 1), delays.length - NEIGHBOURS));
    const usual = median(delays.slice(from, from + NEIGHBOURS).map((own) => own.delay));
    byCue.fill(usual, k > 0 ? cue - first : 0, (delays.at(k + 1)?.cue ?? end) - first);
    return Math.abs(delay - usual);
  });
  return {
    at: (cue, seconds) => seconds + byCue[cue - first],
    error: Math.max(0.15, 1.5 * median(errors)),
    doubt: 0.1,
  };
}

function median(values: number[]): number {
  return values.sort((a, b) => a - b)[values.length >> 1];
}
