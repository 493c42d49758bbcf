// Calls a worker's `Run` for the coordinator's main thread, and posts the checked records back.
import { parentPort } from 'node:worker_threads';
import { recordsIn } from '../../proto/chunks.js';
import { connect } from '../../proto/connection.js';
import { RpcError } from '../../proto/rpc-error.js';
import { errorMessage } from '../../src/errors.js';
import { collectGarbage } from '../../src/runtime/arrays/shared-memory.js';
import { giveBack } from '../../src/runtime/arrays/spare-arrays.js';
import { checkRecord } from './check-answer.js';
import type { Call, Received } from './receiver.js';

async function receive({ address, access, request, room, port }: Call): Promise<void> {
  const post = (message: Received): void => port.postMessage(message);
  const closed = new AbortController();
  port.on('close', () => closed.abort()).start();
  // The record's arrays are then read into these.
  room.forEach(giveBack);
  const connection = connect('Worker', address, access);
  try {
    let bytes = 0;
    const chunks = connection.Run(request, closed.signal);
    for await (const record of recordsIn(chunks, (count) => (bytes += count))) {
      post({ record: checkRecord(record), bytes });
      bytes = 0;
    }
  } catch (error) {
    post({ error: errorMessage(error), code: error instanceof RpcError ? error.code : undefined });
  } finally {
    connection.close();
    port.close();
    room.length = 0;
  }
}

// A shared array is freed only once every thread that saw it has collected.
parentPort?.on(
  'message',
  (call: Call) => void receive(call).then(() => setImmediate(collectGarbage)),
);
