import { status } from '@grpc/grpc-js';
import { RpcError } from '../../proto/rpc-error.js';
import { formatBytes } from '../../src/runtime/files/byte-size.js';
import type { SharedMemory } from '../../src/tools/studies/run-slots.js';

/** Something would not fit the budget even if it had all of it. */
export class TooLargeError extends RpcError {
  constructor(what: string, bytes: number, budgetBytes: number) {
    super(
      status.RESOURCE_EXHAUSTED,
      `${what} needs at least ${formatBytes(bytes)} of memory on the coordinator, whose --memory ` +
        `is ${formatBytes(budgetBytes)}\nRaise that, or use less text, a --sample or a lower --max-length.`,
    );
  }
}

/** The coordinator's `--memory`, and how much of it is spoken for. */
export class MemoryBudget {
  heldBytes = 0;

  constructor(readonly bytes: number) {}

  refuseTooLarge(what: string, bytes: number): void {
    if (bytes > this.bytes) throw new TooLargeError(what, bytes, this.bytes);
  }
}

/** One user's part of the budget. */
export class Claim {
  bytes = 0;
  private isClosed = false;

  constructor(readonly budget: MemoryBudget) {}

  /** Returns false, and stays as it is, if there is no room. */
  resize(bytes: number): boolean {
    const held = this.budget.heldBytes + Math.ceil(bytes) - this.bytes;
    if (this.isClosed || held > this.budget.bytes) return false;
    [this.budget.heldBytes, this.bytes] = [held, Math.ceil(bytes)];
    return true;
  }

  /** Gives everything back. Work that is slow to stop cannot claim any more. */
  close(): void {
    this.resize(0);
    this.isClosed = true;
  }
}

/** Other runs have the memory that this one needs. It starts again once it can have these `bytes`. */
export class NoRoomError extends Error {
  constructor(readonly bytes: number) {
    super('it waits for memory');
  }
}

/** What a run needs, part by part. Its claim rises before the memory is used, and falls between steps. */
export class RunMemory implements SharedMemory {
  private readonly parts = new Map<string, number>();
  /** What a study holds for running more than one training at a time. */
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
    const needed = this.neededBytes;
    const budgetBytes = this.claim.budget.bytes;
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
