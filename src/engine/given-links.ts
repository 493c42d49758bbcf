import { covers, linksIn } from '../links/gold-lines.js';
import type { GivenLinks, Pass } from './engine.js';

/** A pass's links for the lines that one call of its kernel gets. */
export function givenLinks({ links = [] }: Pass, firstLine: number, lines: number): GivenLinks {
  const own = links.filter((known) => covers(known, { firstLine, lines }));
  if (own.length === 0) return {};
  const found = linksIn(own, { firstLine, lines });
  return { knownStarts: found.starts, knownLinks: found.links };
}
