// Notices links that have slipped against a reference: along their sentences, or by whole lines.
// test/corpora/link-fit.test.js holds the limits to real text, from both sides.
import { LexalignError, mention, plural } from '../../errors.js';
import { link, sourceOf, targetOf } from './links.js';
import type { TokenPair } from './pair-tokens.js';

/** One line's links, in order. */
export type LineLinks = Uint32Array | readonly number[];

export interface LinkedLine {
  /** In the corpus, from 0. */
  readonly line: number;
  readonly links: LineLinks;
}

/** For the source and the target: the least and the most positions by which a line's last links may have to move. */
type Leeway = readonly (readonly [least: number, most: number])[];

export const TRUST = `${mention('trustLinks')} skips this check.`;
const MANY_LINES = 20;
const FURTHEST_MOVE = 12;
export const FURTHEST_LINES = 16;

/** How many tokens of the source and of the target the links span, from the first. */
export function reachOf(links: LineLinks): number[] {
  const reach = [0, 0];
  for (const found of links) {
    reach[0] = Math.max(reach[0], sourceOf(found) + 1);
    reach[1] = Math.max(reach[1], targetOf(found) + 1);
  }
  return reach;
}

/**
 * Links that count other tokens are right up to the first word that was split another way, and off
 * by some positions from there to the line's end. So moving a line's last links mends them.
 */
export class TokenSlips {
  /** Links of the reference that were not made. The more there are, the more lines a move mends by chance. */
  private missed = 0;
  /** The lines where a move gains two links, and those where it gains three. */
  private readonly likely: number[] = [];
  private readonly plain: number[] = [];

  /** Links that never cross may be a baseline that knows only positions, which any move can improve. */
  private mayBeBaseline = true;
  /** A line that is repeated is no further evidence. */
  private readonly seen = new Set<string>();

  /** For each side, the lines whose links leave out its second half. */
  private readonly short = [0, 0];

  constructor(private readonly options: { isPartial?: boolean; onlyWarns?: boolean } = {}) {}

