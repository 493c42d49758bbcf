// Receives the workers' records. Large answers arrive on other threads, to keep the main one free.
import { on } from 'node:events';
import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import type { status } from '@grpc/grpc-js';
import type { Access } from '../../proto/access.js';
import { parseAddress, type Address } from '../../proto/address.js';
import { recordsIn } from '../../proto/chunks.js';
import type { TaskRequest } from '../../proto/generated.js';
import { RpcError } from '../../proto/rpc-error.js';
import type { Answer, Progress } from '../../proto/share-records.js';
import { collectionsSoFar } from '../../src/runtime/arrays/shared-memory.js';
import { spareArray } from '../../src/runtime/arrays/spare-arrays.js';
import { builtFile } from '../../src/runtime/files/built-file.js';
import { mostThreads } from '../../src/runtime/threads/address-space.js';
import { checkRecord } from './check-answer.js';
import type { Attempt } from './task.js';

/** Fewer counts do not pay for a thread. More would pass 4 GiB, the limit of an array in a message. */
const COUNTS_FOR_A_THREAD = { least: 2 ** 21, most: 2 ** 29 - 1 };
const SUMMING_THREADS_PER_RECEIVER = 4;

export interface Call {
  address: Address;
  access: Access;
  request: TaskRequest;
  /** Arrays for the answer's counts. The main thread makes them, since it keeps account of memory. */
  room: Float64Array[];
  collections: number;
  port: MessagePort;
}

export type Received =
  { record: Progress | Answer; bytes: number } | { error: string; code?: status };

export class Receiver {
  private readonly threads = new Map<number, Worker>();
  private readonly threadCount: number;
  private calls = 0;

  constructor(
    private readonly access: Access,
    summingThreads: number,
  ) {
    const wanted = Math.ceil(summingThreads / SUMMING_THREADS_PER_RECEIVER);
    this.threadCount = Math.min(wanted, mostThreads() - summingThreads);
  }

  /** Starts an attempt on its worker, and yields the records that it sends. */
  async *records(
    { worker, task, signal }: Attempt,
    request: TaskRequest,
    onBytes: (count: number) => void,
  ): AsyncGenerator<Progress | Answer, void> {
    const { countLengths = [] } = task;
    const longest = Math.max(0, ...countLengths);
    const isLarge = longest >= COUNTS_FOR_A_THREAD.least && longest <= COUNTS_FOR_A_THREAD.most;
    if (!isLarge || this.threadCount < 1) {
      for await (const record of recordsIn(worker.connection.Run(request, signal), onBytes))
        yield checkRecord(record);
      return;
    }
    const { port1, port2: port } = new MessageChannel();
    const room = countLengths.map((length) => spareArray(Float64Array, length));
    const address = parseAddress('', worker.address);
    const call: Call = {
      address,
      access: this.access,
      request,
      room,
      port,
      collections: collectionsSoFar(),
    };
    this.nextThread().postMessage(call, [port]);
    try {
      const messages = on(port1, 'message', { signal, close: ['close'] });
      for await (const [received] of messages as AsyncIterable<[Received]>) {
        if ('error' in received) {
          const { error, code } = received;
          throw code === undefined ? new Error(error) : new RpcError(code, error);
        }
        onBytes(received.bytes);
        yield received.record;
      }
    } finally {
      port1.close();
    }
  }

  private nextThread(): Worker {
    const number = this.calls++ % this.threadCount;
    let thread = this.threads.get(number);
    if (!thread) {
      thread = new Worker(builtFile('bundle/receiver.cjs'), { execArgv: [] });
      // A thread that dies closes its ports, so its attempts fail and are made again.
      thread.on('error', () => this.threads.delete(number)).unref();
      this.threads.set(number, thread);
    }
    return thread;
  }
}
