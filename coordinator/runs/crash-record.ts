import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { z } from 'zod';

const FORMAT = 1;
/** A smaller run cannot have used up a machine's memory, so it is seldom the cause of a kill. */
const LEAST_LARGE_BYTES = 64e6;
const MOST_CRASHES = { large: 2, small: 5 };

const STORED = z.object({
  format: z.literal(FORMAT),
  /** The furthest that the run had come when a step began. */
  iterations: z.number(),
  crashes: z.int(),
  isLarge: z.boolean(),
  isUnderWay: z.boolean(),
});
type Stored = z.infer<typeof STORED>;

const CLEAN: Stored = {
  format: FORMAT,
  iterations: 0,
  crashes: 0,
  isLarge: false,
  isUnderWay: false,
};

/**
 * Counts how often the coordinator has died in a run's steps since the run last got further. Its
 * writes are synchronous, so they are in place before the work that they speak of.
 */
export class CrashRecord {
  private stored: Stored;

  constructor(private readonly path: string) {
    const { crashes, isUnderWay, ...rest } = read(path);
    this.stored = { ...rest, crashes: crashes + Number(isUnderWay), isUnderWay: false };
  }

  get crashes(): number {
    return this.stored.crashes;
  }

  /** A suspect run goes on alone, so that a further crash is not blamed on another run. */
  get isSuspect(): boolean {
    return this.stored.isLarge && this.crashes > 0;
  }

  get isGuilty(): boolean {
    return this.crashes >= MOST_CRASHES[this.stored.isLarge ? 'large' : 'small'];
  }

  begin(iterations: number): void {
    this.write({ isUnderWay: true, iterations: Math.max(iterations, this.stored.iterations) });
  }

  noteNeed(bytes: number): void {
    if (bytes >= LEAST_LARGE_BYTES && !this.stored.isLarge) this.write({ isLarge: true });
  }

  end(iterations = 0): void {
    const crashes = iterations > this.stored.iterations ? 0 : this.crashes;
    if (this.stored.isUnderWay) this.write({ isUnderWay: false, crashes });
  }

  clear(): void {
    this.stored = CLEAN;
    rmSync(this.path, { force: true });
  }

  private write(changes: Partial<Stored>): void {
    this.stored = { ...this.stored, ...changes };
    try {
      writeFileSync(this.path, JSON.stringify(this.stored));
    } catch {
      // A full disk shows at the next checkpoint, and is no reason to stop the run.
    }
  }
}

function read(path: string): Stored {
  try {
    return STORED.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    return CLEAN;
  }
}
