import { setTimeout } from 'node:timers/promises';
import { formatAddress } from '../../proto/address.js';
import type { Log } from '../../proto/log.js';
import { errorCode, errorMessage } from '../../src/errors.js';
import type { RedisClients } from '../redis/connect.js';
import { checkDatabase, connectRedis, RedisSetupError } from '../redis/connect.js';
import type { RedisPlace } from '../redis/redis-url.js';
import { Lane, type StepJob, type StepName } from './lane.js';

const TIMING = { checkMs: 1000, retryMs: 250, silenceMs: 10_000 };
const TOO_OLD = /^([1-5]\.|6\.[01]\.)/;

/** What the queue asks of the scheduler. */
export interface StepSource {
  /** The next step of each unfinished run, as the data folder has it. */
  nextJobs(): StepJob[];
  carryOut(step: StepName): Promise<void>;
}

export interface QueueSettings {
  redis: RedisPlace;
  /** The data folder's id. */
  id: string;
  /** How many jobs each lane carries out at once. */
  concurrency: number;
}

/** The jobs in Redis. Short runs have a lane of their own, so that no long step is in their way. */
export class StepQueue {
  private clients: RedisClients | undefined;
  private lanes: Record<'long' | 'short', Lane> | undefined;
  /** What has gone wrong since Redis last worked. */
  private readonly troubles = new Set<string>();
  private readonly closed = new AbortController();
  private readonly log: Log;
  private hasPassed = false;
  private isStopped = false;

  constructor(
    private readonly settings: QueueSettings,
    log: Log,
    private readonly timing = TIMING,
  ) {
    this.log = log.child({ redis: settings.redis.addresses.map(formatAddress).join() });
  }

  /** Whether Redis takes the queue's reads and writes. */
  get isReady(): boolean {
    return this.hasPassed && this.clients?.producer.status === 'ready';
  }

  /** Keeps a job in Redis for each of the source's runs, until it is closed. Rejects if `--redis` is wrong. */
  async serve(source: StepSource): Promise<void> {
    const { signal } = this.closed;
    const { checkMs, retryMs } = this.timing;
    while (!signal.aborted) {
      try {
        await this.check(source);
      } catch (error) {
        if (error instanceof RedisSetupError) throw error;
        this.complain(error);
      }
      await setTimeout(this.hasPassed ? checkMs : retryMs, null, { signal }).catch(() => undefined);
    }
  }

  async add(job: StepJob): Promise<void> {
    await this.laneOf(job)?.add([job]);
  }

  async remove(job: StepJob): Promise<void> {
    await this.laneOf(job)?.remove(job);
  }

  /** Has the jobs that wait for room tried again now. */
  wake(): void {
    for (const lane of this.allLanes) lane.wake().catch(() => undefined);
  }

  /** No further job is taken. */
  stop(): void {
    this.isStopped = true;
    for (const lane of this.allLanes) lane.stop();
  }

  close(): void {
    this.isStopped = true;
    this.closed.abort();
    for (const lane of this.allLanes) lane.close();
    this.clients?.producer.disconnect();
    this.clients?.consumer.disconnect();
  }

  private get allLanes(): Lane[] {
    return Object.values(this.lanes ?? {});
  }

  private laneOf({ isShort }: StepJob): Lane | undefined {
    return isShort ? this.lanes?.short : this.lanes?.long;
  }

  private async check(source: StepSource): Promise<void> {
    const clients = (this.clients ??= await this.connect());
    if (this.isStopped || clients.producer.status !== 'ready') return;
    const { short, long } = (this.lanes ??= await this.openLanes(clients, source));
    // The check writes, since a replica or a full Redis would still answer a read.
    await clients.producer.set(`bull:{lexalign-${this.settings.id}}:alive`, 1, 'EX', 60);
    for (const lane of [short, long]) {
      await lane.trim();
      await lane.restore(() => source.nextJobs().filter((job) => this.laneOf(job) === lane));
    }
    if (!this.hasPassed) this.log.info('connected to Redis');
    this.hasPassed = true;
    this.troubles.clear();
  }

  private async connect(): Promise<RedisClients> {
    const clients = await connectRedis(this.settings.redis, this.timing);
    const { producer, consumer, version } = clients;
    if (TOO_OLD.test(version)) this.log.warn({ version }, 'Redis should be 6.2 or later');
    producer.on('error', (error: Error) => this.complain(error));
    consumer.on('error', () => undefined);
    if (this.isStopped) for (const client of [producer, consumer]) client.disconnect();
    return clients;
  }

  private async openLanes(
    clients: RedisClients,
    source: StepSource,
  ): Promise<Record<'long' | 'short', Lane>> {
    const { redis, id, concurrency } = this.settings;
    await checkDatabase(clients.producer, redis);
    // In a Redis Cluster, the braces keep all the keys on one node.
    const open = (name: string): Lane =>
      new Lane(`{lexalign-${id}}-${name}`, clients, {
        concurrency,
        retryMs: this.timing.retryMs,
        carryOut: (step) => source.carryOut(step),
        onRefusal: (error) => this.complain(error),
      });
    return { long: open('long'), short: open('short') };
  }

  private complain(error: unknown): void {
    if (this.isStopped) return;
    this.hasPassed = false;
    const cause = errorCode(error) ?? errorMessage(error).replace(/ script: .*/, '');
    if (!this.troubles.has(cause)) this.log.error({ cause }, 'cannot use Redis; runs wait for it');
    this.troubles.add(cause);
  }
}
