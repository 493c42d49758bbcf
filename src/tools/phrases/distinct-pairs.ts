// Joins the occurrences of each pair, which come sorted by target, and turns the pair round.
import type { Side } from '../../text/corpus/corpus.js';
import { gridLength, LinkList } from './grid.js';
import { CountedRecord, sharedLength } from './sorting/records.js';

/** In place of the target of a pair that is dropped, and still counts for its source. */
export const DROPPED = 0;

const list = new LinkList();

/**
 * From `target END source END grid` to `source END target END c(target) grid [grid]`, with the grid that
 * the pair has most often. A tie can leave lex(source | target) another grid, which then follows.
 */
export function* distinctPairs(
  occurrences: Iterable<CountedRecord>,
  ends: Record<Side, number>,
  minCount: number,
): Generator<CountedRecord, void> {
  const pair = new PairGrids();
  const turned = new CountedRecord();
  for (const record of occurrences) {
    if (pair.count > 0 && !pair.has(record)) yield pair.take(turned, minCount);
    if (pair.count === 0) pair.start(record, ends.source);
    pair.add(record);
  }
  if (pair.count > 0) yield pair.take(turned, minCount);
}

class PairGrids {
  count = 0;
  private readonly phrases = new CountedRecord();
  private readonly best = { source: new CountedRecord(), target: new CountedRecord() };
  private bestCount = 0;
  private m = 0;
  private n = 0;

  start({ values, groupLength, groupCount }: CountedRecord, sourceEnd: number): void {
    let end = groupLength;
    while (values[end] !== sourceEnd) end++;
    this.m = end - groupLength;
    this.n = groupLength - 1;
    this.phrases.length = this.bestCount = 0;
    this.phrases.append(values, 0, end + 1);
    this.phrases.groupCount = groupCount;
  }

  has(record: CountedRecord): boolean {
    return sharedLength(this.phrases, record) === this.phrases.length;
  }

  add(record: CountedRecord): void {
    this.count += record.count;
    if (record.count < this.bestCount) return;
    const isBetter = record.count > this.bestCount;
    if (isBetter || this.winsTie(record, 'source')) this.keep(record, this.best.source);
    if (isBetter || this.winsTie(record, 'target')) this.keep(record, this.best.target);
    this.bestCount = record.count;
  }

  take(turned: CountedRecord, minCount: number): CountedRecord {
    const { phrases, best, n } = this;
    turned.length = 0;
    turned.append(phrases.values, n + 1, phrases.length);
    turned.groupLength = turned.length;
    turned.count = this.count;
    this.count = 0;
    if (turned.count < minCount) {
      turned.push(DROPPED);
      return turned;
    }
    const length = gridLength(this.m, n);
    turned.append(phrases.values, 0, n + 1);
    turned.push(phrases.groupCount);
    turned.append(best.target.values, 0, length);
    if (sharedLength(best.source, best.target) < length)
      turned.append(best.source.values, 0, length);
    return turned;
  }

  private keep({ values, length }: CountedRecord, grid: CountedRecord): void {
    grid.length = 0;
    grid.append(values, this.phrases.length, length);
  }

  /** As in Moses: list what each word of `side` is linked to, and the later list in order wins. */
  private winsTie({ values }: CountedRecord, side: Side): boolean {
    const { m, n } = this;
    const keyOf = (grid: Int32Array, at: number): string => {
      const lists = new Array<string>(side === 'source' ? m : n).fill('');
      const others = list.read(grid, at, m, n)[side === 'source' ? 'target' : 'source'];
      for (let k = 0; k < list.length; k++)
        lists[list[side][k]] += String.fromCharCode(1 + others[k]);
      return lists.join('\0');
    };
    return keyOf(values, this.phrases.length) > keyOf(this.best[side].values, 0);
  }
}
