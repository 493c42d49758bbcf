export const [STDOUT, STDERR] = ['stdout', 'stderr'] as const;
export type StandardStream = typeof STDOUT | typeof STDERR;

function ignore(): void {
  // A failed write reaches its own callback; a listener keeps it from also being thrown.
}

export function writeStandard(
  name: StandardStream,
  data: Uint8Array | string,
  done?: (error?: Error | null) => void,
): void {
  const stream = process[name];
  if (!stream.listeners('error').includes(ignore)) {
    // Each thread's pipe has a listener here too, and past ten Node would warn of a leak.
    const most = stream.getMaxListeners();
    stream.setMaxListeners(0).on('error', ignore).setMaxListeners(most);
  }
  stream.write(data, done);
}
