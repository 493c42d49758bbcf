import { sharedLength, type CountedRecord } from './sorting/records.js';

/** Passes on the `top` most frequent records of each group, in their order. Earlier ones win ties. */
export class BestTranslations {
  private held: CountedRecord[] = [];
  /** A record must beat this, once `top` are held. */
  private leastCount = 0;

  constructor(
    private readonly top: number,
    private readonly use: (record: CountedRecord) => void,
  ) {}

  add(record: CountedRecord): void {
    if (this.held.length > 0 && sharedLength(this.held[0], record) < record.groupLength)
      this.endGroup();
    if (record.count > this.leastCount) this.held.push(record.copy());
    if (this.held.length >= 2 * this.top) this.prune();
  }

  endGroup(): void {
    if (this.held.length > this.top) this.prune();
    for (const record of this.held) this.use(record);
    [this.held, this.leastCount] = [[], 0];
  }

  private prune(): void {
    const best = this.held.toSorted((a, b) => b.count - a.count).slice(0, this.top);
    const kept = new Set(best);
    this.held = this.held.filter((record) => kept.has(record));
    this.leastCount = best[best.length - 1].count;
  }
}
