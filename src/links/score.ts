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

export class Scorer {
  private found = 0;
  private sureHits = 0;
  private possibleHits = 0;

  constructor(private readonly gold: Gold) {}

  /** Counts those of `links`, which start at corpus line `firstLine`, that the gold covers. */
  add(links: Links, firstLine: number): this {
    const { gold } = this;
    const [from, to] = entriesIn(gold, { firstLine, lines: lineCount(links) });
    for (let entry = from; entry < to; entry++) {
      const sure = linksOfLine(gold.sure, entry);
      const possible = linksOfLine(gold.possible, entry);
      const own = linksOfLine(links, lineOf(gold, entry) - firstLine);
      for (const link of inGoldTokens(gold, entry, own)) {
        this.found++;
        if (hasLink(sure, link)) this.sureHits++;
        if (hasLink(possible, link)) this.possibleHits++;
      }
    }
    return this;
  }

  scores(): Scores {
    const { found, sureHits, possibleHits } = this;
    const sure = this.gold.sure.links.length;
    return {
      aer: 100 - percent(sureHits + possibleHits, found + sure),
      precision: percent(possibleHits, found),
      recall: percent(sureHits, sure),
      f: percent(2 * sureHits, found + sure),
    };
  }
}

/** `links` has a line for each of the gold's entries. */
export function scoresOf(
  { sure, possible }: Pick<Gold, 'sure' | 'possible'>,
  links: Links,
): Scores {
  return new Scorer({ sure, possible, firstLine: 0 }).add(links, 0).scores();
}

function percent(part: number, whole: number): number {
  return whole === 0 ? 0 : (100 * part) / whole;
}
