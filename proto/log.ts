import { destination, pino, stdTimeFunctions, type Logger } from 'pino';

export type Log = Logger;

/** JSON Lines on standard error. `onLine` also hears each. */
export function createLog(role: string, onLine?: (line: string) => void): Log {
  const stderr = destination({ dest: 2, sync: true });
  // A log that cannot be written is no reason to stop a run.
  stderr.on('error', () => undefined);
  const write = (line: string): void => {
    stderr.write(line);
    onLine?.(line);
  };
  return pino(
    {
      base: { role, pid: process.pid },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write },
  );
}
