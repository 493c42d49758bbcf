import { join } from 'node:path';
import { BlockStore } from '../runtime/arrays/block-store.js';
import { corpusName, pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import { readCorpus, type ReadOptions } from '../text/corpus/read-corpus.js';
import { withOutput } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import { readGoldIfGiven } from '../text/links/gold.js';
import { placeGold, readingFor } from '../text/links/place-gold.js';
import { prepareOutFolder } from '../tools/studies/out-folder.js';
import type { StudyListener, StudyHost } from '../tools/studies/study.js';
import type { Findings } from '../tools/studies/optima/findings.js';
import { heldOutFrom } from '../tools/studies/optima/held-out.js';
import { OPTIMA } from '../tools/studies/optima/optima.js';
import type { OptimaPlan } from '../tools/studies/optima/plan.js';
import { convergenceWarning, findingsAsJson } from '../tools/studies/optima/summary.js';

export interface OptimaRequest extends ReadOptions, Omit<OptimaPlan, 'gold' | 'heldOut'> {
  files: CorpusFiles;
  /** A file of joined lines. */
  heldOut?: string;
  floor: number;
  /** `FILE` or `FILE@LINE`. */
  gold?: string;
  /** A folder for the report. */
  out?: string;
  host: StudyHost;
  listener: StudyListener;
}

export const OPTIMA_FILES = ['optima.json', 'report.html'];

/** Studies the optima on a corpus. Every file is checked before training starts. */
export async function optimaFiles(request: OptimaRequest): Promise<Findings> {
  const { files, method, options, trials, hmmIterations, out, listener } = request;
  const onWarning = (message: string): void => listener.warn(message);
  const goldFile = await readGoldIfGiven(request.gold, { ...request, onWarning });
  const inputs = [...pathsOf(files), goldFile?.path, request.heldOut];
  if (out === undefined) refuseOverwrite(inputs, []);
  else await prepareOutFolder(out, OPTIMA_FILES, inputs);
  const store = new BlockStore();
  try {
    const reading = { ...request, onWarning };
    const corpus = await readCorpus(files, store, readingFor([goldFile], reading));
    const input = request.heldOut;
    const text = input === undefined ? undefined : await readCorpus({ input }, store, reading);
    const heldOut = text && heldOutFrom(text, corpus, request.floor);
    const gold = goldFile && placeGold(goldFile, corpus, reading);
    const plan = { method, options, trials, hmmIterations, heldOut, gold };
    const { result: findings } = await request.host(OPTIMA, plan, corpus, store);

    const warning = convergenceWarning(findings);
    if (warning) listener.warn(warning);
    if (out !== undefined) await writeOptima(out, findings, corpusName(files));
    return findings;
  } finally {
    store.close();
  }
}

export async function writeOptima(out: string, findings: Findings, corpus: string): Promise<void> {
  const { optimaReport } = await import('../tools/report/optima-report.js');
  const texts = [findingsAsJson(findings), await optimaReport(findings, corpus)];
  for (const [k, name] of OPTIMA_FILES.entries())
    await withOutput(join(out, name), (file) => file.write(texts[k]));
}
