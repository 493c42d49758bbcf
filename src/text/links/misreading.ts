// Notices two sets of links that would agree much better if one were read another way.
import { either, LexalignError } from '../../errors.js';
import { hasLink, lineCount, link, linksOfLine, sourceOf, targetOf, type Links } from './links.js';

// The lead is the links that agree only once changed, minus twice those that agree only as given.
const WARNING_LEAD = 4;
const ERROR_LEAD = 20;

export function swapped(found: number): number {
  return link(targetOf(found), sourceOf(found));
}

export function countedFromOne(found: number): number {
  return found + link(1, 1);
}

export function hasPositionZero({ links }: Links): boolean {
  return links.some((found) => sourceOf(found) === 0 || targetOf(found) === 0);
}

export class Misreading {
  private lead = 0;

  constructor(
    private readonly change: (link: number) => number,
    private readonly message: string,
  ) {}

  /** Counts the links that `other` has only as they are, or only once changed. Throws if it is sure. */
  add(links: Links, other: Links): this {
    for (let line = 0; line < lineCount(links); line++) {
      const others = linksOfLine(other, line);
      for (const found of linksOfLine(links, line)) {
        const asGiven = hasLink(others, found);
        const changed = hasLink(others, this.change(found));
        if (asGiven !== changed) this.lead += changed ? 1 : -2;
      }
    }
    if (this.lead >= ERROR_LEAD) throw new LexalignError(this.message);
    return this;
  }

  warn(onWarning?: (message: string) => void): void {
    if (this.lead >= WARNING_LEAD) onWarning?.(this.message);
  }
}

/** Only the command has flags for gold that counts in another way. */
export function goldAdvice(forCommand: string): string {
  return either(forCommand, 'give links from 0, source first');
}
