import type { SingleBar } from 'cli-progress';
import type { Measurement } from '../src/em/training.js';
import { STDERR, writeStandard } from '../src/files/standard-streams.js';
import type { Scores } from '../src/links/score.js';

/** Tells the user on stderr how a run goes: with a bar on a terminal, and plain lines otherwise. */
export class Progress {
  private barStart: { time: number; done: number } | undefined;

  private constructor(
    private readonly quiet: boolean,
    private readonly bar?: SingleBar,
  ) {}

  /** A stream has no known end, so its `format` has no bar. */
  static async create(quiet = false, format = '{bar} {percentage}%  {status}'): Promise<Progress> {
    if (quiet || !process.stderr.isTTY || process.env.TERM === 'dumb') return new Progress(quiet);
    const { SingleBar } = await import('cli-progress');
    // `linewrap` makes the bar cut its own text, and leave the terminal's settings alone.
    const style = { barCompleteChar: '█', barIncompleteChar: '░', barsize: 30, linewrap: true };
    return new Progress(quiet, new SingleBar({ format, clearOnComplete: true, ...style }));
  }

  note(message: string): void {
    if (this.quiet) return;
    this.stop();
    writeStandard(STDERR, `${message}\n`);
  }

  warn(message: string): void {
    this.stop();
    warn(message);
  }

  /** Shows what is going on while its length is not known. */
  status(status: string): void {
    this.draw(0, status);
  }

  advance(done: number, planned: number): void {
    const start = (this.barStart ??= { time: performance.now(), done });
    const secondsEach = (performance.now() - start.time) / 1000 / (done - start.done);
    // Decoding takes about as long as one more iteration.
    const left = done > start.done ? `, ${duration((planned + 1 - done) * secondsEach)} left` : '';
    const status = `iteration ${Math.min(planned, Math.ceil(done))} of ${planned}${left}`;
    this.draw(done / (planned + 1), status);
  }

  /** A terminal has the bar, so it gets a line only when there are scores to show. */
  measured(measurements: Measurement[]): void {
    for (const { iteration, direction, objective, seconds, scores } of measurements) {
      if (this.bar && scores.length === 0) continue;
      const figures = [`objective ${fourDecimals(objective)}`, ...scores.map(describeScores)];
      this.note(`iteration ${iteration} ${direction}: ${figures.join(' ')} (${duration(seconds)})`);
    }
  }

  stop(): void {
    this.bar?.stop();
  }

  private draw(fraction: number, status: string): void {
    if (this.bar?.isActive) this.bar.update(fraction, { status });
    else this.bar?.start(1, fraction, { status });
  }
}

export function warn(message: string): void {
  writeStandard(STDERR, `lexalign: warning: ${message}\n`);
}

export function describeScores(scores: Scores): string {
  const names = ['aer', 'precision', 'recall', 'f'] as const;
  return names.map((name) => `${name} ${scores[name].toFixed(2)}`).join(' ');
}

/** Never "-0.0000". */
function fourDecimals(value: number): string {
  return Number(value.toFixed(4)).toFixed(4);
}

export function duration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 100 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
