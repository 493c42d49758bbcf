export const ENDINGS = ['gz', 'zst', 'xz', 'bz2'] as const;
export type Ending = (typeof ENDINGS)[number];

/** Without -T1, the bytes would depend on the version of xz and on the cores. */
export const PROGRAMS = { xz: ['xz', '-c', '-T1'], bz2: ['bzip2', '-c'] } as const;

/** Compresses up to `width` blocks at once. */
export interface Compressor {
  readonly width: number;
  readonly compress: typeof compressBlock;
}

let zstd: Promise<(bytes: Uint8Array) => Uint8Array> | undefined;

/** One whole archive, in memory of its own. */
export async function compressBlock(ending: Ending, bytes: Uint8Array): Promise<Uint8Array> {
  if (ending === 'gz') return new Uint8Array((await import('node:zlib')).gzipSync(bytes));
  if (ending === 'zst') return new Uint8Array((await (zstd ??= loadZstd()))(bytes));
  const { execFileSync } = await import('node:child_process');
  const [program, ...flags] = PROGRAMS[ending];
  const options = { input: bytes, maxBuffer: Infinity, stdio: 'pipe' } as const;
  return new Uint8Array(execFileSync(program, flags, options));
}

async function loadZstd(): Promise<(bytes: Uint8Array) => Uint8Array> {
  return (await import('#dist/vendor/zstd.cjs')).loadCompressor();
}
