import { join } from 'node:path';
import { BlockStore } from './arrays/block-store.js';
import { corpusName, pathsOf, type CorpusFiles } from './corpus/corpus-text.js';
import type { ShardedCorpus } from './corpus/join-shards.js';
import { readCorpus, type ReadOptions } from './corpus/read-corpus.js';
import { withOutput } from './files/output.js';
import { formatLinks } from './links/format.js';
import { readGoldIfGiven, type GoldFile } from './links/gold.js';
import { overlap } from './links/gold-lines.js';
import { placeGold, readingFor } from './links/place-gold.js';
import { sweepReport } from './report/sweep-report.js';
import { prepareOutFolder } from './studies/out-folder.js';
import type { StudyListener, StudyHost } from './studies/study.js';
import { settingsOf } from './studies/settings.js';
import type { RunResult, SweepPlan } from './studies/sweep/plan.js';
import { scoresByRole } from './studies/sweep/ranking.js';
import { summarize, type SweepSummary } from './studies/sweep/summary.js';
import { SWEEP } from './studies/sweep/sweep.js';

export interface SweepRequest extends ReadOptions, Omit<SweepPlan, 'dev' | 'test'> {
  files: CorpusFiles;
  /** `FILE` or `FILE@LINE`. */
  gold?: string;
  testGold?: string;
  out: string;
  host: StudyHost;
  listener: StudyListener;
}

/** Sweeps a corpus, and fills the folder `out`. Every file is checked before training starts. */
export async function sweepFiles(request: SweepRequest): Promise<SweepSummary> {
  const { files, runs, metric, halving, out, listener } = request;
  const onWarning = (message: string): void => listener.warn(message);
  const devFile = await readGoldIfGiven(request.gold, { ...request, onWarning });
  const testFile = await readGoldIfGiven(request.testGold, { ...request, onWarning });
  const inputs = [...pathsOf(files), devFile?.path, testFile?.path];
  await prepareOutFolder(out, ['results.jsonl', 'best.links', 'report.html'], inputs);
  const store = new BlockStore();
  try {
    const corpus = await readCorpus(
      files,
      store,
      readingFor([devFile, testFile], { ...request, onWarning }),
    );
    const plan = { runs, metric, halving, ...placeGolds(corpus, devFile, testFile, listener) };
    const { result, links } = await request.host(SWEEP, plan, corpus, store);

    const summary = summarize(plan, result, request);
    await withOutput(join(out, 'results.jsonl'), async (output) => {
      for (const [k, run] of result.entries()) await output.write(resultLines(plan, run, k + 1));
    });
    if (links) {
      await withOutput(join(out, 'best.links'), async (output) => {
        for await (const batch of links) await output.write(formatLinks(batch));
      });
    }
    const page = await sweepReport(summary, { name: corpusName(files), pairs: corpus.pairs });
    await withOutput(join(out, 'report.html'), (output) => output.write(page));
    return summary;
  } finally {
    store.close();
  }
}

/** Unless it names its line, dev lies just before test. */
function placeGolds(
  corpus: ShardedCorpus,
  devFile: GoldFile | undefined,
  testFile: GoldFile | undefined,
  listener: StudyListener,
): Pick<SweepPlan, 'dev' | 'test'> {
  const onWarning = (message: string): void => listener.warn(message);
  const test = testFile && placeGold(testFile, corpus, { onWarning });
  const dev = devFile && placeGold(devFile, corpus, { end: test?.firstLine, onWarning });
  if (dev && test && overlap(dev, test))
    listener.warn('--gold and --test-gold overlap, so test scores are optimistic');
  return { dev, test };
}

function resultLines(plan: SweepPlan, run: RunResult, number: number): string {
  const head = { run: number, options: settingsOf(run.options) };
  const lines: object[] = run.history.flat().map(({ scores, ...measurement }) => ({
    ...head,
    ...measurement,
    ...scoresByRole(plan, scores),
  }));
  if (run.error !== undefined) lines.push({ ...head, error: run.error });
  return lines.map((line) => `${JSON.stringify(line)}\n`).join('');
}
