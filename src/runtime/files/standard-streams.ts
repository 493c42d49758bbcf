import { writeFileSync } from 'node:fs';
import { Socket } from 'node:net';

export const [STDOUT, STDERR] = ['stdout', 'stderr'] as const;
export type StandardStream = typeof STDOUT | typeof STDERR;

/** Whether a pipe has been opened by its name. A call on one can wait for ever. */
export const namedPipes = { areOpen: false };

function ignore(): void {
  // A failed write reaches its own callback; a listener keeps it from also being thrown.
}

/** For messages. Results go through `openOutput('-')`, which turns a failed write into an error. */
export function writeStandard(
  name: StandardStream,
  data: Uint8Array | string,
  done: (error?: unknown) => void = ignore,
): void {
  const stream: NodeJS.WritableStream & { fd: number } = process[name];
  if (stream instanceof Socket) {
    // Each thread's pipe has a listener here too, and past ten Node would warn of a leak.
    const most = stream.getMaxListeners();
    stream.setMaxListeners(0).off('error', ignore).on('error', ignore).setMaxListeners(most);
    stream.write(data, done);
    return;
  }
  // To a file, Node's stream writes what fits, and loses the error of the rest.
  try {
    writeFileSync(stream.fd, data);
    done();
  } catch (error) {
    done(error);
  }
}
