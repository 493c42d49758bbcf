// Arrays of 32-bit starts: item k's run lies from start k to start k + 1.
import { at } from './vector';

export function startIn(starts: usize, k: i32): i32 {
  return load<i32>(at(starts, k));
}

export function lengthIn(starts: usize, k: i32): i32 {
  return startIn(starts, k + 1) - startIn(starts, k);
}

export function setLength(starts: usize, k: i32, length: i32): void {
  store<i32>(at(starts, k + 1), startIn(starts, k) + length);
}

/** Adds 1 to start k, and returns what it was. */
export function advance(starts: usize, k: i32): i32 {
  const before = startIn(starts, k);
  store<i32>(at(starts, k), before + 1);
  return before;
}

/** Makes starts of `count` lengths, which follow a 0. */
export function addUp(starts: usize, count: i32): void {
  for (let k = 0; k < count; k++) setLength(starts, k, startIn(starts, k + 1));
}
