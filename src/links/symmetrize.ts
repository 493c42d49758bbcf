import { eachIndex } from '../arrays/each-index.js';
import { lineCount, LinksBuilder, MAX_POSITION, sourceOf, targetOf, type Links } from './links.js';

export const HEURISTICS = [
  'intersect',
  'union',
  'grow',
  'grow-diag',
  'grow-diag-final',
  'grow-diag-final-and',
] as const;
export type Heuristic = (typeof HEURISTICS)[number];

const FORWARD = 1;
const REVERSE = 2;
const BOTH = FORWARD | REVERSE;

/** Merges the links of the two directions, line by line. */
export function symmetrize(forward: Links, reverse: Links, heuristic: Heuristic): Links {
  const merged = new LinksBuilder();
  const union = (sharedUnion ??= new Union());
  eachIndex(0, lineCount(forward), (line) => {
    union.load(forward, reverse, line);
    union.choose(heuristic);
    union.moveChosenTo(merged);
  });
  return merged.take();
}

let sharedUnion: Union | undefined;

/** The sorted union of one line's links, from which a heuristic chooses. */
class Union {
  private size = 0;
  private readonly links: number[] = [];
  private readonly origins: number[] = [];
  private readonly chosen: boolean[] = [];
  private readonly sourceLinked = new Uint8Array(MAX_POSITION + 1);
  private readonly targetLinked = new Uint8Array(MAX_POSITION + 1);

  load(forward: Links, reverse: Links, line: number): void {
    let f = forward.starts[line];
    let r = reverse.starts[line];
    const forwardEnd = forward.starts[line + 1];
    const reverseEnd = reverse.starts[line + 1];
    for (this.size = 0; f < forwardEnd || r < reverseEnd; this.size++) {
      const inForward =
        r === reverseEnd || (f < forwardEnd && forward.links[f] <= reverse.links[r]);
      const inReverse =
        f === forwardEnd || (r < reverseEnd && reverse.links[r] <= forward.links[f]);
      this.links[this.size] = inForward ? forward.links[f] : reverse.links[r];
      this.origins[this.size] = (inForward ? FORWARD : 0) | (inReverse ? REVERSE : 0);
      this.chosen[this.size] = false;
      if (inForward) f++;
      if (inReverse) r++;
    }
  }

  choose(heuristic: Heuristic): void {
    for (let k = 0; k < this.size; k++) {
      if (heuristic === 'union' || this.origins[k] === BOTH) this.pick(k);
    }
    if (heuristic === 'intersect' || heuristic === 'union') return;
    while (this.growOnce(heuristic !== 'grow'));
    if (heuristic === 'grow' || heuristic === 'grow-diag') return;
    const unlinkedNeeded = heuristic === 'grow-diag-final' ? 1 : 2;
    this.addRemaining(FORWARD, unlinkedNeeded);
    this.addRemaining(REVERSE, unlinkedNeeded);
  }

  moveChosenTo(builder: LinksBuilder): void {
    for (let k = 0; k < this.size; k++) {
      if (!this.chosen[k]) continue;
      const link = this.links[k];
      builder.add(link);
      this.sourceLinked[sourceOf(link)] = this.targetLinked[targetOf(link)] = 0;
    }
    builder.endLine();
  }

  /**
   * `grow` takes every link beside a chosen one (Gonzaludo and Benjamin, §1.4). `grow-diag` looks
   * across corners too, but takes a link only if one of its words has none yet.
   */
  private growOnce(diagonal: boolean): boolean {
    let grew = false;
    for (let k = 0; k < this.size; k++) {
      if (this.chosen[k] || (diagonal && this.unlinkedWords(k) === 0)) continue;
      if (this.touchesChosen(k, -1, diagonal) || this.touchesChosen(k, 1, diagonal)) {
        this.pick(k);
        grew = true;
      }
    }
    return grew;
  }

  private addRemaining(origin: number, unlinkedNeeded: number): void {
    for (let k = 0; k < this.size; k++) {
      if (this.origins[k] === origin && this.unlinkedWords(k) >= unlinkedNeeded) this.pick(k);
    }
  }

  /** Links are sorted by source, so a neighbour is near in the list too. */
  private touchesChosen(k: number, step: number, diagonal: boolean): boolean {
    const { links } = this;
    for (let other = k + step; other >= 0 && other < this.size; other += step) {
      const rows = Math.abs(sourceOf(links[other]) - sourceOf(links[k]));
      if (rows > 1) break;
      const columns = Math.abs(targetOf(links[other]) - targetOf(links[k]));
      if (this.chosen[other] && (diagonal ? columns : rows + columns) <= 1) return true;
    }
    return false;
  }

  private unlinkedWords(k: number): number {
    const link = this.links[k];
    return 2 - this.sourceLinked[sourceOf(link)] - this.targetLinked[targetOf(link)];
  }

  private pick(k: number): void {
    const link = this.links[k];
    this.chosen[k] = true;
    this.sourceLinked[sourceOf(link)] = this.targetLinked[targetOf(link)] = 1;
  }
}
