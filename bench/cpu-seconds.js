import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder } from './corpora.js';

/** The cost of a process that may run beside another. */
export async function cpuSecondsOf(command, args, cwd) {
  const report = join(scratchFolder(), 'time');
  const timed = ['-o', report, '-f', '%U %S', command, ...args];
  await promisify(execFile)('time', timed, { cwd, maxBuffer: Infinity });
  const [user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return user + system;
}
