import { ordinarySize } from './input.js';

/** How far a run has come. */
export interface Phase {
  /** Such as `reading`, or `iteration 2 of 5`. */
  readonly name: string;
  /** The pairs that this phase has done. */
  readonly pairs: number;
  /** From 0 to 1, if it is known: how much is done of the reading, or else of all the work after it. */
  readonly share?: number;
}

export type PhaseListener = (phase: Phase) => void;

export const READING = 'reading';
/** Encoding takes far longer than training, so its progress is counted from 0 again. */
export const ENCODING = 'encoding';

/**
 * Listeners for a phase that goes through some files. Its progress is the fraction of their bytes on
 * disk that has been read. Work that lags far behind the reading tells `onLines` its lines' bytes too.
 */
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
  let read = 0;
  let pairs = 0;
  let used = 0;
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
