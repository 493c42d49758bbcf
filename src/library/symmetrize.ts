import { respelled } from './option-names.js';
import type { Link } from '../text/links/links.js';
import { symmetrize as merge } from '../text/links/lists.js';
import type { Heuristic } from '../text/links/symmetrize.js';

type LinkList = readonly Readonly<Link>[];

/** Merges one pair's links from the two directions. Both are source-target. */
export function symmetrize(forward: LinkList, reverse: LinkList, heuristic?: Heuristic): Link[] {
  return respelled(() => merge(forward, reverse, heuristic));
}
