import { gridLength, LinkList } from './grid.js';
import type { CountedRecord } from './sorting/records.js';

/** A view of `source END target END c(target) grid [grid]`. */
export class PhrasePair {
  /** The source's words are the first `m` of these, and the target's are the `n` after its end. */
  values: Int32Array = new Int32Array(0);
  m = 0;
  n = 0;
  count = 0;
  sourceCount = 0;
  targetCount = 0;
  /** The links that the pair has most often. */
  readonly links = new LinkList();
  /** The links for lex(source | target). They differ from `links` only where two grids are equally frequent. */
  linksForSource = this.links;
  private readonly otherLinks = new LinkList();

  constructor(private readonly targetEnd: number) {}

  sourceWord(i: number): number {
    return this.values[i];
  }

  targetWord(j: number): number {
    return this.values[this.m + 1 + j];
  }

  read({ values, length, groupLength, count, groupCount }: CountedRecord): this {
    let end = groupLength;
    while (values[end] !== this.targetEnd) end++;
    const m = (this.m = groupLength - 1);
    const n = (this.n = end - groupLength);
    this.values = values;
    this.count = count;
    this.sourceCount = groupCount;
    this.targetCount = values[end + 1];
    this.links.read(values, end + 2, m, n);
    const other = end + 2 + gridLength(m, n);
    this.linksForSource = other < length ? this.otherLinks.read(values, other, m, n) : this.links;
    return this;
  }
}
