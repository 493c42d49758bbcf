import { status } from '@grpc/grpc-js';
import { RpcError } from '../../proto/rpc-error.js';
import { formatBytes } from '../../src/runtime/files/byte-size.js';

/** It would not fit even if it were alone. */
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

  /** Work that is late to stop can then take no more. */
  close(): void {
    this.resize(0);
    this.isClosed = true;
  }
}
