import { writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { errorCode, fileError, UsageError } from '../../errors.js';
import { ENDINGS, type Compressor, type Ending } from './compress-block.js';
import { hasOpenFiles, openFile, type Output, type Writer } from './file-output.js';
import { STDERR, STDOUT, writeStandard, type StandardStream } from './standard-streams.js';

const LONG_ENDINGS: Partial<Record<string, Ending>> = { gzip: 'gz', zstd: 'zst', bzip2: 'bz2' };
/** Formats that lexalign cannot write. Plain text under such a name would fail in the next program. */
const OTHER_ARCHIVES = /\.(zip|7z|rar|lz4|lzma|lz|tgz|tar(\.\w+)?|xlsx|parquet)$/i;

export type { Output, Writer };

/** Opens a file that appears whole or not at all; `-` is standard output. Fails now if it would later. */
export async function openOutput(
  path: string,
  compressor?: Compressor,
  writer?: Writer,
): Promise<Output> {
  return compressedByName(path, await openPath(path, true, writer), compressor);
}

/** Like `openOutput`, for a log: the file appears at the first write, and grows in place. */
export async function openLog(path: string): Promise<Output> {
  return compressedByName(path, await openPath(path, false));
}

/** Writes to a file that another thread has opened, and may close once this output is discarded. */
export function borrowOutput(path: string, fd: number, compressor: Compressor): Promise<Output> {
  let isOpen = true;
  const output: Output = {
    write: (data) =>
      Promise.resolve()
        .then(() => (isOpen ? writeFileSync(fd, data) : undefined))
        .catch((error: unknown) => Promise.reject(fileError('write', path, error))),
    commit: () => Promise.resolve(),
    discard: () => Promise.resolve(void (isOpen = false)),
  };
  return compressedByName(path, output, compressor);
}

async function compressedByName(
  path: string,
  output: Output,
  compressor?: Compressor,
): Promise<Output> {
  const spelled = extname(path).slice(1).toLowerCase();
  const ending = ENDINGS.find((name) => name === spelled || name === LONG_ENDINGS[spelled]);
  if (!ending) return output;
  try {
    return (await import('./compressed-output.js')).compressed(ending, path, output, compressor);
  } catch (error) {
    await output.discard();
    throw error;
  }
}

/** Runs `write`, and commits the file if it succeeds. */
export async function withOutput<T>(
  path: string,
  write: (output: Output) => Promise<T>,
  compressor?: Compressor,
  writer?: Writer,
): Promise<T> {
  const output = await openOutput(path, compressor, writer);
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
  output: Pick<Output, 'write'>,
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

async function openPath(path: string, atomic: boolean, writer?: Writer): Promise<Output> {
  if (path === '-' || path === '/dev/stdout') return standardOutput(STDOUT, 'standard output');
  if (path === '/dev/stderr') return standardOutput(STDERR, 'standard error');
  const other = OTHER_ARCHIVES.exec(path)?.[0];
  if (other) {
    const known = ENDINGS.map((ending) => `.${ending}`).join(', ');
    throw new UsageError(`cannot write ${path}: it would not be a ${other} file; use ${known}`);
  }
  return openFile(path, atomic, writer);
}

/** A reader that has had enough, such as `head`, ends the command unless it has files to finish. */
function standardOutput(stream: StandardStream, name: string): Output {
  let isUnread = false;
  return {
    write: (data) =>
      new Promise((resolve, reject) => {
        const done = (error?: unknown): void => {
          isUnread ||= errorCode(error) === 'EPIPE' && hasOpenFiles();
          if (error && !isUnread) reject(fileError('write', name, error));
          else resolve();
        };
        if (isUnread) done();
        else writeStandard(stream, data, done);
      }),
    commit: () => Promise.resolve(),
    discard: () => Promise.resolve(),
  };
}
