import { ordinarySize } from './input.js';

/** How far a run has come. */
export interface Phase {
  /** Such as `reading`, or `iteration 2 of 5`. */
  readonly name: string;
  /** Those that this phase has done. */
  readonly pairs: number;
  /** The share that is done, if it is known: of the reading, or else of all the work after it. */
  readonly share?: number;
}

export type PhaseListener = (phase: Phase) => void;

export const READING = 'reading';

/** Listeners for a phase that goes through some files. Its share follows their bytes as they lie. */
export function followReading(
  name: string,
  paths: readonly string[],
  onPhase?: PhaseListener,
): { onBytes?: (bytes: Uint8Array, file: number) => void; onLines?: (lines: number) => void } {
  if (!onPhase) return {};
  const size = paths.reduce((sum, path) => sum + (ordinarySize(path) ?? NaN), 0);
  let [read, pairs] = [0, 0];
  onPhase({ name, pairs, share: size > 0 ? 0 : undefined });
  return {
    onBytes: ({ length }) => void (read += length),
    onLines: (lines) =>
      onPhase({
        name,
        pairs: (pairs += lines),
        share: size > 0 ? Math.min(1, read / size) : undefined,
      }),
  };
}
