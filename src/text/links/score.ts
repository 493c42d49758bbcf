import { entriesIn, lineOf, type Gold } from './gold-lines.js';
import { inGoldTokens } from './gold-tokens.js';
import { hasLink, lineCount, linksOfLine, type Links } from './links.js';

/** In percent (Och and Ney 2003). */
export interface Scores {
  aer: number;
  /** Against possible links. */
  precision: number;
  /** Of sure links. */
  recall: number;
  /** Over sure links alone, as in Simion et al. */
  f: number;
}

/** For each entry of some gold: its sure links, the links found, and those of them that are sure and possible. */
export type LineCounts = Uint32Array;
export const COUNTS_PER_LINE = 4;

export class Scorer {
  readonly counts: LineCounts;

  constructor(private readonly gold: Gold) {
    this.counts = new Uint32Array(COUNTS_PER_LINE * lineCount(gold.sure));
    for (let entry = 0; entry < lineCount(gold.sure); entry++)
      this.counts[COUNTS_PER_LINE * entry] = linksOfLine(gold.sure, entry).length;
  }

  /** Counts those of `links`, which start at corpus line `firstLine`, that the gold covers. */
  add(links: Links, firstLine: number): this {
    const { gold, counts } = this;
    const [from, to] = entriesIn(gold, { firstLine, lines: lineCount(links) });
    for (let entry = from; entry < to; entry++) {
      const sure = linksOfLine(gold.sure, entry);
      const possible = linksOfLine(gold.possible, entry);
      const own = linksOfLine(links, lineOf(gold, entry) - firstLine);
      for (const link of inGoldTokens(gold, entry, own)) {
        counts[COUNTS_PER_LINE * entry + 1]++;
        if (hasLink(sure, link)) counts[COUNTS_PER_LINE * entry + 2]++;
        if (hasLink(possible, link)) counts[COUNTS_PER_LINE * entry + 3]++;
      }
    }
    return this;
  }

  scores(): Scores {
    const totals = new Float64Array(COUNTS_PER_LINE);
    this.counts.forEach((count, k) => (totals[k % COUNTS_PER_LINE] += count));
    return scoresFrom(totals);
  }
}

export function scoresFrom([sure, found, sureHits, possibleHits]: Float64Array): Scores {
  return {
    aer: 100 - percent(sureHits + possibleHits, found + sure),
    precision: percent(possibleHits, found),
    recall: percent(sureHits, sure),
    f: percent(2 * sureHits, found + sure),
  };
}

type Entries = Pick<Gold, 'sure' | 'possible'>;

/** `links` has a line for each of the gold's entries. */
export function scorerOf({ sure, possible }: Entries, links: Links): Scorer {
  return new Scorer({ sure, possible, firstLine: 0 }).add(links, 0);
}

export function scoresOf(gold: Entries, links: Links): Scores {
  return scorerOf(gold, links).scores();
}

function percent(part: number, whole: number): number {
  return whole === 0 ? 0 : (100 * part) / whole;
}
