import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import type { Log } from '../../proto/log.js';
import { errorCode, errorMessage } from '../../src/errors.js';
import { uniqueName } from '../../src/files/unique-name.js';

const TIMING = {
  resendMs: 1500,
  retryMs: 250,
  /** A Redis that owes an answer for so long counts as gone. TCP alone would take many minutes. */
  silenceMs: 10_000,
};

/** A job's data. */
interface Ticket {
  run: string;
  serial: string;
}

interface Turn {
  ticket: Ticket;
  sinceMs: number;
  take: () => Promise<void>;
}

/**
 * One BullMQ job per step. Redis may lose a job, and BullMQ may deliver one twice, so a ticket is
 * sent until it comes back, and counts only the first time.
 */
export class StepQueue {
  private readonly turns = new Map<string, Turn>();
  /** What has gone wrong since Redis last worked. */
  private readonly troubles = new Set<string>();
  private readonly producer: Redis;
  private readonly consumer: Redis;
  private readonly queue: Queue<Ticket>;
  private readonly worker: Worker<Ticket>;
  private readonly timer: NodeJS.Timeout;
  private readonly log: Log;
  private isPaused = false;
  private unanswered = 0;

  constructor(
    url: string,
    name: string,
    log: Log,
    private readonly timing = TIMING,
  ) {
    const options = { retryStrategy: () => timing.retryMs, socketTimeout: timing.silenceMs };
    this.producer = new Redis(url, { ...options, enableOfflineQueue: false });
    this.consumer = new Redis(url, { ...options, maxRetriesPerRequest: null });
    // BullMQ checks the version once, and stays down for good if that one call fails.
    this.queue = new Queue(name, { connection: this.producer, skipVersionCheck: true });
    this.worker = new Worker<Ticket>(name, ({ data }) => this.redeem(data), {
      connection: this.consumer,
      skipVersionCheck: true,
      // The scheduler limits the steps. A limit here would look like a Redis that loses tickets.
      concurrency: Number.MAX_SAFE_INTEGER,
      runRetryDelay: timing.retryMs,
      drainDelay: 1,
    });
    this.timer = setInterval(() => this.resend(), timing.resendMs);
    // The URL may hold a password.
    const { host = '', port = '' } = this.producer.options;
    this.log = log.child({ redis: `${host}:${port}` });
    this.listen();
  }

  get isConnected(): boolean {
    return this.producer.status === 'ready';
  }

  /** Whether Redis keeps a step of `run` waiting. */
  holdsUp(run: string): boolean {
    return [...this.turns.values()].some((turn) => turn.ticket.run === run && this.isLate(turn));
  }

  /** Makes `step` as a job. Aborting gives up its place. */
  inTurn<T>(run: string, step: () => Promise<T>, signal: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const ticket = { run, serial: uniqueName() };
      const giveUp = (): void => {
        this.turns.delete(ticket.serial);
        reject(signal.reason as Error);
      };
      const take = (): Promise<void> => {
        signal.removeEventListener('abort', giveUp);
        return step().then(resolve, reject);
      };
      signal.addEventListener('abort', giveUp);
      this.turns.set(ticket.serial, { ticket, sinceMs: performance.now(), take });
      this.send(ticket);
    });
  }

  /** No further step begins. */
  pause(): void {
    this.isPaused = true;
  }

  /** Does not wait for Redis, which may be down. */
  close(): void {
    this.pause();
    clearInterval(this.timer);
    for (const part of [this.worker.close(true), this.queue.close()]) part.catch(() => undefined);
    this.producer.disconnect();
    this.consumer.disconnect();
  }

  private async redeem({ serial }: Ticket): Promise<void> {
    this.troubles.clear();
    const turn = this.turns.get(serial);
    if (!turn || this.isPaused) return;
    this.turns.delete(serial);
    await turn.take();
  }

  private send(ticket: Ticket): void {
    if (!this.isConnected || this.isPaused) return;
    this.unanswered++;
    this.queue
      .add('step', ticket, { removeOnComplete: true, removeOnFail: true })
      .catch((error: unknown) => this.complain(error))
      .finally(() => this.unanswered--);
  }

  private resend(): void {
    // A Redis or a machine that is behind would only fall further behind.
    if (this.unanswered > 0) return;
    for (const turn of this.turns.values()) if (this.isLate(turn)) this.send(turn.ticket);
  }

  private isLate({ sinceMs }: Turn): boolean {
    return this.troubles.size > 0 || performance.now() - sinceMs > this.timing.resendMs;
  }

  private listen(): void {
    this.producer.on('ready', () => {
      this.troubles.clear();
      this.log.info('connected to Redis');
      for (const { ticket } of this.turns.values()) this.send(ticket);
    });
    // The producer's errors tell all about the connection, and the others only repeat them.
    this.producer.on('error', (error) => this.complain(error));
    this.consumer.on('error', () => undefined);
    this.queue.on('error', () => undefined);
    this.worker.on('error', (error) => {
      if (error.name !== 'ReplyError' || this.worker.isPaused()) return;
      // Redis is up but refuses, as when its disk is full. BullMQ would ask again without a pause.
      this.complain(error);
      void this.worker.pause(true);
      setTimeout(() => void this.worker.resume(), this.timing.retryMs).unref();
    });
  }

  private complain(error: unknown): void {
    if (this.isPaused) return;
    const cause = errorCode(error) ?? errorMessage(error).replace(/ script: .*/, '');
    if (!this.troubles.has(cause)) this.log.error({ cause }, 'cannot use Redis; runs wait for it');
    this.troubles.add(cause);
  }
}
