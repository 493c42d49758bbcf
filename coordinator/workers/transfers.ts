// Moves a task's arrays to a worker, and its result back.
import { status } from '@grpc/grpc-js';
import { joinChunks, toChunks } from '../../proto/chunks.js';
import type { Chunk, Overwrite } from '../../proto/generated.js';
import { invalid, RpcError } from '../../proto/rpc-error.js';
import { wireLength } from '../../proto/sparse-chunk.js';
import { bytesOf, copyBytes, type Arrays } from '../../src/arrays/arrays.js';
import { readBlockBytes } from '../../src/arrays/block.js';
import { BytePool } from '../../src/arrays/byte-pool.js';
import { pack, unpack } from '../../src/arrays/pack.js';
import { quote } from '../../src/errors.js';
import { allFinite } from '../array-checks.js';
import type { Metrics, TrafficKind } from '../metrics.js';
import type { Attempt } from './task.js';

type Chunks = Generator<Partial<Chunk>, void>;

export class Transfers {
  readonly buffers = new BytePool();
  private readonly attempts = new Map<string, Attempt>();

  constructor(private readonly metrics: Metrics) {}

  /**
   * Has the worker run the attempt, and calls `onResult` unless it is abandoned first. The inputs
   * stay as they are until the whole result is here, since another attempt may need them.
   */
  async perform(attempt: Attempt, onResult: (result: Arrays) => void): Promise<void> {
    const { task, scope } = attempt.errand;
    const request = {
      attempt: attempt.id,
      kernel: task.kernel,
      settings: task.settings === undefined ? '' : JSON.stringify(task.settings),
      blocks: task.blocks.map(({ id }) => id),
      scope: scope.id,
    };
    this.attempts.set(attempt.id, attempt);
    try {
      await this.buffers.lend(async (allocate) => {
        const chunks = attempt.worker.connection.Run(request, attempt.signal);
        const { bytes, first, wireBytes } = await joinChunks(chunks, allocate);
        this.metrics.countBytes('results', wireBytes);
        attempt.signal.throwIfAborted();
        onResult(takeResult(unpack(bytes), first.overwrites, task.inputs));
      });
    } finally {
      this.attempts.delete(attempt.id);
    }
  }

  inputs(attempt: string): Chunks {
    return this.send(attempt, 'inputs', pack(this.live(attempt).errand.task.inputs));
  }

  *block(attempt: string, id: string): Chunks {
    const block = this.live(attempt).errand.task.blocks.find((candidate) => candidate.id === id);
    if (!block) throw invalid(`the task has no block named ${quote(id)}`);
    const loan = this.buffers.loan();
    try {
      yield* this.send(attempt, 'blocks', [readBlockBytes(block, loan.allocate)]);
    } finally {
      loan.end();
    }
  }

  private *send(attempt: string, kind: TrafficKind, pieces: Uint8Array[]): Chunks {
    for (const chunk of toChunks(pieces)) {
      this.live(attempt);
      this.metrics.countBytes(kind, wireLength(chunk));
      yield chunk;
    }
  }

  private live(id: string): Attempt {
    const attempt = this.attempts.get(id);
    if (attempt && !attempt.signal.aborted) return attempt;
    throw new RpcError(status.NOT_FOUND, 'the attempt is over');
  }
}

/** Copies a result out of borrowed room: into an input where the kernel did so, as on a thread. */
function takeResult(received: Arrays, overwrites: Overwrite[], inputs: Arrays): Arrays {
  for (const [name, array] of Object.entries(received)) {
    if (!allFinite(array)) throw invalid(`${quote(name)} holds a number that is not finite`);
  }
  const shared = new Map(
    Object.entries(inputs).filter(([, input]) => input.buffer instanceof SharedArrayBuffer),
  );
  const places = new Map(overwrites.map(({ result, input }) => [result, shared.get(input)]));
  const taken = Object.entries(received).map(([name, array]) => {
    const place = places.get(name);
    if (place?.constructor !== array.constructor || place.length !== array.length) {
      return [name, array.slice()] as const;
    }
    copyBytes(bytesOf(array), bytesOf(place));
    return [name, place] as const;
  });
  return Object.fromEntries(taken);
}
