// Two ways from the posteriors of a group to links.
import { Group } from './group';
import { at, at16, load4, splat } from './vector';

/** Gives each token of `side` its most probable position. A tie goes to NULL (0), then the lowest. */
export function chooseInGroup(
  group: Group,
  side: i32,
  nullPosteriors: usize,
  choices: usize,
): void {
  const step = group.stepOf(1 - side);
  for (let lane = 0; lane < 4; lane++) {
    for (let j = 0, m = group.lengthOf(side, lane); j < m; j++) {
      const token = group.startOf(side, lane) + j;
      let cell = at(group.posteriorsOf(side), lane) + (j as usize) * group.stepOf(side);
      let best = load<f32>(at(nullPosteriors, token));
      let choice = 0;
      for (let i = 1, l = group.lengthOf(1 - side, lane); i <= l; i++, cell += step) {
        if (load<f32>(cell) <= best) continue;
        best = load<f32>(cell);
        choice = i;
      }
      store<u16>(at16(choices, token), choice);
    }
  }
}

/**
 * Appends to the `linkCount` `links` the stored cells that are above `threshold`, with side 0 as the
 * source, and returns the new count. Sentence k's links are `links[spans[2k], spans[2k + 1])`.
 */
export function listLinks(
  group: Group,
  threshold: f32,
  links: usize,
  spans: usize,
  linkCount: i32,
): i32 {
  for (let lane = 0; lane < 4; lane++) {
    const m = group.lengthOf(1, lane);
    if (m == 0) continue;
    store<i32>(at(spans, 2 * group.sentenceIn(lane)), linkCount);
    for (let j = 0; j < m; j++) {
      const row = group.cells.ofToken(group.startOf(1, lane) + j);
      for (let i = 0, l = group.lengthOf(0, lane); i < l; i += 4) {
        let hits = i32x4.bitmask(f32x4.gt(load4(row, i), splat(threshold)));
        for (; hits != 0; hits &= hits - 1) {
          store<i32>(at(links, linkCount++), ((i + ctz(hits)) << 16) | j);
        }
      }
    }
    store<i32>(at(spans, 2 * group.sentenceIn(lane)), linkCount, 4);
  }
  return linkCount;
}
