// From what the user gave to `--encoder` to the encoder's files.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileError, mention, quote, UsageError } from '../errors.js';
import { Memo } from '../runtime/threads/memo.js';
import type { EncoderChoice } from './choice.js';
import { coreSecondsPerByte, readConfig } from './config.js';
import { FILES, lacks, snapshotOf } from './hub.js';
import { loadRuntime } from './runtime.js';

export interface Choosing {
  /** Hears how far a download is. */
  onDownload?: (message: string) => void;
  /** Hears about how long one core will take for a byte of text. */
  onEstimate?: (seconds: number) => void;
  /** Set where others will encode, so that this process needs no runtime. */
  isRemote?: boolean;
}

const HUB_NAME = /^(\w[\w.-]*(?:\/\w[\w.-]*)?)(?:@(\w[\w.-]*))?$/;

const digests = new Memo<string, string>();

/** `given` is a folder, or else a name on the hub with an optional `@REVISION`, which is downloaded once. */
export async function chooseEncoder(
  given: unknown,
  { onDownload, onEstimate, isRemote }: Choosing = {},
): Promise<EncoderChoice & { folder: string }> {
  if (typeof given !== 'string')
    throw new UsageError(`${mention('encoder')} must be a name or a path`);
  if (!isRemote) loadRuntime();
  const { name, folder } = await find(given, onDownload);
  const config = readConfig(name, folder);
  onEstimate?.(coreSecondsPerByte(config));
  return { name, folder, digest: await digestOf(join(folder, FILES.weights)) };
}

async function find(
  given: string,
  onDownload: Choosing['onDownload'],
): Promise<{ name: string; folder: string }> {
  if (existsSync(given) && statSync(given).isDirectory()) {
    const missing = Object.values(FILES).find((file) => !existsSync(join(given, file)));
    if (missing) throw lacks(given, missing);
    return { name: resolve(given), folder: resolve(given) };
  }
  const match = HUB_NAME.exec(given);
  if (!match) {
    throw new UsageError(
      `the encoder ${quote(given)} is no folder, and no name on the hub such as sentence-transformers/LaBSE`,
    );
  }
  const [, name, revision = 'main'] = match;
  const checkConfig = (folder: string): unknown => readConfig(name, folder);
  const folder = await snapshotOf(name, revision, { onDownload, checkConfig });
  return { name: `${name}@${basename(folder)}`, folder };
}

async function digestOf(path: string): Promise<string> {
  try {
    // The hub's cache names a file by its SHA-256.
    const real = realpathSync(path);
    if (/^[\da-f]{64}$/.test(basename(real))) return basename(real);
    const { size, ctimeMs } = statSync(real);
    return await digests.get(`${real} ${size} ${ctimeMs}`, async () => {
      const hash = createHash('sha256');
      for await (const chunk of createReadStream(real, { highWaterMark: 2 ** 20 }))
        hash.update(chunk as Buffer);
      return hash.digest('hex');
    });
  } catch (error) {
    throw fileError('read', path, error);
  }
}
