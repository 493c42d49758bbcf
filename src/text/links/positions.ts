// Moves links between the tokens that a model sees and those that its user counts.
import type { RawSide } from '../corpus/raw-side.js';
import { link, LinksBuilder, linksOfLine, sourceOf, targetOf, type Links } from './links.js';

/** For each token of one kind, those of the other. Without it, each stands for itself. */
export type Positions = RawSide['positions'];

/** The moved links in order. Each maps to the places in `links` of those that it came from. */
export function moveLinks(
  links: Uint32Array,
  source: Positions,
  target: Positions,
): Map<number, number[]> {
  const moved = new Map<number, number[]>();
  links.forEach((found, k) => {
    for (const i of source ? (source.at(sourceOf(found)) ?? []) : [sourceOf(found)]) {
      for (const j of target ? (target.at(targetOf(found)) ?? []) : [targetOf(found)]) {
        const origins = moved.get(link(i, j)) ?? [];
        moved.set(link(i, j), origins);
        origins.push(k);
      }
    }
  });
  return new Map([...moved].sort(([a], [b]) => a - b));
}

/** The positions of many lines as flat arrays, which can be stored and sent. */
export function packPositions(lines: readonly NonNullable<Positions>[]): Links {
  const builder = new LinksBuilder();
  for (const positions of lines) {
    positions.forEach((others, own) => others.forEach((other) => builder.add(link(own, other))));
    builder.endLine();
  }
  return builder.take();
}

export function positionsAt(packed: Links, line: number): number[][] {
  const positions: number[][] = [];
  for (const found of linksOfLine(packed, line))
    (positions[sourceOf(found)] ??= []).push(targetOf(found));
  return positions;
}
