import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import type { Log } from '../../proto/log.js';
import { errorCode, errorMessage } from '../../src/errors.js';
import { uniqueName } from '../../src/files/unique-name.js';

const RESEND_MS = 1500;
const RECONNECT_MS = 250;

/** A job's data. A step is made only for the ticket that its run is waiting on. */
interface Ticket {
  run: string;
  step: number;
  serial: string;
}

interface Awaited {
  ticket: Ticket;
  sinceMs: number;
  onTurn: () => Promise<void>;
}

/**
 * One BullMQ job per run and step. Redis may lose a job, and BullMQ may deliver one twice, so a
 * ticket is sent until it comes back, and counts only the first time.
 */
export class StepQueue {
  private readonly awaited = new Map<string, Awaited>();
  private readonly producer: Redis;
  private readonly consumer: Redis;
  private readonly queue: Queue<Ticket>;
  private readonly worker: Worker<Ticket>;
  private readonly timer = setInterval(() => this.resend(), RESEND_MS);

  constructor(
    { url, name, concurrency }: { url: string; name: string; concurrency: number },
    private readonly onStep: (run: string) => Promise<void>,
    log: Log,
  ) {
    const retryStrategy = (): number => RECONNECT_MS;
    this.producer = new Redis(url, { retryStrategy, enableOfflineQueue: false });
    this.consumer = new Redis(url, { retryStrategy, maxRetriesPerRequest: null });
    this.queue = new Queue(name, { connection: this.producer, skipVersionCheck: true });
    this.worker = new Worker<Ticket>(name, ({ data }) => this.redeem(data), {
      connection: this.consumer,
      // A job whose Redis went away keeps its place until that is back.
      concurrency: 2 * concurrency,
      runRetryDelay: RECONNECT_MS,
      drainDelay: 1,
    });
    // The producer's errors tell the whole story, and the others only repeat it.
    this.consumer.on('error', () => undefined);
    this.queue.on('error', () => undefined);
    this.worker.on('error', () => undefined);
    this.logConnection(log);
  }

  get isConnected(): boolean {
    return this.producer.status === 'ready';
  }

  /** Whether Redis has kept `run` waiting. */
  holdsUp(run: string): boolean {
    return performance.now() - (this.awaited.get(run)?.sinceMs ?? Infinity) > RESEND_MS;
  }

  request(run: string, step: number, onTurn = () => this.onStep(run)): void {
    const ticket = { run, step, serial: uniqueName() };
    this.awaited.set(run, { ticket, sinceMs: performance.now(), onTurn });
    this.send(ticket);
  }

  /** Makes `step` as a job of its own, under a name that is no run's. Aborting gives up its place. */
  inTurn<T>(name: string, step: () => Promise<T>, signal: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const giveUp = (): void => {
        this.withdraw(name);
        reject(signal.reason as Error);
      };
      signal.addEventListener('abort', giveUp);
      this.request(name, 0, () => {
        signal.removeEventListener('abort', giveUp);
        return step().then(resolve, reject);
      });
    });
  }

  withdraw(run: string): void {
    this.awaited.delete(run);
  }

  /** Does not wait for Redis, which may be down. */
  close(): void {
    clearInterval(this.timer);
    this.awaited.clear();
    for (const part of [this.worker.close(true), this.queue.close()]) part.catch(() => undefined);
    this.producer.disconnect();
    this.consumer.disconnect();
  }

  private async redeem({ run, serial }: Ticket): Promise<void> {
    const awaited = this.awaited.get(run);
    if (awaited?.ticket.serial !== serial) return;
    this.awaited.delete(run);
    await awaited.onTurn();
  }

  private send(ticket: Ticket): void {
    if (!this.isConnected) return;
    // Adding an id that exists does nothing, and the earlier job may be stuck.
    const jobId = `${ticket.run}-${ticket.step}-${uniqueName()}`;
    const options = { jobId, removeOnComplete: true, removeOnFail: true };
    this.queue.add('step', ticket, options).catch((error: unknown) => {
      this.producer.emit('error', error);
    });
  }

  private resend(): void {
    for (const { ticket } of this.awaited.values()) if (this.holdsUp(ticket.run)) this.send(ticket);
  }

  /** The URL may hold a password, so only its host and port are logged. */
  private logConnection(log: Log): void {
    const { host, port } = this.producer.options;
    const redis = `${host ?? ''}:${port ?? ''}`;
    let lastCause = '';
    this.producer.on('ready', () => {
      lastCause = '';
      log.info({ redis }, 'connected to Redis');
      for (const { ticket } of this.awaited.values()) this.send(ticket);
    });
    this.producer.on('error', (error) => {
      const cause = errorCode(error) ?? errorMessage(error);
      if (cause !== lastCause) log.error({ redis, cause }, 'cannot use Redis; runs wait for it');
      lastCause = cause;
    });
  }
}
