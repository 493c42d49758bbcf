import type { Parameters } from '../../training/stage.js';
import { freeMemoryBytes } from '../../runtime/files/machine-limits.js';

/** Beside its 32-bit tables, a run holds 64-bit counts and the slices that are under way. */
const RUN_BYTES_PER_TABLE_BYTE = 6;

/** Memory that a study shares with others, and so must ask for. */
export interface SharedMemory {
  /** Reserves memory until the study ends. Throws if there is no room. */
  keep(bytes: number): void;
  /** Whether the study may use `bytes` in all for the runs beyond its first. */
  allowsMore(bytes: number): boolean;
}

/** Lets as many runs advance side by side as memory allows. The first runs alone until `weigh` has learned its size. */
export class RunSlots {
  private runBytes: number | undefined;
  private taken = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    readonly mostRuns: number,
    readonly memoryBytes: number = freeMemoryBytes() / 2,
    readonly shared?: SharedMemory,
  ) {}

  /** Runs `work` once there is room. Those who wait are served in order. */
  async use<T>(work: () => Promise<T>): Promise<T> {
    await new Promise<void>((resolve) => {
      this.waiting.push(resolve);
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.taken--;
      this.admit();
    }
  }

  /** Notes a run's size. Each run is assumed to be as large as the largest so far. */
  weigh(parameters: Parameters): void {
    const arrays = Object.values(parameters).flatMap((part) => Object.values(part));
    const tableBytes = arrays.reduce((sum, array) => sum + array.byteLength, 0);
    this.runBytes = Math.max(this.runBytes ?? 1, RUN_BYTES_PER_TABLE_BYTE * tableBytes);
    this.admit();
  }

  /** Whether one more run's tables fit, beside those of the runs that are under way or will be. */
  hasRoomForSpare(): boolean {
    const { mostRuns, runBytes = Infinity } = this;
    const more = Math.min(mostRuns, this.taken + this.waiting.length) * runBytes;
    return more + runBytes <= this.memoryBytes && this.shared?.allowsMore(more) !== false;
  }

  private admit(): void {
    const fitting = Math.floor(this.memoryBytes / (this.runBytes ?? Infinity));
    const width = Math.max(1, Math.min(this.mostRuns, fitting));
    while (this.taken < width && this.waiting.length > 0) {
      const more = this.taken * (this.runBytes ?? 0);
      if (more > 0 && this.shared?.allowsMore(more) === false) return;
      this.taken++;
      this.waiting.shift()?.();
    }
  }
}
