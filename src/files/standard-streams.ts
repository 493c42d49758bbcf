// Loading Node's streams would show in the time of a small run, so the first bytes go without them.
import { fstatSync, writeSync } from 'node:fs';

export const [STDOUT, STDERR] = [1, 2] as const;
export type Descriptor = typeof STDOUT | typeof STDERR;

/** A Windows console needs the stream for all text beyond ASCII. */
const IS_WINDOWS = process.platform === 'win32';
/** Any pipe holds this much. A write that had to wait for its reader would keep signals out. */
const DIRECT_BYTES = 4096;

const directBytesLeft = { [STDOUT]: 0, [STDERR]: 0 };

/** For the command. A program that uses the library may have text waiting in the streams. */
export function bypassStreamsAtFirst(): void {
  if (!IS_WINDOWS) directBytesLeft[STDOUT] = directBytesLeft[STDERR] = DIRECT_BYTES;
}

function ignore(): void {
  // A failed write reaches its own callback; a listener keeps it from also being thrown.
}

function standardStream(fd: Descriptor): NodeJS.WriteStream {
  directBytesLeft[fd] = 0;
  const stream = fd === STDOUT ? process.stdout : process.stderr;
  if (stream.listeners('error').includes(ignore)) return stream;
  // Each thread's pipe has a listener here too, and past ten Node would warn of a leak.
  const most = stream.getMaxListeners();
  return stream.setMaxListeners(0).on('error', ignore).setMaxListeners(most);
}

export function isTerminal(fd: Descriptor): boolean {
  return (IS_WINDOWS || fstatSync(fd).isCharacterDevice()) && standardStream(fd).isTTY;
}

export function writeStandard(
  fd: Descriptor,
  data: Uint8Array | string,
  done?: (error?: Error | null) => void,
): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  const written = bytes.length <= directBytesLeft[fd] ? writeDirectly(fd, bytes) : 0;
  if (written === bytes.length) done?.();
  else standardStream(fd).write(bytes.subarray(written), done);
}

/** Returns how much it wrote. After a failure the stream tries, and waits or reports the cause. */
function writeDirectly(fd: Descriptor, bytes: Uint8Array): number {
  directBytesLeft[fd] -= bytes.length;
  try {
    return writeSync(fd, bytes);
  } catch {
    return 0;
  }
}
