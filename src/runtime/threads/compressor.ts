import { compressBlock, type Compressor, type Ending } from '../files/compress-block.js';
import { defineKernel } from '../kernels/kernel.js';
import type { ThreadPool } from './thread-pool.js';

/** Less than this is not worth starting a thread for. */
const LEAST_BYTES = 2 ** 18;

const compressOnThread = defineKernel('compress-block', (ending: Ending, bytes: Uint8Array) =>
  compressBlock(ending, bytes),
);

export function compressorOn(pool: ThreadPool): Compressor {
  return {
    width: pool.count,
    compress: (ending, bytes) =>
      pool.threadsFor(bytes.length / LEAST_BYTES).call(compressOnThread, ending, bytes),
  };
}
