// gzip, zstd, xz and bzip2 files can each be any number of archives in a row. So an output is cut into
// blocks that are compressed side by side. The blocks' size is fixed, and so are the file's bytes.
import { fileError, LexalignError } from '../../errors.js';
import { compressBlock, PROGRAMS, type Compressor, type Ending } from './compress-block.js';
import { InTurn } from './in-turn.js';
import type { Output } from './file-output.js';
import { isInstalled } from './programs.js';

const BLOCK_BYTES = 2 ** 22;

export function compressed(
  ending: Ending,
  path: string,
  output: Output,
  { width, compress }: Compressor = { width: 1, compress: compressBlock },
): Output {
  const program = ending === 'xz' || ending === 'bz2' ? PROGRAMS[ending][0] : undefined;
  if (program && !isInstalled(program)) {
    throw new LexalignError(
      `cannot write ${path}: the ${program} program is not installed; .gz and .zst need none`,
    );
  }
  const turns = new InTurn(width);
  let isDiscarded = false;
  let block = Buffer.allocUnsafe(BLOCK_BYTES);
  let length = 0;
  let blocks = 0;

  function endBlock(): Promise<void> {
    const packed = compress(ending, block.subarray(0, length)).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
    block = Buffer.allocUnsafe(BLOCK_BYTES);
    length = 0;
    blocks = blocks + 1;
    return turns.add(packed, (bytes) => (isDiscarded ? undefined : output.write(bytes)));
  }
  return {
    async write(data) {
      const bytes = typeof data === 'string' ? Buffer.from(data) : data;
      for (let at = 0; at < bytes.length;) {
        const part = bytes.subarray(at, at + BLOCK_BYTES - length);
        block.set(part, length);
        at = at + part.length;
        length = length + part.length;
        if (length === BLOCK_BYTES) await endBlock();
      }
    },
    async commit() {
      // An empty file needs an archive too.
      if (length > 0 || blocks === 0) await endBlock();
      await turns.done;
      await output.commit();
    },
    discard() {
      isDiscarded = true;
      return output.discard();
    },
  };
}
