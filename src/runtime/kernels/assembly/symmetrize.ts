// Merges the links of two directions, a line at a time. See src/text/links/symmetrize.ts.
import { Heap } from './heap';
import { setLength, startIn } from './starts';
import { at, newArray } from './vector';

// In the order of HEURISTICS.
const INTERSECT = 0;
const UNION = 1;
const GROW = 2;
const GROW_DIAG = 3;
const GROW_DIAG_FINAL = 4;

const FORWARD = 1;
const REVERSE = 2;
const CHOSEN = 4;
const QUEUED = 8;

/** The line at hand. */
class Line {
  /** The sorted union of its links, and a byte of flags for each. */
  links: usize = 0;
  size: i32 = 0;
  readonly flags: usize;
  readonly turns: Heap;
  /** A byte for each position: 1 if a chosen link has it. */
  private readonly sourceLinked: usize;
  private readonly targetLinked: usize;

  constructor(positions: i32, mostLinks: i32) {
    this.sourceLinked = newArray(positions >> 2);
    this.targetLinked = newArray(positions >> 2);
    this.flags = heap.alloc(mostLinks);
    this.turns = new Heap(mostLinks);
  }

  sourceOf(k: i32): i32 {
    return load<u16>(at(this.links, k), 2);
  }

  targetOf(k: i32): i32 {
    return load<u16>(at(this.links, k));
  }

  flagsOf(k: i32): i32 {
    return load<u8>(this.flags + k);
  }

  unlinkedWords(k: i32): i32 {
    const source = load<u8>(this.sourceLinked + this.sourceOf(k));
    return 2 - source - load<u8>(this.targetLinked + this.targetOf(k));
  }

  setLinked(k: i32, linked: i32): void {
    store<u8>(this.sourceLinked + this.sourceOf(k), linked);
    store<u8>(this.targetLinked + this.targetOf(k), linked);
  }

  choose(k: i32): void {
    store<u8>(this.flags + k, CHOSEN);
    this.setLinked(k, 1);
  }
}

export function newLine(positions: i32, mostLinks: i32): Line {
  return new Line(positions, mostLinks);
}

function unite(
  line: Line,
  forward: usize,
  forwardEnd: usize,
  reverse: usize,
  reverseEnd: usize,
): void {
  let size = 0;
  for (; forward < forwardEnd || reverse < reverseEnd; size++) {
    const f = select<u32>(load<u32>(forward), u32.MAX_VALUE, forward < forwardEnd);
    const r = select<u32>(load<u32>(reverse), u32.MAX_VALUE, reverse < reverseEnd);
    store<u32>(at(line.links, size), min(f, r));
    store<u8>(line.flags + size, FORWARD * i32(f <= r) + REVERSE * i32(r <= f));
    forward = at(forward, i32(f <= r));
    reverse = at(reverse, i32(r <= f));
  }
  line.size = size;
}

/** The first link that is not before `wanted`. The search starts at `k`, which is near. */
function firstFrom(line: Line, k: i32, wanted: i32): i32 {
  let low = k;
  let high = k;
  for (let step = 2; low > 0 && load<i32>(at(line.links, low - 1)) >= wanted; step <<= 1) {
    high = low - 1;
    low = max(0, low - step);
  }
  for (let step = 2; high < line.size && load<i32>(at(line.links, high)) < wanted; step <<= 1) {
    low = high + 1;
    high = min(line.size, high + step);
  }
  while (low < high) {
    const middle = (low + high) >> 1;
    if (load<i32>(at(line.links, middle)) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

function enqueue(line: Line, k: i32, sweep: i32): void {
  store<u8>(line.flags + k, line.flagsOf(k) | QUEUED);
  line.turns.push(((sweep as u64) << 32) | (k as u64));
}

/** Tells whether a link has a chosen neighbour. If it was chosen in a `sweep` itself, it queues the others. */
function visitNeighbours(line: Line, k: i32, diagonal: bool, sweep: i32): bool {
  const own = load<i32>(at(line.links, k));
  for (let row = -1; row <= 1 && line.sourceOf(k) + row <= 0x7fff; row++) {
    const reach = i32(diagonal || row == 0);
    const centre = own + (row << 16);
    for (let other = firstFrom(line, k, centre - reach); other < line.size; other++) {
      if (load<i32>(at(line.links, other)) > centre + reach) break;
      if (sweep < 0 && line.flagsOf(other) == CHOSEN) return true;
      if (sweep >= 0 && line.flagsOf(other) < CHOSEN) enqueue(line, other, sweep + i32(other < k));
    }
  }
  return false;
}

/**
 * `grow` takes every link beside a chosen one (Gonzaludo and Benjamin, §1.4). `grow-diag` looks
 * across corners too, but takes a link only if one of its words has none yet. Both sweep the links
 * in order until nothing changes. The queue keeps that order, and skips what a sweep would pass over.
 */
function grow(line: Line, diagonal: bool): void {
  for (let k = 0; k < line.size; k++) {
    if (mayGrow(line, k, diagonal) && visitNeighbours(line, k, diagonal, -1)) enqueue(line, k, 0);
  }
  while (line.turns.size > 0) {
    const turn = line.turns.pop();
    if (!mayGrow(line, turn as i32, diagonal)) continue;
    line.choose(turn as i32);
    visitNeighbours(line, turn as i32, diagonal, (turn >> 32) as i32);
  }
}

function mayGrow(line: Line, k: i32, diagonal: bool): bool {
  return line.flagsOf(k) != CHOSEN && (!diagonal || line.unlinkedWords(k) > 0);
}

function addRemaining(line: Line, origin: i32, unlinkedNeeded: i32): void {
  for (let k = 0; k < line.size; k++) {
    if ((line.flagsOf(k) & ~QUEUED) == origin && line.unlinkedWords(k) >= unlinkedNeeded)
      line.choose(k);
  }
}

function chooseBy(line: Line, heuristic: i32): void {
  for (let k = 0; k < line.size; k++) {
    if (heuristic == UNION || line.flagsOf(k) == (FORWARD | REVERSE)) line.choose(k);
  }
  if (heuristic == INTERSECT || heuristic == UNION) return;
  grow(line, heuristic != GROW);
  if (heuristic == GROW || heuristic == GROW_DIAG) return;
  const unlinkedNeeded = heuristic == GROW_DIAG_FINAL ? 1 : 2;
  addRemaining(line, FORWARD, unlinkedNeeded);
  addRemaining(line, REVERSE, unlinkedNeeded);
}

function keepChosen(line: Line): i32 {
  let kept = 0;
  for (let k = 0; k < line.size; k++) {
    line.setLinked(k, 0);
    store<u32>(at(line.links, kept), load<u32>(at(line.links, k)));
    kept += i32(line.flagsOf(k) == CHOSEN);
  }
  return kept;
}

/** Writes some lines' chosen links to `merged`, which has room for the union, and where each line ends. */
export function symmetrizeLines(
  line: Line,
  from: i32,
  to: i32,
  heuristic: i32,
  forwardStarts: usize,
  forward: usize,
  reverseStarts: usize,
  reverse: usize,
  starts: usize,
  merged: usize,
): void {
  for (let k = from; k < to; k++) {
    line.links = at(merged, startIn(starts, k));
    unite(
      line,
      at(forward, startIn(forwardStarts, k)),
      at(forward, startIn(forwardStarts, k + 1)),
      at(reverse, startIn(reverseStarts, k)),
      at(reverse, startIn(reverseStarts, k + 1)),
    );
    chooseBy(line, heuristic);
    setLength(starts, k, keepChosen(line));
  }
}
