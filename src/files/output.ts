import { constants, rmSync, type Stats } from 'node:fs';
import { access, open, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorCode, fileError, LexalignError } from '../errors.js';
import { uniqueName } from './unique-name.js';

export interface Output {
  write(data: Uint8Array | string): Promise<void>;
  /** Makes what was written appear under the file's name. */
  commit(): Promise<void>;
  /** Drops what was written. After `commit` it does nothing. */
  discard(): Promise<void>;
}

const unfinishedFiles = new Set<string>();
process.on('exit', () => {
  for (const path of unfinishedFiles) rmSync(path, { force: true });
});

/** Opens a file that appears whole or not at all; `-` is standard output. Fails now if it would later. */
export async function openOutput(path: string): Promise<Output> {
  return compressedByName(path, await openFile(path, true));
}

/** Like `openOutput`, for a log: the file appears at the first write, and grows in place. */
export async function openLog(path: string): Promise<Output> {
  return compressedByName(path, await openFile(path, false));
}

/** A model is read in place, so it is never compressed, whatever its name. */
export async function openUncompressed(path: string): Promise<Output> {
  return openFile(path, true);
}

async function compressedByName(path: string, output: Output): Promise<Output> {
  const ending = /\.(gz|zst|xz)$/.exec(path)?.[1];
  return ending
    ? (await import('./compressed-output.js')).compressed(ending, path, output)
    : output;
}

/** Runs `write`, and commits the file if it succeeds. */
export async function withOutput<T>(
  path: string,
  write: (output: Output) => Promise<T>,
  open = openOutput,
): Promise<T> {
  const output = await open(path);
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

async function openFile(path: string, atomic: boolean): Promise<Output> {
  if (path === '-' || path === '/dev/stdout')
    return streamOutput(process.stdout, 'standard output');
  if (path === '/dev/stderr') return streamOutput(process.stderr, 'standard error');
  try {
    const existing = await stat(path).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error;
      return undefined;
    });
    if (existing?.isDirectory() || /(^|\/)$/.test(path)) {
      throw new LexalignError(`cannot write ${path}: it is a folder`);
    }
    if (existing) await access(path, constants.W_OK);
    // A device or a named pipe cannot be replaced by renaming.
    if (existing && !existing.isFile()) return new FileOutput(path, path);
    const target = existing ? await realpath(path) : path;
    const draft = join(dirname(target), `.lexalign-${uniqueName()}.tmp`);
    await (await open(draft, 'wx')).close();
    await rm(draft);
    return new FileOutput(path, target, atomic ? draft : undefined, existing);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

class FileOutput implements Output {
  private file: Promise<FileHandle> | undefined;

  constructor(
    private readonly name: string,
    private readonly target: string,
    private readonly draft?: string,
    private readonly replaced?: Stats,
  ) {}

  async write(data: Uint8Array | string): Promise<void> {
    await this.use((file) => file.writeFile(data));
  }

  async commit(): Promise<void> {
    await this.use(async (file) => {
      if (this.draft === undefined) return file.close();
      if (this.replaced) await file.chmod(this.replaced.mode);
      await file.sync();
      await file.close();
      await rename(this.draft, this.target);
      unfinishedFiles.delete(this.draft);
    });
  }

  async discard(): Promise<void> {
    await this.file?.then((file) => file.close()).catch(() => undefined);
    if (this.draft && unfinishedFiles.delete(this.draft)) await rm(this.draft, { force: true });
  }

  private async use(action: (file: FileHandle) => Promise<void>): Promise<void> {
    try {
      if (this.draft && !this.file) unfinishedFiles.add(this.draft);
      await action(await (this.file ??= open(this.draft ?? this.target, 'w')));
    } catch (error) {
      throw fileError('write', this.name, error);
    }
  }
}

function streamOutput(stream: NodeJS.WritableStream, name: string): Output {
  return {
    write: (data) =>
      new Promise((resolve, reject) => {
        stream.write(data, (error) => {
          if (error) reject(fileError('write', name, error));
          else resolve();
        });
      }),
    commit: () => Promise.resolve(),
    discard: () => Promise.resolve(),
  };
}
