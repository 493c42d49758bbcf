// The folder of a sweep's results, whether the sweep ran here or on a cluster.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '../runtime/records/folder.js';
import { FolderLock } from '../runtime/ownership/folder-lock.js';
import { withOutput } from '../runtime/files/output.js';
import { formatLinks } from '../text/links/format.js';
import { corporaReport, sweepReport } from '../tools/report/sweep-report.js';
import { prepareOutFolder } from '../tools/studies/out-folder.js';
import { settingsOf } from '../tools/studies/settings.js';
import type { Outcome, Storage, StudyListener } from '../tools/studies/study.js';
import { rankAcross, type Ranking } from '../tools/studies/sweep/across-corpora.js';
import { claimResults } from '../tools/studies/sweep/manifest.js';
import type { RunResult, SweepPlan } from '../tools/studies/sweep/plan.js';
import { scoresByRole } from '../tools/studies/sweep/ranking.js';
import { summarize, type SweepSummary } from '../tools/studies/sweep/summary.js';
import { writeModel } from '../aligner/model-file.js';

const FILES = ['results.jsonl', 'best.links', 'best.model', 'report.html'];

export interface HeldFolder {
  storage: Pick<Storage, 'folder' | 'fence'>;
  /** Refuses the folder if it holds the scores of another corpus or other gold. */
  claim(plan: SweepPlan): Promise<void>;
}

/** Runs `work` while no other sweep can use the folder. */
export async function inSweepFolder<T>(
  out: string,
  inputs: readonly (string | undefined)[],
  listener: Pick<StudyListener, 'warn'>,
  work: (folder: HeldFolder) => Promise<T>,
): Promise<T> {
  await prepareOutFolder(out, FILES, inputs);
  const folder = join(out, 'state');
  await makeFolder(folder);
  const lock = await FolderLock.acquire(folder, { owner: 'sweep', flag: '--out', name: out });
  const storage = { folder, fence: lock.fence };
  async function claim({ about }: SweepPlan): Promise<void> {
    const wasClaimed = await claimResults(storage, about?.identity);
    if (!wasClaimed && existsSync(join(out, FILES[0])))
      listener.warn(`${out} has the results of a sweep that left no state, and they are replaced`);
  }
  try {
    return await work({ storage, claim });
  } finally {
    await lock.release();
  }
}

export async function writeSweep(
  out: string,
  plan: SweepPlan,
  { result, links, model }: Outcome<RunResult[]>,
  listener: Pick<StudyListener, 'warn'>,
): Promise<SweepSummary> {
  const [resultsPath, linksPath, modelPath, reportPath] = FILES.map((name) => join(out, name));
  const summary = await summarize(plan, result);
  await withOutput(resultsPath, async (output) => {
    for (const [k, run] of result.entries()) await output.write(resultLines(plan, run, k + 1));
  });
  if (links) {
    await withOutput(linksPath, async (output) => {
      for await (const batch of links) await output.write(formatLinks(batch));
    });
  }
  if (model) await withOutput(modelPath, (output) => writeModel(model, output));
  else if (existsSync(modelPath)) listener.warn(`${modelPath} is that of an earlier sweep`);
  const page = await sweepReport(summary);
  await withOutput(reportPath, (output) => output.write(page));
  return summary;
}

function resultLines(plan: SweepPlan, run: RunResult, number: number): string {
  const head = { run: number, options: settingsOf(run.options) };
  const lines: object[] = run.history.flat().map(({ scores, ...measurement }) => ({
    ...{ ...head, ...measurement, lineCounts: undefined },
    ...scoresByRole(plan, scores),
  }));
  if (run.error !== undefined) lines.push({ ...head, error: run.error });
  return lines.map((line) => `${JSON.stringify(line)}\n`).join('');
}

/** Writes the report above the folders of a sweep of several corpora. */
export async function writeRanking(
  out: string,
  sweeps: ReadonlyMap<string, SweepSummary>,
  name?: string,
): Promise<Ranking> {
  const ranking = await rankAcross(sweeps);
  const page = await corporaReport(ranking, name);
  await withOutput(join(out, 'report.html'), (output) => output.write(page));
  return ranking;
}
