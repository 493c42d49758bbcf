// Two ways from the posteriors of the group at hand to links.
import { cellsOfToken } from './cells';
import { lengthOf, posteriorsOf, sentenceIn, startOf, stepOf } from './group';
import { at, at16, load4, splat } from './vector';

/** Gives each token of `side` its most probable position. A tie goes to NULL (0), then the lowest. */
export function chooseInGroup(side: i32, nullPosteriors: usize, choices: usize): void {
  for (let lane = 0; lane < 4; lane++) {
    for (let j = 0, m = lengthOf(side, lane); j < m; j++) {
      const token = startOf(side, lane) + j;
      let cell = at(posteriorsOf(side), lane) + (j as usize) * stepOf(side);
      let best = load<f32>(at(nullPosteriors, token));
      let choice = 0;
      for (let i = 1, l = lengthOf(1 - side, lane); i <= l; i++, cell += stepOf(1 - side)) {
        if (load<f32>(cell) <= best) continue;
        best = load<f32>(cell);
        choice = i;
      }
      store<u16>(at16(choices, token), choice);
    }
  }
}

let links: usize = 0;
let spans: usize = 0;
let linkCount: i32 = 0;

/** Sentence k's links will be `room[spansAt[2k], spansAt[2k + 1])`. */
export function useLinkList(room: usize, spansAt: usize): void {
  links = room;
  spans = spansAt;
  linkCount = 0;
}

/** Lists the stored cells that are above `threshold`, with side 0 as the source. */
export function listLinks(threshold: f32): void {
  for (let lane = 0; lane < 4; lane++) {
    const m = lengthOf(1, lane);
    if (m == 0) continue;
    store<i32>(at(spans, 2 * sentenceIn(lane)), linkCount);
    for (let j = 0; j < m; j++) {
      const row = cellsOfToken(startOf(1, lane) + j);
      for (let i = 0, l = lengthOf(0, lane); i < l; i += 4) {
        let hits = i32x4.bitmask(f32x4.gt(load4(row, i), splat(threshold)));
        for (; hits != 0; hits &= hits - 1) {
          store<i32>(at(links, linkCount++), ((i + ctz(hits)) << 16) | j);
        }
      }
    }
    store<i32>(at(spans, 2 * sentenceIn(lane)), linkCount, 4);
  }
}
