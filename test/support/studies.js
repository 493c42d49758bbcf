import { readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { folderWith, jsonLines } from './cli.js';
import { syntheticCorpus } from './synthetic.js';

export const FORWARD = '--model convex --direction forward';
export const GOLDS = '--gold dev --test-gold test';

/** The files `corpus`, `dev` and `test`. Dev covers the 30 lines before the last 20. */
export function studyFiles({ pairs = 150, ...shape } = {}) {
  const { text, gold } = syntheticCorpus({ pairs, words: 200, longest: 12, ...shape });
  const lines = gold.split(/(?<=\n)/);
  return { corpus: text, dev: lines.slice(-50, -20).join(''), test: lines.slice(-20).join('') };
}

/** A folder of `studyFiles`, whose `sweep` and `callSweep` run into `out` and expect success. */
export function sweepFolder(files = {}) {
  const folder = folderWith({ ...studyFiles(), ...files });
  const results = (out = 'out') => jsonLines(folder.read(`${out}/results.jsonl`));
  const sweepBy =
    (run) =>
    async (flags, out = 'out') => {
      const ran = await run(`sweep -i corpus --out ${out} ${flags}`);
      expect(ran.status, ran.stderr).toBe(0);
      return { ...ran, results: results(out) };
    };
  const runFolders = () =>
    readdirSync(folder.path('out/state'))
      .filter((name) => name.startsWith('run-'))
      .map((name) => folder.path(`out/state/${name}`));
  return {
    ...folder,
    results,
    runFolders,
    sweep: sweepBy(folder.run),
    callSweep: sweepBy(folder.call),
  };
}

/** Everything in `results.jsonl` that must repeat. */
export function untimed(results) {
  return results.map((row) => ({ ...row, seconds: undefined }));
}
