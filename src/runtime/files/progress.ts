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
/** It takes so much longer than training that it has a share of its own. */
export const ENCODING = 'encoding';

/** Listeners for a phase that goes through some files. Its share follows their bytes as they lie.
 * Work that lags far behind the reading tells `onLines` how many bytes its lines had. */
export function followReading(
  name: string,
  paths: readonly string[],
  onPhase?: PhaseListener,
): {
  onBytes?: (bytes: Uint8Array, file: number) => void;
  onLines?: (lines: number, bytes?: number) => void;
} {
  if (!onPhase) return {};
  const size = paths.reduce((sum, path) => sum + (ordinarySize(path) ?? NaN), 0);
  let [read, pairs, used] = [0, 0, 0];
  onPhase({ name, pairs, share: size > 0 ? 0 : undefined });
  return {
    onBytes: ({ length }) => void (read += length),
    onLines: (lines, bytes = Infinity) =>
      onPhase({
        name,
        pairs: (pairs += lines),
        share: size > 0 ? Math.min(size, read, (used += bytes)) / size : undefined,
      }),
  };
}
