import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'dist/cli/main.js');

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
  const { child, result } = start(typeof args === 'string' ? args.split(' ') : args, options);
  child.stdin.end(input);
  return result;
}

/** A folder with these files, which goes away when the test ends. `run` works inside it. */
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
  };
}

export function jsonLines(text) {
  return text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}
