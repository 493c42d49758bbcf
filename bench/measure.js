import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from './corpora.js';
import { sized, standIn, TOY, TOY_FLAGS } from './toy.js';

export const BIN = fileURLToPath(new URL('../dist/cli/lexalign.cjs', import.meta.url));

/** Runs a whole process under GNU time, with its standard output going to the file `output`. */
export function timed(command, args, output = '/dev/null') {
  const report = join(scratchFolder(), 'time');
  const fd = openSync(output, 'w');
  const start = performance.now();
  const run = spawnSync('time', ['-o', report, '-f', '%M %U %S', command, ...args.map(String)], {
    stdio: ['ignore', fd, 'pipe'],
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - start) / 1000;
  closeSync(fd);
  if (run.status !== 0) throw new Error(`${command} failed: ${run.error ?? run.stderr}`);
  const [kilobytes, user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: kilobytes / 1024 };
}

export function lexalign(args, output) {
  return timed(process.execPath, [BIN, ...args], output);
}

/** Aligns a corpus, and adds the path of the links and their test AER to the cost. */
export function align(corpus, flags = '') {
  const links = corpus.path('links');
  const run = lexalign(['align', '-i', corpus.joined, ...(flags.match(/\S+/g) ?? [])], links);
  return { ...run, links, aer: score(corpus.test, links).aer };
}

/** The cost of runs made one after another. */
export function total(runs) {
  return {
    seconds: runs.reduce((sum, run) => sum + run.seconds, 0),
    megabytes: Math.max(...runs.map((run) => run.megabytes)),
  };
}

export function score(gold, links) {
  const args = ['eval', '--gold', gold, links, '--json', ...TOY_FLAGS];
  return JSON.parse(execFileSync(process.execPath, [BIN, ...args]));
}

/** The path of another aligner's binary. */
export function peer(variable) {
  const path = process.env[variable] || (TOY && standIn(variable, scratchFolder(), BIN));
  if (!path) throw new Error(`set ${variable} to the path of that program`);
  return path;
}

export function printRow(cells) {
  const text = cells.map((cell) => (typeof cell === 'number' ? cell.toFixed(2) : cell));
  console.log(`| ${text.join(' | ')} |`);
}

/** Starts a Markdown table. */
export function printHeader(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map((_, k) => (k === 0 ? '---' : '--:')));
}

function median(runs) {
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

/** Runs each in turn, several times, so that a slow minute of the machine's hits all alike. */
export async function medians(rounds, ...runs) {
  const results = runs.map(() => []);
  for (let round = 0; round < sized(rounds, 1); round++) {
    for (const [k, run] of runs.entries()) results[k].push(await run());
  }
  return results.map((all) => ({
    ...median(all),
    megabytes: Math.max(...all.map(({ megabytes = 0 }) => megabytes)),
  }));
}
