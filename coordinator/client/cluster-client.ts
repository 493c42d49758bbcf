import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import type { Access } from '../../proto/access.js';
import { formatAddress, type Address } from '../../proto/address.js';
import { toChunks } from '../../proto/chunks.js';
import { connect, type Connection } from '../../proto/connection.js';
import type { ClusterStatus, RunStatus, Upload } from '../../proto/generated.js';
import type { Job } from '../../proto/jobs.js';
import { hasStatus, isDisconnection } from '../../proto/rpc-error.js';
import { digestOf, encodeCorpus } from '../../src/checkpoints/corpus-bytes.js';
import { errorMessage, LexalignError } from '../../src/errors.js';
import { ByteReader } from '../../src/runtime/records/byte-reader.js';
import { decodeRecord, encodeRecord } from '../../src/runtime/records/record.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { Measurement, TrainingSpec } from '../../src/training/run.js';

const RETRY_MS = 250;
const MAX_UPLOADS = 3;
/** How long a first call goes on trying. A refusal is most often a wrong address, and silence a busy coordinator. */
const PATIENCE_MS = { refused: 3000, silent: 120_000 };

export interface ClientSettings {
  /** If set, even the first call waits out an outage, since the address is known to be right. */
  wasReached?: boolean;
  /** For the runs that it submits. */
  priority?: number;
  name?: string;
  corpusName?: string;
  onWarning?: (message: string) => void;
  signal?: AbortSignal;
}

type RunFile = 'links' | 'model' | 'result' | 'job';

export interface RunNews {
  status: RunStatus;
  /** The measurements of the steps made since the last news. */
  steps: Measurement[][];
}

/** Talks to a coordinator. Once it has reached it, it waits out any outage. While idle, it keeps no process alive. */
export class ClusterClient {
  private readonly coordinator: Connection<'Coordinator'>;
  private readonly startedMs = performance.now();
  private wasReached: boolean;
  private hasWarned = false;

  constructor(
    readonly address: Address,
    access: Access,
    private readonly settings: ClientSettings = {},
  ) {
    this.wasReached = settings.wasReached ?? false;
    this.coordinator = connect('Coordinator', address, access);
  }

  status(): Promise<ClusterStatus> {
    return this.retrying(() => this.coordinator.Status({}));
  }

  /** Finds old runs too, which `status` leaves out. */
  async statusOf(run: string): Promise<RunStatus> {
    for await (const { status } of this.watch(run)) return status;
    throw new LexalignError(`the coordinator says nothing of run ${run}`);
  }

  cancel(run: string): Promise<RunStatus> {
    return this.retrying(() => this.coordinator.Cancel({ run }));
  }

  retry(run: string): Promise<RunStatus> {
    return this.retrying(() => this.coordinator.Retry({ run }));
  }

  /** Uploads the corpus unless the coordinator has it, and returns the run's id. */
  async submit(
    corpus: Corpus,
    spec: TrainingSpec | Job | { study: string; plan: unknown },
    run = newRunId(),
  ): Promise<string> {
    const { coordinator } = this;
    const { hash, bytes } = digestOf(encodeCorpus(corpus));
    const specHead = {
      run,
      ...this.labels,
      corpus: hash,
      size: digestOf(encodeRecord(spec)).bytes,
    };
    for (let uploads = 1; ; uploads++) {
      const { present } = await this.retrying(() => coordinator.HasCorpus({ corpus: hash }));
      const head = { corpus: hash, size: bytes };
      if (!present)
        await this.retrying(() => coordinator.UploadCorpus(upload(head, encodeCorpus(corpus))));
      try {
        await this.retrying(() => coordinator.Submit(upload(specHead, encodeRecord(spec))));
        return run;
      } catch (error) {
        const corpusIsGone = hasStatus(error, status.NOT_FOUND, status.DATA_LOSS);
        if (!corpusIsGone || uploads === MAX_UPLOADS) throw error;
      }
    }
  }

