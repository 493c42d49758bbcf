// Gets an encoder's files from Hugging Face's hub, into the cache that the hub's other clients use.
import { createHash } from 'node:crypto';
import { constants, createReadStream, existsSync, readFileSync } from 'node:fs';
import { mkdir, open, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { ListFileEntry } from '@huggingface/hub';
import { errorCode, errorMessage, fileError, LexalignError } from '../errors.js';
import { formatBytes } from '../runtime/files/byte-size.js';

/** These are data. Nothing else of a model is fetched, so none of its code can run. */
export const FILES = {
  config: 'config.json',
  tokenizer: 'tokenizer.json',
  weights: 'model.safetensors',
} as const;

/** An interrupted download loses at most this much. */
const CHUNK_BYTES = 2 ** 24;

const COMMIT = /^[\da-f]{40}$/;

export interface Downloading {
  onDownload?: (message: string) => void;
  /** Throws if `config.json` is not that of an encoder, before the large files are fetched. */
  checkConfig: (folder: string) => unknown;
}

/** Resolves to the folder of a commit. What the cache has is used with no call to the hub. */
export async function snapshotOf(
  name: string,
  revision: string,
  { onDownload, checkConfig }: Downloading,
): Promise<string> {
  const hub = await import('#dist/vendor/hub.cjs');
  const root = join(hub.getHFHubCachePath(), hub.getRepoFolderName({ name, type: 'model' }));
  const ref = join(root, 'refs', revision);
  const known = existsSync(ref) ? readFileSync(ref, 'utf8').trim() : revision;
  const cached = join(root, 'snapshots', known);
  if (Object.values(FILES).every((file) => existsSync(join(cached, file)))) return cached;

  const { HF_ENDPOINT, HF_TOKEN: accessToken, HF_HUB_OFFLINE = '' } = process.env;
  if (/^(1|on|yes|true)$/i.test(HF_HUB_OFFLINE))
    throw new LexalignError(`the encoder ${name} is not in ${root}, and HF_HUB_OFFLINE is set`);
  const hubUrl = HF_ENDPOINT?.replace(/\/$/, '') || hub.HUB_URL;
  const access = { hubUrl, accessToken: accessToken || undefined, fetch: await hubFetch() };
  try {
    const { sha } = await hub.modelInfo({ ...access, name, revision, additionalFields: ['sha'] });
    if (!COMMIT.test(sha)) throw new Error('its answer names no commit');
    const repo = { ...access, repo: name, revision: sha };
    const listed = new Map<string, ListFileEntry>();
    for await (const entry of hub.listFiles(repo)) listed.set(entry.path, entry);
    const folder = join(root, 'snapshots', sha);
    for (const path of Object.values(FILES)) {
      const entry = listed.get(path);
      if (!entry) throw lacks(name, path);
      const size = entry.size;
      const etag = entry.lfs?.oid ?? entry.oid ?? '';
      if (!/^[\da-f]+$/.test(etag)) throw new Error(`its answer has no checksum for ${path}`);
      const blob = join(root, 'blobs', etag);
      if (!existsSync(blob)) {
        const downloadInfo = { size, etag, url: `${hubUrl}/${name}/resolve/${sha}/${path}` };
        const remote = (await hub.downloadFile({ ...repo, path, downloadInfo })) as Blob;
        const tell = path === FILES.config ? undefined : onDownload;
        await download(remote, blob, etag, (done) =>
          tell?.(`downloading ${name}/${path}: ${formatBytes(done)} of ${formatBytes(size)}`),
        );
      }
      await mkdir(folder, { recursive: true });
      await symlink(join('..', '..', 'blobs', etag), join(folder, path)).catch(unless('EEXIST'));
      if (path === FILES.config) checkConfig(folder);
    }
    if (revision !== sha) {
      await mkdir(dirname(ref), { recursive: true });
      await writeFile(ref, sha);
    }
    return folder;
  } catch (error) {
    if (error instanceof LexalignError || errorCode(error)?.startsWith('E'))
      throw fileError('write to', root, error);
    if (error instanceof hub.HubApiError && [401, 403, 404].includes(error.statusCode)) {
      const wanted = revision === 'main' ? name : `${name}@${revision}`;
      throw new LexalignError(
        `the encoder ${wanted} is no folder here, and ${hubUrl} has no such model ` +
          `(status ${error.statusCode}); check the name, or set HF_TOKEN if it is private`,
      );
    }
    const cause = errorMessage((error as Error).cause ?? error);
    throw new LexalignError(
      `cannot download the encoder ${name} from ${hubUrl}: ${cause}; run again to go on from there`,
    );
  }
}

export function lacks(name: string, file: string): LexalignError {
  return new LexalignError(
    `the encoder ${name} has no ${file}; save_pretrained() of transformers writes a model and its tokenizer in that form`,
  );
}

/** Node's own `fetch` ignores https_proxy, http_proxy and no_proxy. */
async function hubFetch(): Promise<typeof fetch> {
  const undici = await import('#dist/vendor/undici.cjs');
  // The wait for an answer to begin. undici gives up by itself on one that stalls later.
  const seconds = Number(process.env.HF_HUB_DOWNLOAD_TIMEOUT) || 60;
  try {
    const dispatcher = new undici.EnvHttpProxyAgent({ headersTimeout: 1000 * seconds });
    const own: unknown = (url: string, request?: object) =>
      undici.fetch(url, { ...request, dispatcher });
    // undici's Response is another class than Node's, with the same members.
    return own as typeof fetch;
  } catch {
    throw new LexalignError('https_proxy and http_proxy must be URLs, such as http://proxy:3128');
  }
}

/** Processes that fetch one file at once write the same bytes to the same places, and so need no lock. */
async function download(
  remote: Blob,
  path: string,
  etag: string,
  report: (bytes: number) => void,
): Promise<void> {
  const partial = `${path}.lexalign.incomplete`;
  await mkdir(dirname(path), { recursive: true });
  const file = await open(partial, constants.O_RDWR | constants.O_CREAT);
  try {
    let tenths = -1;
    for (let done = (await file.stat()).size; done < remote.size;) {
      if (tenths < (tenths = Math.floor((10 * done) / remote.size))) report(done);
      const bytes = new Uint8Array(await remote.slice(done, done + CHUNK_BYTES).arrayBuffer());
      if (bytes.length !== Math.min(CHUNK_BYTES, remote.size - done))
        throw new Error('it sent other bytes than were asked for');
      done += (await file.write(bytes, 0, bytes.length, done)).bytesWritten;
    }
    // A large file is named by its SHA-256, and a small one as git names it.
    const hash =
      etag.length === 64
        ? createHash('sha256')
        : createHash('sha1').update(`blob ${remote.size}\0`);
    const written = createReadStream('', { fd: file.fd, start: 0, autoClose: false });
    for await (const chunk of written) hash.update(chunk as Buffer);
    if (hash.digest('hex') !== etag) {
      await rm(partial, { force: true });
      throw new Error('a file came damaged');
    }
  } finally {
    await file.close();
  }
  await rename(partial, path).catch(unless('ENOENT'));
}

/** Another process may have done the same step first. */
function unless(code: string): (error: unknown) => void {
  return (error) => {
    if (errorCode(error) !== code) throw error;
  };
}
