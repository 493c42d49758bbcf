import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Log } from '../proto/log.js';
import { builtFile } from '../src/files/built-file.js';

/** The workers of `lexalign cluster`. One that is killed is replaced. */
export class WorkerProcesses {
  private readonly children = new Set<ChildProcess>();
  private isStopping = false;

  start(args: string[], log: Log): void {
    // In their own process group, they are spared a Ctrl-C until the coordinator has drained.
    const child = fork(builtFile('cli/lexalign.cjs'), ['worker', ...args], { detached: true });
    this.children.add(child);
    child.on('exit', (_, signal) => {
      this.children.delete(child);
      if (this.isStopping || !signal) return;
      log.warn({ signal }, 'a worker was killed; starting another');
      this.start(args, log);
    });
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    const exits = [...this.children].map((child) => once(child, 'exit'));
    for (const child of this.children) child.kill();
    await Promise.all(exits);
  }
}
