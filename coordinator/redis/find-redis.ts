import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { errorMessage, LexalignError } from '../../src/errors.js';

const run = promisify(execFile);

export interface RedisProgram {
  readonly path: string;
  readonly env: NodeJS.ProcessEnv;
}

/** The redis-server on PATH, or else one unpacked from Debian's or Ubuntu's packages, with no root. */
export async function findRedis(onUnpacking?: (folder: string) => void): Promise<RedisProgram> {
  const installed = { path: 'redis-server', env: process.env };
  if (await works(installed)) return installed;
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'lexalign', 'redis');
  const cached = await programIn(cache);
  if (await works(cached)) return cached;
  try {
    onUnpacking?.(cache);
    return await unpack(cache);
  } catch (error) {
    const cause = errorMessage(error).trim().split('\n').at(-1) ?? '';
    throw new LexalignError(
      `redis-server is not on PATH, and unpacking it failed: ${cause}\n` +
        'Install it: sudo apt-get install redis-server, sudo dnf install redis, or brew install redis.',
    );
  }
}

function works({ path, env }: RedisProgram): Promise<boolean> {
  return run(path, ['--version'], { env }).then(
    () => true,
    () => false,
  );
}

async function programIn(root: string): Promise<RedisProgram> {
  const parents = [join(root, 'usr/lib'), join(root, 'lib')];
  const listings = await Promise.all(parents.map((parent) => readdir(parent).catch(() => [])));
  const libraries = parents.flatMap((parent, k) => listings[k].map((name) => join(parent, name)));
  const env = { ...process.env, LD_LIBRARY_PATH: libraries.join(':') };
  return { path: join(root, 'usr/bin/redis-server'), env };
}

async function unpack(cache: string): Promise<RedisProgram> {
  await mkdir(dirname(cache), { recursive: true });
  const work = await mkdtemp(`${cache}-`);
  try {
    await download(work).catch(() => downloadWithOwnLists(work));
    const root = join(work, 'root');
    for (const name of await readdir(work)) {
      if (name.endsWith('.deb')) await run('dpkg-deb', ['--extract', join(work, name), root]);
    }
    const { path, env } = await programIn(root);
    await run(path, ['--version'], { env });
    // Another process may have been quicker.
    if (!(await works(await programIn(cache)))) {
      await rm(cache, { recursive: true, force: true });
      await rename(root, cache);
    }
    return await programIn(cache);
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

/** Fetches the server, and those of its libraries that this machine lacks. */
async function download(folder: string, options: string[] = []): Promise<void> {
  const aptGet = async (...args: string[]): Promise<string> =>
    (await run('apt-get', [...options, ...args], { cwd: folder })).stdout;
  const plan = await aptGet('install', '--simulate', '--no-install-recommends', 'redis-server');
  const missing = [...plan.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name);
  await aptGet('download', ...new Set(['redis-server', 'redis-tools', ...missing]));
}

/** The machine's package lists may be missing or stale, and only root can renew those. */
async function downloadWithOwnLists(folder: string): Promise<void> {
  await mkdir(join(folder, 'lists/partial'), { recursive: true });
  const options = ['-o', `Dir::State::Lists=${folder}/lists`, '-o', `Dir::Cache=${folder}`];
  await run('apt-get', [...options, 'update']);
  await download(folder, options);
}
