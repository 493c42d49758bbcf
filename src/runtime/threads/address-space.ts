// How threads fit under `ulimit -v`, which counts address space that is reserved and never used.
//
// V8 reserves 10 GiB for each WebAssembly memory, so that it need not check bounds. Told to check
// them, it reserves as much as the memory may grow to, and takes whatever is left if that is less.
import type { ResourceLimits } from 'node:worker_threads';
import { addressLimitBytes, freeAddressBytes } from '../files/machine-limits.js';
import { outOfMemory } from '../files/out-of-memory.js';

export const CHECK_BOUNDS = '--disable-wasm-trap-handler';

const MIB = 2 ** 20;
const PAGE_BYTES = 2 ** 16;
const UNCHECKED_BYTES = 10 * 2 ** 30;
/** What Node reserves before it has done anything. */
const NODE_BYTES = 700 * MIB;
/** A thread's code, stack and heap. */
const THREAD_BYTES = 64 * MIB;
/** A memory that takes any partition of ordinary sentences, and the bounds for one. */
const [USUAL_BYTES, LEAST_BYTES, MOST_BYTES] = [256 * MIB, 64 * MIB, 2048 * MIB];
/** The main thread has a memory too, and so has zstd or the solver of linear programs. */
const OTHER_MEMORIES = 2;

/** The flags that Node needs to run `wanted` threads under `limit`, or as many of them as can fit. */
export function nodeFlagsFor(wanted: number, limit: number): string[] {
  if (threadsWithin(limit, UNCHECKED_BYTES) >= wanted) return [];
  const threads = Math.max(1, Math.min(wanted, threadsWithin(limit, USUAL_BYTES)));
  const share = roomForThreads(limit) / (threads + OTHER_MEMORIES) - THREAD_BYTES;
  const pages = Math.floor(Math.max(LEAST_BYTES, Math.min(MOST_BYTES, share)) / PAGE_BYTES);
  return [CHECK_BOUNDS, `--wasm-max-mem-pages=${pages}`];
}

/** Infinity without a limit. */
export function mostThreads(): number {
  return Math.max(1, threadsWithin(addressLimitBytes(), memoryBytes()));
}

/** Piscina's options for up to `count` threads. V8 would abort if one found no room to start in. */
export function threadOptions(count: number): {
  minThreads?: number;
  maxThreads: number;
  resourceLimits?: ResourceLimits;
} {
  // Kernels keep few objects, and a small nursery frees their arrays sooner.
  const resourceLimits = { maxYoungGenerationSizeMb: 6 };
  const free = freeAddressBytes();
  if (free === Infinity) return { maxThreads: count, resourceLimits };
  const fitting = Math.floor((free - THREAD_BYTES) / (memoryBytes() + THREAD_BYTES));
  if (fitting < 1) throw outOfMemory(remedy());
  const threads = Math.min(count, fitting);
  // They start now, while the room is known to be there. Each would reserve 512 MiB for its code.
  return {
    minThreads: threads,
    maxThreads: threads,
    resourceLimits: { ...resourceLimits, codeRangeSizeMb: 32 },
  };
}

/** The other half is for the corpus and the tables. */
function roomForThreads(limit: number): number {
  return (limit - NODE_BYTES) / 2;
}

function threadsWithin(limit: number, memory: number): number {
  return Math.floor(roomForThreads(limit) / (memory + THREAD_BYTES)) - OTHER_MEMORIES;
}

function nodeFlags(): string {
  return `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
}

/** What each WebAssembly memory of this process reserves. */
function memoryBytes(): number {
  if (!nodeFlags().includes(CHECK_BOUNDS)) return UNCHECKED_BYTES;
  return PAGE_BYTES * Number(/--wasm-max-mem-pages=(\d+)/.exec(nodeFlags())?.[1] ?? 2 ** 16);
}

function remedy(): string {
  return nodeFlags().includes(CHECK_BOUNDS) ? 'use less text' : `start Node with ${CHECK_BOUNDS}`;
}
