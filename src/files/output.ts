import { fileError } from '../errors.js';
import { ENDINGS, type Compressor } from './compress-block.js';
import { openFile } from './file-output.js';
import { STDERR, STDOUT, writeStandard, type StandardStream } from './standard-streams.js';

export interface Output {
  write(data: Uint8Array | string): Promise<void>;
  /** Makes what was written appear under the file's name. */
  commit(): Promise<void>;
  /** Drops what was written. After `commit` it does nothing. */
  discard(): Promise<void>;
}

/** Opens a file that appears whole or not at all; `-` is standard output. Fails now if it would later. */
export async function openOutput(path: string, compressor?: Compressor): Promise<Output> {
  return compressedByName(path, await openPath(path, true), compressor);
}

/** Like `openOutput`, for a log: the file appears at the first write, and grows in place. */
export async function openLog(path: string): Promise<Output> {
  return compressedByName(path, await openPath(path, false));
}

async function compressedByName(
  path: string,
  output: Output,
  compressor?: Compressor,
): Promise<Output> {
  const ending = ENDINGS.find((name) => path.endsWith(`.${name}`));
  return ending
    ? (await import('./compressed-output.js')).compressed(ending, path, output, compressor)
    : output;
}

/** Runs `write`, and commits the file if it succeeds. */
export async function withOutput<T>(
  path: string,
  write: (output: Output) => Promise<T>,
  compressor?: Compressor,
): Promise<T> {
  const output = await openOutput(path, compressor);
  try {
    const result = await write(output);
    await output.commit();
    return result;
  } finally {
    await output.discard();
  }
}

const BATCH_CHARACTERS = 2 ** 18;

/** Writes many short strings in few calls. */
export async function writeAll(
  output: Output,
  texts: Iterable<string>,
  encoding?: BufferEncoding,
): Promise<void> {
  let batch = '';
  for (const text of texts) {
    batch += text;
    if (batch.length < BATCH_CHARACTERS) continue;
    await output.write(Buffer.from(batch, encoding));
    batch = '';
  }
  await output.write(Buffer.from(batch, encoding));
}

async function openPath(path: string, atomic: boolean): Promise<Output> {
  if (path === '-' || path === '/dev/stdout') return standardOutput(STDOUT, 'standard output');
  if (path === '/dev/stderr') return standardOutput(STDERR, 'standard error');
  return openFile(path, atomic);
}

function standardOutput(stream: StandardStream, name: string): Output {
  return {
    write: (data) =>
      new Promise((resolve, reject) => {
        writeStandard(stream, data, (error) => {
          if (error) reject(fileError('write', name, error));
          else resolve();
        });
      }),
    commit: () => Promise.resolve(),
    discard: () => Promise.resolve(),
  };
}
