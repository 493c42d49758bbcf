// What a container or a batch scheduler allows this process, from the files in which Linux says so.
//
// Node's own figures will not do. `availableParallelism` ignores CPU quotas, `freemem` is the whole
// machine's, and `constrainedMemory` misses a limit that is set on a cgroup further up.
import { availableParallelism, freemem, totalmem } from 'node:os';
import { readSystemFile as read } from './platform.js';

const PROCESS_BYTES = 200e6;
const THREAD_BYTES = 150e6;

/** Each is Infinity where there is no limit. */
export interface CgroupLimits {
  cores: number;
  memoryBytes: number;
}

/** The threads for one process, or for each of some `workers` beside their coordinator. */
export function defaultThreads(workers = 0, { cores, memoryBytes } = cgroupLimits()): number {
  const byCores = Math.ceil(Math.min(availableParallelism(), cores) / (workers || 1));
  const byMemory = (memoryBytes - (workers + 1) * PROCESS_BYTES) / THREAD_BYTES / (workers || 1);
  return Math.max(1, Math.min(byCores, Math.floor(byMemory)));
}

/** The tightest limits of this process's cgroups and those above them. Tests give another `root`. */
export function cgroupLimits(root = ''): CgroupLimits {
  const { cpu, memory } = cgroupFolders(root);
  return {
    cores: Math.min(...cpu.map(coresOf)),
    memoryBytes: Math.min(...memory.map(memoryLimitOf)),
  };
}

/** The most that this process could ever have. */
export function memoryLimitBytes(): number {
  return Math.min(totalmem(), cgroupLimits().memoryBytes, addressLimitBytes());
}

/** What this process can still take. What other processes in its cgroups use counts, but the file cache does not. */
export function freeMemoryBytes(root = ''): number {
  const free = cgroupFolders(root).memory.map((folder) => {
    const stat = read(`${folder}/memory.stat`);
    const field = (name: string): number =>
      Number(new RegExp(`^${name} (\\d+)`, 'm').exec(stat)?.[1] ?? 0);
    const used = field('total_rss') + field('total_shmem') || field('anon') + field('shmem');
    return memoryLimitOf(folder) - used;
  });
  // macOS calls only untouched pages free, which is often about 100 MB.
  const ofMachine = process.platform === 'darwin' ? totalmem() / 2 : freemem();
  return Math.max(0, Math.min(ofMachine, freeAddressBytes(root), ...free));
}

/** The limit of `ulimit -v`, or Infinity. */
export function addressLimitBytes(root = ''): number {
  return limitIn(/^Max address space +(\d+)/m.exec(read(`${root}/proc/self/limits`))?.[1]);
}

export function freeAddressBytes(root = ''): number {
  const usedKiB = /^VmSize:\s+(\d+)/m.exec(read(`${root}/proc/self/status`))?.[1] ?? 0;
  return addressLimitBytes(root) - 1024 * Number(usedKiB);
}

function coresOf(folder: string): number {
  const both = read(`${folder}/cpu.max`);
  const [quota, period] = both
    ? both.split(' ')
    : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
  return limitIn(quota) / (Number(period) || 1);
}

function memoryLimitOf(folder: string): number {
  // Version 1 also tells the limit of the cgroups that a container cannot see.
  const inherited = /^hierarchical_memory_limit (\d+)/m.exec(read(`${folder}/memory.stat`))?.[1];
  const names = ['memory.max', 'memory.high', 'memory.limit_in_bytes'];
  return Math.min(limitIn(inherited), ...names.map((name) => limitIn(read(`${folder}/${name}`))));
}

/** "No limit" is spelled `max`, -1, or as a number near 2⁶³. */
function limitIn(text = ''): number {
  const limit = Number(text);
  return limit > 0 && limit < 2 ** 62 ? limit : Infinity;
}

/** For each controller, the folders from the top of its mount down to this process's cgroup. */
function cgroupFolders(root: string): Record<'cpu' | 'memory', string[]> {
  const groups = read(`${root}/proc/self/cgroup`);
  const mounts = read(`${root}/proc/self/mountinfo`);
  const foldersOf = (controller: string): string[] => {
    const version1 = new RegExp(`^\\d+:(?:[^:]*,)?${controller}(?:,[^:]*)?:(.*)`, 'm').exec(groups);
    const path = (version1 ?? /^0::(.*)/m.exec(groups))?.[1];
    if (path === undefined) return [];
    const type = version1 ? `cgroup \\S+ (?:\\S*,)?${controller}(?:,|$)` : 'cgroup2 ';
    const found = mounts.matchAll(new RegExp(`^(?:\\S+ ){3}(\\S+) (\\S+) .* - ${type}`, 'gm'));
    return [...found].flatMap(([, top, point]) =>
      foldersDown(root + unescaped(point), unescaped(top), path),
    );
  };
  return { cpu: foldersOf('cpu'), memory: foldersOf('memory') };
}

/** A container's mount shows the cgroup `top` at `point`, and nothing above it. */
function foldersDown(point: string, top: string, path: string): string[] {
  const prefix = top.endsWith('/') ? top : `${top}/`;
  if (!`${path}/`.startsWith(prefix)) return [];
  const folders = [point];
  for (const name of path.slice(prefix.length).split('/')) {
    if (name) folders.push(`${folders[folders.length - 1]}/${name}`);
  }
  return folders;
}

function unescaped(path: string): string {
  return path.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(parseInt(code, 8)));
}
