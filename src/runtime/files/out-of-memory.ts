// Rewords a failed allocation, so that it names the limit that it met.
import { errorCode, LexalignError } from '../../errors.js';
import { addressLimitBytes, cgroupLimits } from './machine-limits.js';

const CODES = /^(ENOMEM|ERR_MEMORY_ALLOCATION_FAILED|ERR_WORKER_(OUT_OF_MEMORY|INIT_FAILED))$/;
const MESSAGES = /Array buffer allocation failed|WebAssembly\.\w+\(\): Out of memory|\(OOM\)/;

class OutOfMemoryError extends LexalignError {}

/** Any other error comes back as it is. */
export function explainMemory(error: unknown): unknown {
  return isOutOfMemory(error) ? outOfMemory(undefined, error) : error;
}

export function throwExplained(error: unknown): never {
  throw explainMemory(error);
}

export function outOfMemory(fix = 'use fewer threads', cause?: unknown): LexalignError {
  const limit = limitInForce();
  const message = limit
    ? `out of memory under ${limit}; raise it, or ${fix}`
    : `out of memory; free some, or ${fix}`;
  return new OutOfMemoryError(message, { cause });
}

function limitInForce(): string | undefined {
  const address = addressLimitBytes();
  if (address < Infinity) return `the address-space limit of ${inGiB(address)} (ulimit -v)`;
  const { memoryBytes } = cgroupLimits();
  return memoryBytes < Infinity ? `the cgroup's memory limit of ${inGiB(memoryBytes)}` : undefined;
}

function inGiB(bytes: number): string {
  return `${Number((bytes / 2 ** 30).toFixed(2))} GiB`;
}

function isOutOfMemory(error: unknown): boolean {
  if (!(error instanceof Error) || error instanceof OutOfMemoryError) return false;
  if (error instanceof LexalignError) return isOutOfMemory(error.cause);
  // The kernels' allocator traps when their memory cannot grow.
  if (error.message === 'unreachable') return addressLimitBytes() < Infinity;
  return CODES.test(errorCode(error) ?? '') || MESSAGES.test(error.message);
}
