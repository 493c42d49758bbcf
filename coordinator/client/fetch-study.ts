// Writes the folder of a study that was left on a cluster.
import type { RunStatus } from '../../proto/generated.js';
import { OPTIMA_FILES, writeOptima } from '../../src/commands/optima-files.js';
import type { Findings } from '../../src/tools/studies/optima/findings.js';
import { prepareOutFolder } from '../../src/tools/studies/out-folder.js';
import type { StudyListener } from '../../src/tools/studies/study.js';
import type { RunResult, SweepPlan } from '../../src/tools/studies/sweep/plan.js';
import type { SweepSummary } from '../../src/tools/studies/sweep/summary.js';
import { inSweepFolder, writeSweep } from '../../src/commands/sweep-results.js';
import { corpusNameOf } from '../dashboard/page/describe-run.js';
import type { OpenClient } from './cluster-client.js';
import { outcomeOf } from './cluster-host.js';

/** Only a sweep has a summary. */
export async function fetchStudy(
  openClient: OpenClient,
  status: RunStatus,
  out: string,
  listener: StudyListener,
): Promise<SweepSummary | undefined> {
  const { run, study } = status;
  if (study === 'optima') {
    await prepareOutFolder(out, OPTIMA_FILES, []);
    const { result } = await outcomeOf<Findings>(openClient, run, listener);
    await writeOptima(out, result, corpusNameOf(status));
    return undefined;
  }
  return inSweepFolder(out, [], listener, async (folder) => {
    const client = openClient();
    const { plan } = await client
      .record<{ plan: SweepPlan }>(run, 'job')
      .finally(() => client.close());
    await folder.claim(plan);
    return writeSweep(out, plan, await outcomeOf<RunResult[]>(openClient, run, listener), listener);
  });
}
