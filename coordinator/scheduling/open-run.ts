import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Suspension } from '../../src/checkpoints/suspension.js';
import type { Claim } from '../memory/budget.js';
import { RunMemory } from '../memory/budget.js';
import type { RunContext, Steps } from '../runs/assignment.js';
import type { Run } from '../runs/run.js';

/** How long to wait for a stopped run's work to end, before its memory goes to other runs anyway. */
const LONGEST_STOP_MS = 5000;

export type Conductor = (context: Omit<RunContext, 'settings' | 'log'>) => Steps;

/** A run that has its tables in memory. It can be closed at any time, and go on from the data folder. */
export class OpenRun {
  readonly memory: RunMemory;
  /** Set from the moment that it begins to leave memory. */
  closing: Promise<void> | undefined;
  private readonly stopped = new AbortController();
  private readonly suspension = new Suspension();
  private readonly steps: Steps;
  private interrupt: (reason: unknown) => void = () => undefined;

  constructor(
    readonly run: Run,
    claim: Claim,
    conduct: Conductor,
  ) {
    const { signal } = this.stopped;
    const { suspension } = this;
    const stop = (reason: Error): void => this.stopped.abort(reason);
    setMaxListeners(0, signal);
    signal.addEventListener('abort', () => this.interrupt(signal.reason));
    const onNeed = (bytes: number): void => {
      if (!signal.aborted) run.crashRecord.noteNeed(bytes);
    };
    const memory = (this.memory = new RunMemory(claim, { onNeed, onRefusal: stop }));
    this.steps = conduct({ run, memory, signal, stop, suspension, isShort: run.facts.isShort });
  }

  /** Rejects as soon as the run is stopped, with the reason. */
  step(): ReturnType<Steps['next']> {
    return new Promise((resolve, reject) => {
      this.stopped.signal.throwIfAborted();
      this.interrupt = reject;
      this.steps.next().then(resolve, reject);
    });
  }

  /** Writes its checkpoints. It can make no further step. */
  suspend(): Promise<void> {
    return this.suspension.suspend();
  }

  /** Resolves once its work has ended. */
  async stop(): Promise<void> {
    this.stopped.abort(new Error('the run was stopped'));
    const ended = this.steps.return().catch(() => undefined);
    await Promise.race([ended, setTimeout(LONGEST_STOP_MS, null, { ref: false })]);
  }
}