  /** Without the pair's tokens, the links may move until they end where the reference does. */
  add(line: number, links: LineLinks, reference: LineLinks, pair?: TokenPair): void {
    if (links.length === 0) return;
    const key = `${links.join()} ${(pair ?? reference).join()}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.mayBeBaseline &&= links.every(
      (found, k) => targetOf(found) >= targetOf(links[k - 1] ?? 0),
    );
    const lengths = pair?.map((side) => side.length) ?? reachOf(reference);
    reachOf(links).forEach((reach, k) => (this.short[k] += Number(2 * reach < lengths[k])));
    const made = new Set(links);
    const wanted = new Set(reference);
    for (const found of wanted) if (!made.has(found)) this.missed++;
    const [downs, acrosses] = (pair ? leewayIn(links, pair) : leewayBetween(links, reference)).map(
      movesWithin,
    );
    let best = 0;
    for (const move of downs.flatMap((i) => acrosses.map((j) => link(i, 0) + j))) {
      for (let k = reference.length - 1, gain = 0; k >= 0; k--) {
        const from = reference[k] - move;
        if (made.has(reference[k])) gain -= Number(!made.has(from));
        else gain += Number(made.has(from) && !wanted.has(from));
        best = Math.max(best, gain);
      }
    }
    if (best >= 2) this.likely.push(line);
    if (best >= 3) this.plain.push(line);
  }

  /** Throws if the slips are beyond doubt, and warns if they are likely. The message is `claim` and a line that shows it. */
  judge(claim: string, advice: string, onWarning?: (message: string) => void): void {
    const { missed, likely, plain, short, seen, options } = this;
    const message = `${claim}, as in line ${(plain.at(0) ?? likely.at(0) ?? 0) + 1}`;
    const isPlain = plain.length >= 4 + missed / 100 || likely.length >= 2 + missed / 10;
    if (isPlain && !options.onlyWarns && !this.mayBeBaseline)
      throw new LexalignError(`${message}\n${advice} ${TRUST}`);
    // Where the tokens differ all along the line, no small move mends a link.
    const endsEarly = seen.size >= MANY_LINES && Math.max(...short) > seen.size / 2;
    if (isPlain || likely.length >= Math.max(2, missed / 4) || plain.length > missed / 10)
      onWarning?.(message);
    else if (endsEarly && !options.isPartial)
      onWarning?.(`${claim}: the links end early in most sentences`);
  }
}

/** Coarser tokens leave the line's last ones without links. Finer ones need a token that can be split. */
function leewayIn(links: LineLinks, pair: TokenPair): Leeway {
  return reachOf(links).map((reach, k) => {
    const pieces = pair[k].join(' ').match(/[\p{L}\p{M}\p{N}]+|\S/gu) ?? [];
    return [Math.min(0, pair[k].length - pieces.length), pair[k].length - reach];
  });
}

function leewayBetween(links: LineLinks, reference: LineLinks): Leeway {
  const own = reachOf(links);
  const other = reachOf(reference);
  return own.map((reach, k) => [Math.min(0, other[k] - reach), Math.max(0, other[k] - reach)]);
}

function movesWithin([least, most]: Leeway[number]): number[] {
  const first = Math.max(least, -FURTHEST_MOVE);
  return Array.from({ length: Math.min(most, FURTHEST_MOVE) - first + 1 }, (_, k) => first + k);
}

/** Refuses links that belong to other lines than the gold's. */
export function checkLines(
  [goldName, linksName]: readonly string[],
  all: readonly LinkedLine[],
  linksAt: (line: number) => LineLinks,
): void {
  // Where neighbours have the same gold, a shift cannot show.
  const gold = all.filter(({ links }, k) => k === 0 || links.join() !== all[k - 1].links.join());
  const shifts = Array.from({ length: FURTHEST_LINES }, (_, k) => [k + 1, -k - 1]).flat();
  const rows = gold.map(({ line, links }) =>
    [0, ...shifts].map((shift) => compare(linksAt(line + shift), links)),
  );
  const [own, ...others] = [0, ...shifts].map((_, k) => rows.map((row) => row[k]));
  const leads = others.map((other) => longestLead(other, own));
  const lead = Math.max(...leads);
  if (lead >= Math.min(8, Math.max(3, gold.length / 2))) {
    const shift = shifts[leads.indexOf(lead)];
    throw new LexalignError(
      `${goldName} fits the links that stand ${plural(Math.abs(shift), 'line')} ` +
        `${shift > 0 ? 'later' : 'earlier'} in ${linksName}, so one of the two lacks lines or has too many\n` +
        `Gold covers the last lines; FILE@LINE starts it elsewhere. ${TRUST}`,
    );
  }
  // Even poor links span their own sentences, and not the neighbours'.
  const [here, near] = [own, others.flat()].map((all) => all.filter(({ isEmpty }) => !isEmpty));
  const ratio = (key: 'agreement' | 'gap'): number =>
    mean(here.map((line) => line[key])) / mean(near.map((line) => line[key]));
  if (here.length >= MANY_LINES && ratio('agreement') < 1.3 && ratio('gap') > 0.75) {
    throw new LexalignError(
      `${goldName} fits its lines of ${linksName} no better than their neighbours, so it seems to be for other lines\n` +
        `Gold covers the last lines; FILE@LINE starts it elsewhere. ${TRUST}`,
    );
  }
}

interface Likeness {
  isEmpty: boolean;
  /** Dice's coefficient. */
  agreement: number;
  /** How many tokens apart the two end. */
  gap: number;
}

function compare(links: LineLinks, gold: LineLinks): Likeness {
  const wanted = new Set(gold);
  const own = reachOf(links);
  const other = reachOf(gold);
  return {
    isEmpty: links.length === 0 || gold.length === 0,
    agreement:
      (2 * links.filter((found) => wanted.has(found)).length) / (links.length + gold.length || 1),
    gap: Math.abs(own[0] - other[0]) + Math.abs(own[1] - other[1]),
  };
}

/** The highest sum over consecutive lines, where a line that `other` clearly wins counts 1, and one that it loses −2. */
function longestLead(other: readonly Likeness[], own: readonly Likeness[]): number {
  let lead = 0;
  let best = 0;
  for (const [k, { agreement }] of other.entries()) {
    if (agreement < own[k].agreement) lead = Math.max(0, lead - 2);
    else if (agreement >= Math.max(0.5, own[k].agreement + 0.1)) best = Math.max(best, ++lead);
  }
  return best;
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
