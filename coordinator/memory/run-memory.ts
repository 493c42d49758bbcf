import type { SharedMemory } from '../../src/tools/studies/run-slots.js';
import { TooLargeError, type Claim } from './budget.js';

/** Other runs have the memory that this one needs. It starts again once it can have so many `bytes`. */
export class NoRoomError extends Error {
  constructor(readonly bytes: number) {
    super('it waits for memory');
  }
}

/** What a run needs, part by part. Its claim rises before the memory is used, and falls between steps. */
export class RunMemory implements SharedMemory {
  private readonly parts = new Map<string, number>();
  /** For a study's trainings beside the first, which it could do without. */
  private moreBytes = 0;

  constructor(
    readonly claim: Claim,
    private readonly hooks: { onNeed: (bytes: number) => void; onRefusal: (error: Error) => void },
  ) {}

  get neededBytes(): number {
    return [...this.parts.values()].reduce((sum, bytes) => sum + bytes, 0);
  }

  /** Says how large a part is about to be. If there is no room, it stops the run and throws. */
  hold(part: string, bytes: number): void {
    this.parts.set(part, bytes);
    const [needed, budgetBytes] = [this.neededBytes, this.claim.budget.bytes];
    if (this.raiseTo(needed + this.moreBytes)) {
      this.hooks.onNeed(needed);
      return;
    }
    const error =
      needed > budgetBytes ? new TooLargeError('it', needed, budgetBytes) : new NoRoomError(needed);
    this.hooks.onRefusal(error);
    throw error;
  }

  drop(part: string): void {
    this.parts.delete(part);
  }

  keep(bytes: number): void {
    this.hold('results', bytes);
  }

  /** A study leaves half of the budget to others. */
  allowsMore(bytes: number): boolean {
    if (bytes <= this.moreBytes) return true;
    const all = this.neededBytes + bytes;
    if (all > this.claim.budget.bytes / 2 || !this.raiseTo(all)) return false;
    this.moreBytes = bytes;
    return true;
  }

  /** Gives back what only the last step needed. */
  settle(leastBytes: number): void {
    this.claim.resize(Math.max(leastBytes, this.neededBytes + this.moreBytes));
  }

  private raiseTo(bytes: number): boolean {
    return bytes <= this.claim.bytes || this.claim.resize(bytes);
  }
}
