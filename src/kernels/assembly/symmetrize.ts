// Merges the links of two directions, a line at a time. See src/links/symmetrize.ts.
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

/** The sorted union of the line's links, and a byte of flags for each. */
let links: usize = 0;
let flags: usize = 0;
let size: i32 = 0;
/** A byte for each position: 1 if a chosen link has it. */
let sourceLinked: usize = 0;
let targetLinked: usize = 0;

export function prepareSymmetrize(positions: i32, mostLinks: i32): void {
  sourceLinked = newArray(positions >> 2);
  targetLinked = newArray(positions >> 2);
  flags = heap.alloc(mostLinks);
}

function sourceOf(k: i32): i32 {
  return load<u16>(at(links, k), 2);
}

function targetOf(k: i32): i32 {
  return load<u16>(at(links, k));
}

function flagsOf(k: i32): i32 {
  return load<u8>(flags + k);
}

function unlinkedWords(k: i32): i32 {
  return 2 - load<u8>(sourceLinked + sourceOf(k)) - load<u8>(targetLinked + targetOf(k));
}

function setLinked(k: i32, linked: i32): void {
  store<u8>(sourceLinked + sourceOf(k), linked);
  store<u8>(targetLinked + targetOf(k), linked);
}

function choose(k: i32): void {
  store<u8>(flags + k, CHOSEN);
  setLinked(k, 1);
}

function unite(forward: usize, forwardEnd: usize, reverse: usize, reverseEnd: usize): void {
  for (size = 0; forward < forwardEnd || reverse < reverseEnd; size++) {
    const f = select<u32>(load<u32>(forward), u32.MAX_VALUE, forward < forwardEnd);
    const r = select<u32>(load<u32>(reverse), u32.MAX_VALUE, reverse < reverseEnd);
    store<u32>(at(links, size), min(f, r));
    store<u8>(flags + size, FORWARD * i32(f <= r) + REVERSE * i32(r <= f));
    forward = at(forward, i32(f <= r));
    reverse = at(reverse, i32(r <= f));
  }
}

/** Links are sorted by source, so a neighbour is near in the list too. */
function touchesChosen(k: i32, step: i32, diagonal: bool): bool {
  for (let other = k + step; other >= 0 && other < size; other += step) {
    const rows = abs(sourceOf(other) - sourceOf(k));
    if (rows > 1) break;
    const columns = abs(targetOf(other) - targetOf(k));
    if (flagsOf(other) == CHOSEN && (diagonal ? columns : rows + columns) <= 1) return true;
  }
  return false;
}

/**
 * `grow` takes every link beside a chosen one (Gonzaludo and Benjamin, §1.4). `grow-diag` looks
 * across corners too, but takes a link only if one of its words has none yet.
 */
function growOnce(diagonal: bool): bool {
  let grew = false;
  for (let k = 0; k < size; k++) {
    if (flagsOf(k) == CHOSEN || (diagonal && unlinkedWords(k) == 0)) continue;
    if (touchesChosen(k, -1, diagonal) || touchesChosen(k, 1, diagonal)) {
      choose(k);
      grew = true;
    }
  }
  return grew;
}

function addRemaining(origin: i32, unlinkedNeeded: i32): void {
  for (let k = 0; k < size; k++) {
    if (flagsOf(k) == origin && unlinkedWords(k) >= unlinkedNeeded) choose(k);
  }
}

function chooseBy(heuristic: i32): void {
  for (let k = 0; k < size; k++) {
    if (heuristic == UNION || flagsOf(k) == (FORWARD | REVERSE)) choose(k);
  }
  if (heuristic == INTERSECT || heuristic == UNION) return;
  while (growOnce(heuristic != GROW));
  if (heuristic == GROW || heuristic == GROW_DIAG) return;
  const unlinkedNeeded = heuristic == GROW_DIAG_FINAL ? 1 : 2;
  addRemaining(FORWARD, unlinkedNeeded);
  addRemaining(REVERSE, unlinkedNeeded);
}

function keepChosen(): i32 {
  let kept = 0;
  for (let k = 0; k < size; k++) {
    setLinked(k, 0);
    store<u32>(at(links, kept), load<u32>(at(links, k)));
    kept += i32(flagsOf(k) == CHOSEN);
  }
  return kept;
}

/** Writes some lines' chosen links to `merged`, which has room for the union, and where each line ends. */
export function symmetrizeLines(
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
  for (let line = from; line < to; line++) {
    links = at(merged, startIn(starts, line));
    unite(
      at(forward, startIn(forwardStarts, line)),
      at(forward, startIn(forwardStarts, line + 1)),
      at(reverse, startIn(reverseStarts, line)),
      at(reverse, startIn(reverseStarts, line + 1)),
    );
    chooseBy(heuristic);
    setLength(starts, line, keepChosen());
  }
}
