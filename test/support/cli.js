import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'dist/cli/lexalign.cjs');

/** Starts the built command. `result` resolves to its exit status and output. */
export function start(args, { bin = BIN, env, ...options } = {}) {
  const child = spawn(process.execPath, [bin, ...args.map(String)], {
    ...options,
    env: { ...process.env, ...env },
  });
  const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
    const chunks = [];
    stream.on('data', (chunk) => chunks.push(chunk));
    return () => Buffer.concat(chunks).toString();
  });
  child.stdin.on('error', () => undefined);
  const result = new Promise((resolve) => {
    child.on('close', (status) => resolve({ status, stdout: stdout(), stderr: stderr() }));
  });
  return { child, stdout, stderr, result };
}

/** Runs the built command to its end. A string of arguments is split at spaces. */
export function lexalign(args, { input = '', ...options } = {}) {
  const { child, result } = start(wordsOf(args), options);
  child.stdin.end(input);
  return result;
}

/** Loads a built module as Node does, which is much quicker than through vitest. */
export function built(path) {
  return createRequire(import.meta.url)(join(ROOT, 'dist', path));
}

/**
 * Like `lexalign`, without the cost of starting a process. It borrows this process's folder and
 * streams, so nothing else may run meanwhile.
 */
export async function call(args, { input = '', cwd = '.' } = {}) {
  const { run } = built('cli/program.js');
  const written = { stdout: [], stderr: [] };
  const spies = Object.entries(written).map(([name, chunks]) =>
    vi.spyOn(process[name], 'write').mockImplementation((data, done) => {
      chunks.push(Buffer.from(data));
      done?.();
      return true;
    }),
  );
  spies.push(
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(input)])),
  );
  const before = process.cwd();
  process.chdir(cwd);
  try {
    const status = (await run(wordsOf(args).map(String))) ?? 0;
    const [stdout, stderr] = Object.values(written).map((chunks) => `${Buffer.concat(chunks)}`);
    return { status, stdout, stderr };
  } finally {
    process.chdir(before);
    for (const spy of spies) spy.mockRestore();
  }
}

function wordsOf(args) {
  return typeof args === 'string' ? args.split(' ') : args;
}

/** A folder with these files, which goes away when the test ends. `run` and `call` work inside it. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'lexalign-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name = '') => join(folder, name);
  for (const [name, contents] of Object.entries(files)) writeFileSync(path(name), contents);
  return {
    path,
    list: () => readdirSync(folder).sort(),
    read: (name) => readFileSync(path(name), 'utf8'),
    write: (name, contents) => writeFileSync(path(name), contents),
    run: (args, options) => lexalign(args, { cwd: folder, ...options }),
    call: (args, options) => call(args, { cwd: folder, ...options }),
  };
}

export function jsonLines(text) {
  return text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}
