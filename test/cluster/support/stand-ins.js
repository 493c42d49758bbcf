import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { built } from '../../support/cli.js';

const { connect } = built('proto/connection.js');
const { serve } = built('proto/server.js');

const preloading = (name) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(fileURLToPath(new URL(name, import.meta.url)))}`,
});

/** The environment of a process that takes itself for lexalign 99.0.0. */
export const LATER_RELEASE = preloading('later-release.cjs');

/** That of one which is killed once it uses so much memory. */
export const cappedAt = (megabytes) => ({
  ...preloading('memory-cap.cjs'),
  MEMORY_CAP_MB: String(megabytes),
});

/** That of one which says that it has so much memory, and can use more. */
export const withMemoryOf = (bytes) => ({
  ...preloading('total-memory.cjs'),
  TOTAL_MEMORY_BYTES: String(bytes),
});

/** That of one which says that it has ICU 1.0, and takes every letter for a word. */
export const OTHER_ICU = preloading('other-icu.cjs');

/** That of one which freezes at its first file of links, once it is written or just as it is renamed. */
export const freezingAt = (step) => ({ ...preloading('freeze.cjs'), FREEZE_AT: step });

/** A real gRPC server with the test's own methods, and a connection to it. */
export async function serverWith(service, handlers) {
  const server = await serve(service, handlers, { host: '127.0.0.1', port: 0 }, {});
  const rpc = connect(service, server.address, {});
  onTestFinished(() => {
    rpc.close();
    return server.close(0);
  });
  return { address: server.address, rpc };
}

/** A log, and the entries that it gets. */
export function keptLog() {
  const entries = [];
  return { log: pino({}, { write: (line) => entries.push(JSON.parse(line)) }), entries };
}

export async function gather(items) {
  const gathered = [];
  for await (const item of items) gathered.push(item);
  return gathered;
}
