import { plural } from '../errors.js';

const LINES_NAMED = 5;

/** Counts the lines that cannot be used, by cause. */
export class SkippedLines {
  private readonly byCause = new Map<string, { count: number; first: (number | string)[] }>();

  add(cause: string, line: number | string): void {
    const entry = this.byCause.get(cause) ?? { count: 0, first: [] };
    this.byCause.set(cause, entry);
    if (entry.count++ < LINES_NAMED) entry.first.push(line);
  }

  warn(name: string, onWarning?: (message: string) => void): void {
    for (const phrase of this.describe()) {
      onWarning?.(`${name}: skipped ${phrase}; each gives an empty output line`);
    }
  }

  /** One phrase per cause, as in "2 lines with an empty side (lines 4, 9)". */
  describe(): string[] {
    return [...this.byCause].map(([cause, { count, first }]) => {
      const list = `${first.join(', ')}${count > first.length ? ', …' : ''}`;
      return `${plural(count, 'line')} with ${cause} (line${count > 1 ? 's' : ''} ${list})`;
    });
  }
}
