import { respelled } from './option-names.js';
import type { Link } from '../links/links.js';
import { symmetrize as merge } from '../links/lists.js';
import type { Heuristic } from '../links/symmetrize.js';

type LinkList = readonly Readonly<Link>[];

/** Merges one pair's links from the two directions. Both are source-target. */
export function symmetrize(forward: LinkList, reverse: LinkList, heuristic?: Heuristic): Link[] {
  return respelled(() => merge(forward, reverse, heuristic));
}
