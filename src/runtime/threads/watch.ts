// A long task on another thread tells its progress, and is told to stop, through shared memory.
import type { Phase } from '../files/progress.js';

const LOOK_EVERY_MS = 100;
const [PAIRS, SHARE, IS_STOPPED] = [0, 1, 2];

type Progress = Omit<Phase, 'name'>;

/** The task's side. */
export class Watch {
  private readonly stopped = new AbortController();
  /** Aborts at the first `tell` after the caller's signal has. */
  readonly signal: AbortSignal = this.stopped.signal;

  constructor(readonly numbers: Float64Array) {}

  tell({ pairs, share = 0 }: Progress): void {
    this.numbers[PAIRS] = pairs;
    this.numbers[SHARE] = share;
    if (this.numbers[IS_STOPPED]) this.stopped.abort();
  }
}

/** The caller's side. It waits for the task to end even when it has been stopped. */
export async function watching<T>(
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
  task: (numbers: Watch['numbers']) => Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  const numbers = new Float64Array(new SharedArrayBuffer(3 * Float64Array.BYTES_PER_ELEMENT));
  const look = (): void => {
    numbers[IS_STOPPED] = Number(signal.aborted);
    onProgress({ pairs: numbers[PAIRS], share: numbers[SHARE] });
  };
  const timer = setInterval(look, LOOK_EVERY_MS);
  try {
    return await task(numbers);
  } finally {
    clearInterval(timer);
    signal.throwIfAborted();
    look();
  }
}
