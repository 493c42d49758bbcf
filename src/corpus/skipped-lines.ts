// Counts the lines that cannot be used, by cause.
import { plural } from '../errors.js';

const LINES_NAMED = 5;

export interface Fault {
  readonly cause: string;
  count: number;
  /** Where the first few are: a line's number from 1, and its file's name if there are several. */
  readonly first: (number | string)[];
}

export function addFault(all: Fault[], cause: string, count: number, places: Fault['first']): void {
  const fault =
    all.find((known) => known.cause === cause) ?? all[all.push({ cause, count: 0, first: [] }) - 1];
  fault.count += count;
  fault.first.push(...places.slice(0, LINES_NAMED - fault.first.length));
}

/** One phrase per cause, as in "2 lines with an empty side (lines 4, 9)". */
export function describeFaults(faults: readonly Fault[]): string[] {
  return faults.map(({ cause, count, first }) => {
    const list = `${first.join(', ')}${count > first.length ? ', …' : ''}`;
    return `${plural(count, 'line')} with ${cause} (line${count > 1 ? 's' : ''} ${list})`;
  });
}

export function warnOfFaults(
  name: string,
  faults: readonly Fault[],
  onWarning?: (message: string) => void,
): void {
  for (const phrase of describeFaults(faults)) {
    onWarning?.(`${name}: skipped ${phrase}; each gives an empty output line`);
  }
}
