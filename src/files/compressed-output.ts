import { PassThrough, pipeline } from 'node:stream';
import { createGzip } from 'node:zlib';
import { fileError, LexalignError } from '../errors.js';
import type { Output } from './output.js';
import { isInstalled, throughProgram } from './programs.js';

type Bytes = AsyncIterable<Uint8Array>;

/** Writes through the compressor that a file name's `ending` asks for. */
export function compressed(ending: string, path: string, output: Output): Output {
  if (ending === 'xz' && !isInstalled('xz')) {
    throw new LexalignError(
      `cannot write ${path}: the xz program is not installed; .gz and .zst need none`,
    );
  }
  const plain = new PassThrough();
  const drain = async (): Promise<void> => {
    try {
      for await (const bytes of pack(ending, plain)) await output.write(bytes);
    } catch (error) {
      throw fileError('write', path, error);
    }
  };
  let drained: Promise<void> | undefined;
  const start = (): Promise<void> => (drained ??= drain());
  return {
    write: (data) =>
      Promise.race([
        start(),
        new Promise<void>((resolve) => plain.write(data, (error) => !error && resolve())),
      ]),
    async commit() {
      plain.end();
      await start();
      await output.commit();
    },
    async discard() {
      plain.destroy();
      await drained?.catch(() => undefined);
      await output.discard();
    },
  };
}

function pack(ending: string, plain: Bytes): Bytes {
  if (ending === 'gz') return pipeline(plain, createGzip(), () => undefined);
  return ending === 'xz' ? throughProgram('xz', ['-c'], plain) : zstdFrames(plain);
}

/** A zstd file is any number of frames, so each batch is one. An empty file needs one too. */
async function* zstdFrames(plain: Bytes): Bytes {
  const { compress, init } = await import('@bokuweb/zstd-wasm');
  await init();
  yield compress(new Uint8Array(0));
  for await (const bytes of plain) yield compress(bytes);
}
