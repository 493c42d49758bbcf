// Calls a worker's `Run` for the coordinator's main thread, and posts the checked records back.
import { parentPort } from 'node:worker_threads';
import { recordsIn } from '../../proto/chunks.js';
import { connect } from '../../proto/connection.js';
import { RpcError } from '../../proto/rpc-error.js';
import { errorMessage } from '../../src/errors.js';
import { collectGarbage, followCollections } from '../../src/runtime/arrays/shared-memory.js';
import { giveBack } from '../../src/runtime/arrays/spare-arrays.js';
import { checkRecord } from './check-answer.js';
import type { Call, Received } from './receiver.js';

const IDLE_MS = 3000;

async function receive({ address, access, request, room, port }: Call): Promise<void> {
  // The answer's counts are then read into these.
  room.forEach(giveBack);
  const post = (message: Received): void => port.postMessage(message);
  const closed = new AbortController();
  port.on('close', () => closed.abort()).start();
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
    // Spare arrays are held only weakly, so this use keeps them until now.
    room.length = 0;
    connection.close();
    port.close();
  }
}

// A shared array is freed only once every thread that saw it has collected.
const idleTimer = setTimeout(collectGarbage, IDLE_MS);
parentPort?.on('message', (call: Call) => {
  followCollections(call.collections);
  void receive(call).then(() => idleTimer.refresh());
});
