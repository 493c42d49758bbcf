// Two ways from the posteriors of a group to links.
import { Group } from './group';
import { setLength, startIn } from './starts';
import { add, at, at16, mul, newArray, splat } from './vector';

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

/** Each line's links, in room of their own that follows the line's first tokens. */
export class LinkList {
  /** A token's posteriors sum to at most 1, which bounds the links above any threshold. */
  readonly mostPerToken: i32;
  readonly links: usize;
  /** By line: the addresses where its links start and end. */
  readonly bounds: usize;

  constructor(
    readonly threshold: f32,
    lines: i32,
    tokens: i32,
  ) {
    const mostPerToken = ceil(0.6 / threshold) as i32;
    this.mostPerToken = mostPerToken;
    this.links = heap.alloc(4 * mostPerToken * tokens);
    this.bounds = newArray(2 * lines);
  }
}

export function newLinkList(threshold: f32, lines: i32, tokens: i32): LinkList {
  return new LinkList(threshold, lines, tokens);
}

/** By lane: the address of its next link. */
const NEXT = memory.data(16, 16);

/** Lists, in order, the cells whose mean posterior is above the threshold. Side 0 is the source. */
export function listLinks(group: Group, list: LinkList): void {
  for (let lane = 0; lane < 4; lane++) {
    if (group.lengthOf(1, lane) == 0) continue;
    const tokensBefore = group.startOf(0, lane) + group.startOf(1, lane);
    const first = at(list.links, list.mostPerToken * tokensBefore);
    store<usize>(at(NEXT, lane), first);
    store<usize>(at(list.bounds, 2 * group.sentenceIn(lane)), first);
  }
  const threshold = splat(list.threshold);
  const half = splat(0.5);
  const step = group.stepOf(1);
  const rows = group.longestOf(1);
  const forward = group.posteriors1;
  const reverse = group.posteriors0;
  // Which cells pass is hard to predict, so they are first noted without a branch. The emissions are spent.
  let end = group.emissions;
  for (let i = 0, l = group.longestOf(0); i < l; i++) {
    let cell = (i as usize) << 4;
    for (let link = i << 16, last = link + rows; link < last; link++, cell += step) {
      const mean = mul(add(v128.load(forward + cell), v128.load(reverse + cell)), half);
      const hits = i32x4.bitmask(f32x4.gt(mean, threshold));
      store<i32>(end, link);
      store<i32>(end, hits, 4);
      end += ((hits + 15) >> 4) << 3;
    }
  }
  for (let noted = group.emissions; noted < end; noted += 8) {
    for (let hits = load<i32>(noted, 4); hits != 0; hits &= hits - 1) {
      const next = at(NEXT, ctz(hits));
      store<i32>(load<usize>(next), load<i32>(noted));
      store<usize>(next, load<usize>(next) + 4);
    }
  }
  for (let lane = 0; lane < 4; lane++) {
    if (group.lengthOf(1, lane) == 0) continue;
    store<usize>(at(list.bounds, 2 * group.sentenceIn(lane)), load<usize>(at(NEXT, lane)), 4);
  }
}

/** Closes the gaps between the lines' links, fills in their `starts`, and returns their address. */
export function packLinks(list: LinkList, lines: i32, starts: usize): usize {
  store<i32>(starts, 0);
  for (let line = 0; line < lines; line++) {
    const first = load<usize>(at(list.bounds, 2 * line));
    const count = ((load<usize>(at(list.bounds, 2 * line), 4) - first) >> 2) as i32;
    const packed = at(list.links, startIn(starts, line));
    for (let k = 0; k < count; k++) store<i32>(at(packed, k), load<i32>(at(first, k)));
    setLength(starts, line, count);
  }
  return list.links;
}
