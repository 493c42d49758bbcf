// What a running process uses, from Linux's /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './corpora.js';

const TICKS_PER_SECOND = 100;
const LOOK_EVERY_MS = 250;

function secondsIn(folder) {
  const fields = readFileSync(`${folder}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

/** User and system time, with that of its threads that have ended. */
export function cpuSeconds(pid) {
  return secondsIn(`/proc/${pid}`);
}

export function mainThreadSeconds(pid) {
  return secondsIn(`/proc/${pid}/task/${pid}`);
}

export function peakMegabytes(pid) {
  return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;
}

/** Scratch files have no name. */
function scratchBytes(pid) {
  const files = readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`);
  const nameless = files.filter((file) => readlinkSync(file).endsWith(' (deleted)'));
  return nameless.reduce((sum, file) => sum + statSync(file).size, 0);
}

/** Runs a script under GNU time. Its main thread and its scratch files are as they were last seen. */
export async function watched(script, args) {
  const report = join(scratchFolder(), 'time');
  const command = ['-o', report, '-f', '%e %M %U %S', process.execPath, script, ...args];
  const time = spawn('time', command, { stdio: ['ignore', 'ignore', 'inherit'] });
  const seen = { mainThread: 0, scratchBytes: 0 };
  const timer = setInterval(() => {
    try {
      const pid = readFileSync(`/proc/${time.pid}/task/${time.pid}/children`, 'utf8').trim();
      seen.mainThread = mainThreadSeconds(pid);
      seen.scratchBytes = Math.max(seen.scratchBytes, scratchBytes(pid));
    } catch {
      // The process, or one of its files, has just gone.
    }
  }, LOOK_EVERY_MS);
  const [status] = await once(time, 'exit');
  clearInterval(timer);
  if (status !== 0) throw new Error(`${script} ended with status ${status}`);
  const [seconds, kilobytes, user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { ...seen, seconds, megabytes: kilobytes / 1024, cpuSeconds: user + system };
}
