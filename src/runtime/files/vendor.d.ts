/** scripts/build-vendor.js makes it. */
declare module '#dist/vendor/zstd.cjs' {
  type CFunction = 'malloc' | 'free' | `ZSTD_${'createDCtx' | 'freeDCtx' | 'decompressStream'}`;
  type Decoder = Record<CFunction, (...args: number[]) => number>;
  const zstd: {
    loadCompressor: () => Promise<(bytes: Uint8Array) => Uint8Array>;
    loadDecoder: () => Promise<Decoder & { memory: { buffer: ArrayBuffer } }>;
  };
  export = zstd;
}
