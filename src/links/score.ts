import { lineCount, linksOfLine, type Links } from './links.js';
import { entriesIn, lineOf, type Gold } from './place-gold.js';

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
  add(links: Links, firstLine: number): void {
    const { gold } = this;
    const [from, to] = entriesIn(gold, { firstLine, lines: lineCount(links) });
    for (let entry = from; entry < to; entry++) {
      const sure = linksOfLine(gold.sure, entry);
      const possible = linksOfLine(gold.possible, entry);
      for (const link of linksOfLine(links, lineOf(gold, entry) - firstLine)) {
        this.found++;
        if (sure.includes(link)) this.sureHits++;
        if (possible.includes(link)) this.possibleHits++;
      }
    }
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

function percent(part: number, whole: number): number {
  return whole === 0 ? 0 : (100 * part) / whole;
}
