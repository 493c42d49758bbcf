import { mkdirSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  cgroupLimits,
  defaultThreads,
  freeMemoryBytes,
} from '../../src/runtime/files/machine-limits.js';
import { folderWith } from '../support/cli.js';

function machineWith(groups, mounts, files) {
  const { path, write } = folderWith();
  const all = { ...files, 'proc/self/cgroup': groups, 'proc/self/mountinfo': mounts };
  for (const [name, contents] of Object.entries(all)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    write(name, `${contents}\n`);
  }
  return path();
}

test('version 2: the tightest limit of nested cgroups counts, and file cache is free', () => {
  const root = machineWith('0::/job/step/task', '30 20 0:26 / /c\\040g rw - cgroup2 cgroup2 rw', {
    'c g/job/cpu.max': '150000 100000',
    'c g/job/memory.max': 9e6,
    'c g/job/memory.stat': 'anon 4000000\nfile 4000000\nshmem 1000000\nanon_thp 7',
    'c g/job/step/cpu.max': '400000 100000',
    'c g/job/step/memory.high': 8e6,
    'c g/job/step/task/cpu.max': 'max 100000',
    'c g/job/step/task/memory.max': 'max',
    'c g/other/memory.max': 1,
  });
  expect(cgroupLimits(root)).toEqual({ cores: 1.5, memoryBytes: 8e6 });
  expect(freeMemoryBytes(root)).toBe(4e6);
});

test('version 1: a container sees its own cgroup at the top of each mount', () => {
  const mounts = [
    '31 20 0:27 /pod/a /cpuset rw - cgroup cgroup rw,cpuset',
    '32 20 0:28 /pod/a /cpu rw shared:9 - cgroup cgroup rw,cpu,cpuacct',
    '33 20 0:29 /pod/a /memory rw - cgroup cgroup rw,memory',
    '34 20 0:30 / /unified rw - cgroup2 cgroup2 rw',
  ];
  const groups = '3:cpuset:/pod/a\n2:cpu,cpuacct:/pod/a/inner\n1:memory:/pod/a\n0::/';
  const root = machineWith(groups, mounts.join('\n'), {
    'cpu/cpu.cfs_quota_us': -1,
    'cpu/cpu.cfs_period_us': 100000,
    'cpu/inner/cpu.cfs_quota_us': 150000,
    'cpu/inner/cpu.cfs_period_us': 50000,
    'memory/memory.limit_in_bytes': '9223372036854771712',
    'memory/memory.stat': 'rss 5\nhierarchical_memory_limit 7000000\ntotal_rss 2000000',
  });
  expect(cgroupLimits(root)).toEqual({ cores: 3, memoryBytes: 7e6 });
  expect(freeMemoryBytes(root)).toBe(5e6);
});

test('on macOS, half of the memory counts as free', () => {
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('darwin');
  onTestFinished(() => platform.mockRestore());
  expect(freeMemoryBytes(folderWith().path())).toBe(totalmem() / 2);
});

test('a machine without cgroups has no limits', () => {
  expect(cgroupLimits(folderWith().path())).toEqual({ cores: Infinity, memoryBytes: Infinity });
});

test.each([
  [0, Infinity, Infinity, Infinity],
  [0, 0.2, Infinity, 1],
  [0, 1.5, Infinity, 2],
  [0, 8, 499e6, 1],
  [0, 8, 500e6, 2],
  [0, 8, 100e6, 1],
  [2, 2, Infinity, 1],
  [1, 8, 699e6, 1],
])('%d workers on %d cores and %d bytes get %d threads', (workers, cores, memoryBytes, threads) => {
  const expected = Math.min(threads, availableParallelism());
  expect(defaultThreads(workers, { cores, memoryBytes })).toBe(expected);
});
