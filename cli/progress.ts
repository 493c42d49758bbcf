import type { SingleBar } from 'cli-progress';
import type { Learned } from '../src/training/stage.js';
import type { Measurement } from '../src/training/run.js';
import type { Choosing } from '../src/encoder/choose.js';
import { plural, spell } from '../src/errors.js';
import { ENDINGS } from '../src/runtime/files/compress-block.js';
import { ordinarySize } from '../src/runtime/files/input.js';
import type { Phase } from '../src/runtime/files/progress.js';
import { STDERR, writeStandard } from '../src/runtime/files/standard-streams.js';
import type { LinksTarget } from '../src/text/links/link-outputs.js';
import type { Scores } from '../src/text/links/score.js';
import { fixed } from '../src/tools/studies/text-table.js';
import { duration, Pace } from './pace.js';

/** The pause between a log's lines of progress starts at the first of these, and doubles up to the second. */
const FIRST_LINE_SECONDS = 1;
const MOST_SECONDS_A_LINE = 60;

const LONG_SECONDS = 30;
/** How many times smaller compressed text usually is. */
const PACKING = 3;

/** Tells the user on stderr how a run goes: with a bar on a terminal, and plain lines otherwise. */
export class Progress {
  private barStart: { time: number; done: number } | undefined;
  private readonly pace = new Pace();
  private line = { at: secondsNow() + FIRST_LINE_SECONDS, pause: FIRST_LINE_SECONDS };

  private constructor(
    private readonly quiet: boolean,
    private readonly bar?: SingleBar,
  ) {}

  /** A stream has no known end, so its `format` has no bar. */
  static async create(quiet = false, format = '{bar} {percentage}%  {status}'): Promise<Progress> {
    if (quiet || !process.stderr.isTTY || process.env.TERM === 'dumb') return new Progress(quiet);
    const { SingleBar } = await import('cli-progress');
    // `linewrap` makes the bar cut its own text, and leave the terminal's settings alone.
    const style = { barCompleteChar: '█', barIncompleteChar: '░', barsize: 10, linewrap: true };
    return new Progress(quiet, new SingleBar({ format, clearOnComplete: true, ...style }));
  }

  note(message: string): void {
    if (this.quiet) return;
    this.stop();
    writeStandard(STDERR, `${message}\n`);
  }

  readonly noteReading = (description: string): void => this.note(`reading ${description}`);

  /** The listeners of `--encoder`. Before files that will take long, they say how long. */
  forEncoder(paths: readonly string[]): Pick<Choosing, 'onDownload' | 'onEstimate'> {
    const bytesOf = (path: string): number =>
      (ordinarySize(path) ?? 0) *
      (ENDINGS.some((ending) => path.endsWith(`.${ending}`)) ? PACKING : 1);
    return {
      onDownload: (message) => this.note(message),
      onEstimate: (secondsPerByte) => {
        const seconds = secondsPerByte * paths.reduce((sum, path) => sum + bytesOf(path), 0);
        if (seconds < LONG_SECONDS) return;
        this.note(
          `encoding will take roughly ${duration(seconds)} of one core, shared among the threads or workers`,
        );
      },
    };
  }

  warn(message: string): void {
    this.stop();
    warn(message);
  }

  /** Shows what is going on while its length is not known. */
  status(status: string): void {
    this.draw(0, status);
  }

  /** Shows the phase, its pairs a second, and the time that is left. */
  enter(phase: Phase): void {
    const status = this.pace.describe(phase, secondsNow());
    if (this.bar) {
      this.draw(phase.share ?? 0, status);
      return;
    }
    if (secondsNow() < this.line.at || !status.includes('pairs/s')) return;
    const pause = Math.min(2 * this.line.pause, MOST_SECONDS_A_LINE);
    this.line = { at: secondsNow() + pause, pause };
    this.note(status);
  }

  /** For a study, whose many trainings have no one phase. */
  advance(done: number, planned: number): void {
    const start = (this.barStart ??= { time: performance.now(), done });
    const secondsEach = (performance.now() - start.time) / 1000 / (done - start.done);
    // Decoding takes about as long as one more iteration.
    const left = done > start.done ? `, ${duration((planned + 1 - done) * secondsEach)} left` : '';
    const status = `iteration ${Math.min(planned, Math.ceil(done))} of ${planned}${left}`;
    this.draw(done / (planned + 1), status);
  }

  /**
   * The papers print objectives, so a log of their models has one for each iteration and direction.
   * The default model's objective tells a user nothing, so its lines have only the scores on gold.
   */
  measured(measurements: Measurement[]): void {
    for (const row of measurements) {
      if (row.learned) this.note(describeLearned(row.learned));
      const scores = row.scores.map(describeScores);
      const say = (label: string, figures: string[]): void =>
        this.note(`iteration ${label}: ${figures.join(' ')} (${duration(row.seconds)})`);
      if (row.stage.startsWith('joint')) {
        // The last row is that of the links which the run writes.
        if (scores.length > 0 && row === measurements.at(-1)) say(`${row.iteration}`, scores);
      } else if (scores.length > 0 || !this.bar) {
        say(`${row.iteration} ${row.direction}`, [
          `objective ${fixed(row.objective, 4)}`,
          ...scores,
        ]);
      }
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

/** Progress would then get in among them. */
export function linksGoToTerminal({ output, outDir }: LinksTarget): boolean {
  return output === '-' && outDir === undefined && process.stdout.isTTY;
}

function secondsNow(): number {
  return performance.now() / 1000;
}

export function warn(message: string): void {
  writeStandard(STDERR, `lexalign: warning: ${spell(message, 'command')}\n`);
}

export function describeScores(scores: Scores): string {
  const names = ['aer', 'precision', 'recall', 'f'] as const;
  return names.map((name) => `${name} ${scores[name].toFixed(2)}`).join(' ');
}

function describeLearned({ pairs, aerWithout, aerWith, isUsed }: Learned): string {
  const change = `AER ${aerWithout.toFixed(2)} → ${aerWith.toFixed(2)} by cross-validation`;
  const outcome = isUsed ? '' : '; that is no clear gain, so the classifier is not used';
  return `learned from ${plural(pairs, 'gold pair')}: ${change}${outcome}`;
}
