// Not piscina: its threads start all at once and load it anew, which a profile showed to stall the reader.
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Arrays } from '../arrays/arrays.js';
import type { Task } from '../kernels/kernel.js';
import type { Runner } from './runner.js';

/** A thread says `ready` once, and then answers each task. */
export type Answer = 'ready' | { result: Arrays } | { error: unknown };

interface Job {
  task: Task;
  resolve: (result: Arrays) => void;
  reject: (error: unknown) => void;
}

export class ThreadPool implements Runner {
  readonly width: number;
  private readonly queue: Job[] = [];
  /** Each thread, with the job that it has. */
  private readonly jobs = new Map<Worker, Job | undefined>();
  private closed = false;

  /** Half of the threads start now and the rest after them, which leaves the reader its core. */
  constructor(private readonly threads: number) {
    // Half of the partitions in hand may be waiting for their turn to be reduced.
    this.width = 2 * threads;
    while (this.jobs.size < threads / 2) this.startThread();
  }

  run<Out extends Arrays>(task: Task<Out>): Promise<Out> {
    if (this.closed) return Promise.reject(closedError());
    return new Promise<Arrays>((resolve, reject) => {
      this.queue.push({ task, resolve, reject });
      this.handOut();
    }) as Promise<Out>;
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const job of [...this.queue.splice(0), ...this.jobs.values()]) job?.reject(closedError());
    const workers = [...this.jobs.keys()];
    this.jobs.clear();
    await Promise.all(workers.map((worker) => worker.terminate()));
  }

  private handOut(): void {
    while (this.queue.length > 0) {
      const worker = this.idleThread() ?? this.startThread();
      if (!worker) return;
      const [job] = this.queue.splice(0, 1);
      try {
        worker.postMessage(job.task);
        this.jobs.set(worker, job);
        worker.ref();
      } catch (error) {
        job.reject(error);
      }
    }
  }

  private idleThread(): Worker | undefined {
    for (const [worker, job] of this.jobs) if (!job) return worker;
    return undefined;
  }

  private startThread(): Worker | undefined {
    if (this.jobs.size === this.threads) return undefined;
    // The caller's own flags, such as --input-type, need not suit a thread.
    const worker = new Worker(createRequire(import.meta.url).resolve('#thread'), { execArgv: [] });
    worker.on('message', (answer: Answer) => this.hear(worker, answer));
    worker.on('error', (error) => this.lose(worker, error));
    worker.on('exit', () => this.lose(worker, new Error('a thread ended unexpectedly')));
    // An idle thread does not keep the process alive.
    worker.unref();
    this.jobs.set(worker, undefined);
    return worker;
  }

  private hear(worker: Worker, answer: Answer): void {
    if (!this.jobs.has(worker)) return;
    if (answer === 'ready') return void this.startThread();
    const job = this.jobs.get(worker);
    this.jobs.set(worker, undefined);
    worker.unref();
    this.handOut();
    if ('result' in answer) job?.resolve(answer.result);
    else job?.reject(answer.error);
  }

  /** Its job fails, and the next one starts a new thread. */
  private lose(worker: Worker, error: unknown): void {
    this.jobs.get(worker)?.reject(error);
    if (this.jobs.delete(worker)) this.handOut();
  }
}

function closedError(): Error {
  return new Error('the thread pool is closed');
}
