import { firstAtLeast, withRoom } from '../../runtime/arrays/arrays.js';

/** The largest token position that a link can hold. */
export const MAX_POSITION = 0x7fff;

/** A link is one integer, so that links sort by source position and then by target position. */
export function link(source: number, target: number): number {
  return (source << 16) | target;
}

export function sourceOf(link: number): number {
  return link >>> 16;
}

export function targetOf(link: number): number {
  return link & 0xffff;
}

/** The links of consecutive lines. Line k has `links[starts[k], starts[k + 1])`, sorted and distinct. */
export type Links = { starts: Uint32Array; links: Uint32Array };

export function lineCount({ starts }: Links): number {
  return starts.length - 1;
}

export function linksOfLine({ starts, links }: Links, line: number): Uint32Array {
  return links.subarray(starts[line], starts[line + 1]);
}

export function hasLink(sorted: Uint32Array, link: number): boolean {
  return sorted[firstAtLeast(sorted, link)] === link;
}

/** A source position and a target position, from 0. */
export type Link = [source: number, target: number];

export function listOfLine(links: Links, line: number): Link[] {
  return Array.from(linksOfLine(links, line), (found) => [sourceOf(found), targetOf(found)]);
}

/** Swaps source and target. */
export function invert({ starts, links }: Links): Links {
  const builder = new LinksBuilder();
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let k = starts[line]; k < starts[line + 1]; k++)
      builder.add(link(targetOf(links[k]), sourceOf(links[k])));
    builder.endLine();
  }
  return builder.take();
}

/** `add` moves at most this many links to keep a line sorted. Beyond that, `endLine` sorts the line. */
const MOST_MOVES = 32;

export class LinksBuilder {
  /** The number of lines that have been ended. */
  lines = 0;
  private starts = new Uint32Array(64);
  private links = new Uint32Array(256);
  private count = 0;
  private isSorted = true;

  /** Adds a link to the current line, in any order. A repeated link counts once. */
  add(link: number): void {
    const links = (this.links = withRoom(this.links, this.count + 1));
    const start = this.starts[this.lines];
    // Links arrive nearly sorted, so inserting from the end is cheap.
    let at = this.count;
    const limit = Math.max(start, at - MOST_MOVES);
    while (at > limit && links[at - 1] > link) at--;
    if (at > start && links[at - 1] === link) return;
    if (at > start && links[at - 1] > link) this.isSorted = false;
    for (let moved = this.count++; moved > at; moved--) links[moved] = links[moved - 1];
    links[at] = link;
  }

  endLine(): void {
    if (!this.isSorted) {
      const start = this.starts[this.lines];
      const sorted = this.links.subarray(start, this.count).sort();
      const distinct = sorted.filter((link, k) => link !== sorted[k - 1]);
      this.links.set(distinct, start);
      this.count = start + distinct.length;
      this.isSorted = true;
    }
    this.starts = withRoom(this.starts, this.lines + 2);
    this.starts[++this.lines] = this.count;
  }

  /** Removes the first lines, by default all, and returns them. */
  take(lines = this.lines): Links {
    const starts = this.starts.slice(0, lines + 1);
    const links = this.links.slice(0, starts[lines]);
    this.links.copyWithin(0, links.length, this.count);
    for (let line = lines; line <= this.lines; line++) {
      this.starts[line - lines] = this.starts[line] - links.length;
    }
    this.lines -= lines;
    this.count -= links.length;
    return { starts, links };
  }
}
