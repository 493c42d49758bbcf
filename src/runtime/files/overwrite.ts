import { fstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../errors.js';

type Paths = readonly (string | undefined)[];

const STDIN = 0;
const STDOUT = 1;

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
  const taken = new Set(inputs.map((path) => identify(path, STDIN)));
  for (const path of outputs) {
    const identity = identify(path, STDOUT);
    if (path === undefined || identity === undefined) continue;
    if (taken.has(identity)) {
      throw new UsageError(
        `writing ${path === '-' ? 'standard output' : path} would overwrite another file of this command`,
      );
    }
    taken.add(identity);
  }
}

/** Undefined for what cannot be overwritten, such as a pipe. The shell may have made `-` a file. */
function identify(path: string | undefined, standard: number): string | undefined {
  if (path === undefined || path === '/dev/stderr') return undefined;
  const isStandard = ['-', '/dev/stdin', '/dev/stdout'].includes(path);
  try {
    const options = { bigint: true } as const;
    const file = isStandard ? fstatSync(standard, options) : statSync(path, options);
    return file.isFile() ? `${file.dev}:${file.ino}` : undefined;
  } catch {
    return isStandard ? undefined : resolve(path);
  }
}
