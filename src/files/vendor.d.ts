/** scripts/build-vendor.js makes it. */
declare module '#dist/vendor/zstd.cjs' {
  const zstd: { loadCompressor: () => Promise<(bytes: Uint8Array) => Uint8Array> };
  export = zstd;
}
