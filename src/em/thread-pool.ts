// Not piscina: its threads start all at once and load it anew, which a profile showed to stall the reader.
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Arrays } from '../arrays/arrays.js';
import type { Task } from '../kernels/kernel.js';
import { offerOf, take, type Offer } from './offer.js';
import type { Runner } from './runner.js';

/** A thread says `ready` once, and then answers each task that it took. A cloned error loses its code. */
export type Answer = 'ready' | { result: Arrays } | { error: unknown; code?: string };

interface Job {
  task: Task;
  resolve: (result: Arrays) => void;
  reject: (error: unknown) => void;
}

type OfferedJob = Job & { offer: Offer };

/**
 * Each thread holds its next task beside the current one, so that it need not wait for this thread
 * between them. A task that is still held when another thread falls idle moves to that one.
 */
export class ThreadPool implements Runner {
  private threads = 0;
  private readonly queue: Job[] = [];
  /** Each thread with its jobs. The one that was given a job last comes last. */
  private readonly jobs = new Map<Worker, OfferedJob[]>();
  private closed = false;

  constructor(threads: number) {
    this.growTo(threads);
  }

  /** Half of the partitions in hand may be waiting for their turn to be reduced. */
  get width(): number {
    return 2 * this.threads;
  }

  /** Half of the threads start now and the rest after them, which leaves the reader its core. */
  growTo(threads: number): void {
    if (this.closed || threads <= this.threads) return;
    this.threads = threads;
    do this.startThread();
    while (this.jobs.size < threads / 2);
  }

  run<Out extends Arrays>(task: Task<Out>): Promise<Out> {
    if (this.closed) return Promise.reject(closedError());
    return new Promise<Arrays>((resolve, reject) => {
      this.queue.push({ task, resolve, reject });
      this.handOut();
    }) as Promise<Out>;
  }

  /** The jobs in hand fail only once no thread can be at work on them. */
  async close(): Promise<void> {
    this.closed = true;
    const jobs = [this.queue.splice(0), ...this.jobs.values()].flat();
    const workers = [...this.jobs.keys()];
    this.jobs.clear();
    await Promise.all(workers.map((worker) => worker.terminate()));
    for (const job of jobs) job.reject(closedError());
  }

  private handOut(): void {
    for (let idle, job; (idle = this.threadWith(0)) && (job = this.takeBack());) {
      this.offer(job, idle);
    }
    while (this.queue.length > 0) {
      const worker = this.threadWith(0) ?? this.startThread() ?? this.threadWith(1);
      if (!worker) return;
      this.offer(this.queue.splice(0, 1)[0], worker);
    }
  }

  private threadWith(jobCount: number): Worker | undefined {
    for (const [worker, jobs] of this.jobs) if (jobs.length === jobCount) return worker;
    return undefined;
  }

  /** The job that has been next in a thread's line for longest. */
  private takeBack(): Job | undefined {
    for (const jobs of this.jobs.values()) {
      if (jobs.length === 2 && take(jobs[1].offer)) return jobs.pop();
    }
    return undefined;
  }

  private offer(job: Job, worker: Worker): void {
    const offer = offerOf(job.task);
    try {
      worker.postMessage(offer);
    } catch (error) {
      job.reject(error);
      return;
    }
    const jobs = this.jobs.get(worker) ?? [];
    this.jobs.delete(worker);
    this.jobs.set(worker, [...jobs, { ...job, offer }]);
    worker.ref();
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
    this.jobs.set(worker, []);
    return worker;
  }

  private hear(worker: Worker, answer: Answer): void {
    const jobs = this.jobs.get(worker);
    if (!jobs) return;
    if (answer === 'ready') return void this.startThread();
    const job = jobs.shift();
    if (jobs.length === 0) worker.unref();
    this.handOut();
    if ('result' in answer) job?.resolve(answer.result);
    else
      job?.reject(
        answer.code ? Object.assign(answer.error as Error, { code: answer.code }) : answer.error,
      );
  }

  /** Its current job fails, and so does a next one that it has begun. A new thread replaces it. */
  private lose(worker: Worker, error: unknown): void {
    for (const [place, job] of this.jobs.get(worker)?.entries() ?? []) {
      if (place > 0 && take(job.offer)) this.queue.unshift(job);
      else job.reject(error);
    }
    if (this.jobs.delete(worker)) this.handOut();
  }
}

function closedError(): Error {
  return new Error('the thread pool is closed');
}