  /** For a job that names its shards. */
  async submitInPlace(job: Job): Promise<string> {
    const head = { run: newRunId(), ...this.labels, size: digestOf(encodeRecord(job)).bytes };
    await this.retrying(() => this.coordinator.Submit(upload(head, encodeRecord(job))));
    return head.run;
  }

  /** Yields until the run ends. Each step comes once, even if the coordinator has to redo it. */
  async *watch(run: string): AsyncGenerator<RunNews, void> {
    let stepsHeard = 0;
    const updates = this.resuming(() =>
      this.coordinator.Watch({ run, stepsHeard }, this.settings.signal),
    );
    for await (const { status, steps } of updates) {
      stepsHeard += steps.length;
      if (status) yield { status, steps: steps.map((step) => JSON.parse(step) as Measurement[]) };
    }
  }

  /** The records in a file of a finished run. */
  async *records<T>(run: string, file: RunFile): AsyncGenerator<T, void> {
    const reader = new ByteReader(this.download(run, file), Infinity);
    try {
      // No result is empty.
      do yield (await decodeRecord(reader, { shared: file === 'model' })) as T;
      while (!(await reader.atEnd()));
    } catch (error) {
      throw new LexalignError(`cannot fetch the ${file} of run ${run}: ${errorMessage(error)}`);
    } finally {
      await reader.close();
    }
  }

  async record<T>(run: string, file: RunFile): Promise<T> {
    for await (const record of this.records<T>(run, file)) return record;
    throw new LexalignError(`run ${run} has an empty ${file}`);
  }

  close(): void {
    this.coordinator.close();
  }

  private get labels(): Partial<Upload> {
    const { priority, name, corpusName } = this.settings;
    return { priority, name, corpusName };
  }

  private async *download(run: string, file: string): AsyncGenerator<Uint8Array, void> {
    let offset = 0;
    const chunks = this.resuming(() =>
      this.coordinator.FetchResult({ run, file, offset }, this.settings.signal),
    );
    let whole = 0;
    for await (const { data, size } of chunks) {
      [offset, whole] = [offset + data.length, size];
      yield data;
    }
    if (offset < whole) throw new LexalignError('it is cut short');
  }

  private async retrying<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        const response = await call();
        [this.wasReached, this.hasWarned] = [true, false];
        return response;
      } catch (error) {
        await this.outwait(error);
      }
    }
  }

  private async *resuming<T>(call: () => AsyncIterable<T>): AsyncGenerator<T, void> {
    for (;;) {
      try {
        for await (const response of call()) {
          [this.wasReached, this.hasWarned] = [true, false];
          yield response;
        }
        return;
      } catch (error) {
        await this.outwait(error);
      }
    }
  }

  /** Throws unless another try may help. */
  private async outwait(error: unknown): Promise<void> {
    if (!isDisconnection(error)) throw error;
    const coordinator = `the coordinator at ${formatAddress(this.address)}`;
    const cause = errorMessage(error).replace(/\s+/g, ' ');
    const isSilent = hasStatus(error, status.DEADLINE_EXCEEDED);
    const patienceMs = PATIENCE_MS[isSilent ? 'silent' : 'refused'];
    if (!this.wasReached && performance.now() - this.startedMs > patienceMs) {
      throw new LexalignError(
        `cannot reach ${coordinator}: ${cause}\n` +
          'Check --cluster, and --tls-ca if it uses TLS. `lexalign cluster` starts one on this machine.',
      );
    }
    if (!this.hasWarned && (this.wasReached || isSilent)) {
      const news = this.wasReached ? `lost ${coordinator} (${cause})` : `${coordinator} is silent`;
      this.settings.onWarning?.(`${news}; waiting for it`);
      this.hasWarned = true;
    }
    await setTimeout(RETRY_MS, undefined, { signal: this.settings.signal });
  }
}

function newRunId(): string {
  return randomBytes(6).toString('hex');
}

function* upload(head: Partial<Upload>, pieces: Iterable<Uint8Array>): Generator<Partial<Upload>> {
  yield head;
  yield* toChunks(pieces);
}
