import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Log } from '../proto/log.js';
import { LexalignError } from '../src/errors.js';
import { builtFile } from '../src/runtime/files/built-file.js';

/** The workers of `lexalign cluster`. One that is killed is replaced, and one that cannot start ends it. */
export class WorkerProcesses {
  private readonly children = new Set<ChildProcess>();
  private isStopping = false;
  private hasFailed = false;
  private onFailure = (): void => undefined;
  readonly failure = new Promise<void>((resolve) => (this.onFailure = resolve));

  start(args: string[], log: Log): void {
    // In their own process group, they are spared a Ctrl-C until the coordinator has drained.
    const child = fork(builtFile('cli/lexalign.cjs'), ['worker', ...args], { detached: true });
    this.children.add(child);
    let hasStarted = false;
    child.on('message', () => (hasStarted = true));
    child.on('exit', (status, signal) => {
      this.children.delete(child);
      if (status && !hasStarted && !this.isStopping) {
        this.hasFailed = true;
        this.onFailure();
      }
      if (this.isStopping || !signal) return;
      log.warn({ signal }, 'a worker was killed; starting another');
      this.start(args, log);
    });
  }

  throwIfFailed(): void {
    if (this.hasFailed) throw new LexalignError('a worker could not start, and has said why above');
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    const exits = [...this.children].map((child) => once(child, 'exit'));
    for (const child of this.children) child.kill();
    await Promise.all(exits);
  }
}
