/**
 * An E-step only reads a run's state, and takes most of the time. So a run can be halted for a
 * checkpoint almost at once: only a change that has begun must be waited for.
 */
export class ChangeGate {
  private isHalted = false;
  private isWhole = Promise.resolve(true);
  private endChange: ((isWhole: boolean) => void) | undefined;

  constructor(private readonly signal?: AbortSignal) {}

  /** Call it before each change. In a halted run it never resolves, and rejects once the signal aborts. */
  async begin(): Promise<void> {
    if (this.endChange) return;
    const { signal } = this;
    signal?.throwIfAborted();
    if (this.isHalted) {
      await new Promise((_, reject) =>
        signal?.addEventListener('abort', () => reject(signal.reason as Error)),
      );
    }
    this.isWhole = new Promise((resolve) => (this.endChange = resolve));
  }

  /** The state is whole again. */
  end(): void {
    this.endChange?.(true);
    this.endChange = undefined;
  }

  /** Parts of the failed step may still be under way, so the state is never whole again. */
  fail(): void {
    this.endChange?.(false);
    this.isWhole = Promise.resolve(false);
    this.endChange = () => undefined;
  }

  /** Lets no further change begin. Resolves to whether the state is whole. */
  halt(): Promise<boolean> {
    this.isHalted = true;
    return this.isWhole;
  }
}
