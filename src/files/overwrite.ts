import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../errors.js';

type Paths = readonly (string | undefined)[];

/**
 * Refuses an output that is also an input or another output, under whatever name, and two files
 * that would share a standard stream.
 */
export function refuseOverwrite(inputs: Paths, outputs: Paths): void {
  if (inputs.filter((path) => path === '-' || path === '/dev/stdin').length > 1) {
    throw new UsageError('only one file can be standard input');
  }
  if (outputs.filter((path) => path === '-' || path === '/dev/stdout').length > 1) {
    throw new UsageError('only one file can be standard output; give the links a file with -o');
  }
  const taken = new Set(inputs.map(identify));
  for (const path of outputs) {
    const identity = identify(path);
    if (path === undefined || identity === undefined) continue;
    if (taken.has(identity)) {
      throw new UsageError(`writing ${path} would overwrite another file of this command`);
    }
    taken.add(identity);
  }
}

/** Undefined for what cannot be overwritten, such as a pipe or a device. */
function identify(path: string | undefined): string | undefined {
  if (path === undefined || path === '-' || path.startsWith('/dev/std')) return undefined;
  try {
    const file = statSync(path, { bigint: true });
    return file.isFile() ? `${file.dev}:${file.ino}` : undefined;
  } catch {
    return resolve(path);
  }
}
