import { status } from '@grpc/grpc-js';
import { z } from 'zod';
import { joinChunks, toChunks } from '../proto/chunks.js';
import type { Connection } from '../proto/connection.js';
import type { Chunk, Overwrite, TaskRequest } from '../proto/generated.js';
import { hasStatus, invalid, RpcError } from '../proto/rpc-error.js';
import { validate } from '../proto/validate.js';
import type { Arrays, NumberArray } from '../src/arrays/arrays.js';
import { BytePool } from '../src/arrays/byte-pool.js';
import { pack, unpack } from '../src/arrays/pack.js';
import type { Runner } from '../src/em/runner.js';
import { errorMessage } from '../src/errors.js';
import type { BlockCache, HeldBlock } from './block-cache.js';

const NAME = z.string().min(1).max(200);
const REQUEST = z.object({
  attempt: NAME,
  kernel: NAME,
  settings: z.string(),
  blocks: z.array(NAME).max(1024),
  scope: NAME,
});

/** Fetches what a task needs from the coordinator, and runs it on this machine's threads. */
export class TaskRunner {
  readonly buffers = new BytePool();
  inHand = 0;

  constructor(
    private readonly coordinator: Connection<'Coordinator'>,
    private readonly cache: BlockCache,
    private readonly threads: Runner,
  ) {}

  async *run(request: TaskRequest, signal: AbortSignal): AsyncGenerator<Partial<Chunk>, void> {
    const { attempt, kernel } = validate('task', REQUEST, request);
    const settings = parseSettings(request.settings);
    const held: HeldBlock[] = [];
    const loan = this.buffers.loan();
    this.inHand++;
    try {
      for (const id of request.blocks) {
        held.push(this.cache.hold(id) ?? (await this.fetchBlock(request, id, signal)));
      }
      const chunks = this.coordinator.FetchInputs({ attempt }, signal);
      const inputs = unpack((await joinChunks(chunks, loan.allocate)).bytes);
      signal.throwIfAborted();
      const blocks = held.map(({ block }) => block);
      const result = await this.threads.run({ kernel, settings, blocks, inputs });
      yield* toChunks(pack(result), { overwrites: overwritesOf(result, inputs) });
    } catch (error) {
      // The coordinator has given up this attempt, so nothing is wrong with the task.
      if (!hasStatus(error, status.NOT_FOUND)) throw error;
      throw new RpcError(status.CANCELLED, errorMessage(error));
    } finally {
      this.inHand--;
      loan.end();
      for (const block of held) block.release();
    }
  }

  private fetchBlock(
    { attempt, scope }: TaskRequest,
    block: string,
    signal: AbortSignal,
  ): Promise<HeldBlock> {
    return this.buffers.lend(async (allocate) => {
      const chunks = this.coordinator.FetchBlock({ attempt, block }, signal);
      return this.cache.add(scope, block, (await joinChunks(chunks, allocate)).bytes);
    });
  }
}

function parseSettings(json: string): unknown {
  try {
    return json === '' ? undefined : JSON.parse(json);
  } catch {
    throw invalid("a task's settings are not JSON");
  }
}

/** A shared buffer comes back from a thread as a new object, so an input is known by its place. */
function overwritesOf(result: Arrays, inputs: Arrays): Overwrite[] {
  const placeOf = ({ buffer, byteOffset, length, constructor }: NumberArray): string =>
    [buffer.constructor.name, buffer.byteLength, byteOffset, length, constructor.name].join();
  const inputAt = new Map(Object.entries(inputs).map(([name, array]) => [placeOf(array), name]));
  return Object.entries(result).flatMap(([name, array]) => {
    const input = inputAt.get(placeOf(array));
    return input === undefined ? [] : [{ result: name, input }];
  });
}
