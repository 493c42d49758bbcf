import { status } from '@grpc/grpc-js';
import { RpcError } from '../../proto/rpc-error.js';
import { readRecord } from '../../src/runtime/records/record-file.js';
import { optimaReport } from '../../src/tools/report/optima-report.js';
import { sweepReport } from '../../src/tools/report/sweep-report.js';
import type { Findings } from '../../src/tools/studies/optima/findings.js';
import type { RunResult, SweepPlan } from '../../src/tools/studies/sweep/plan.js';
import { summarize } from '../../src/tools/studies/sweep/summary.js';
import type { Run } from '../runs/run.js';
import type { StoredResult } from '../studies/conduct-study.js';
import { corpusNameOf } from './page/describe-run.js';

/** The page that `fetch --out` would write. */
export async function reportOf(run: Run): Promise<string> {
  const { study, state } = run.facts;
  if (!study || state !== 'done')
    throw new RpcError(status.NOT_FOUND, `run ${run.id} is no finished study`);
  const { result } = (await readRecord(run.pathOf('result'))) as StoredResult;
  if (study === 'optima') return optimaReport(result as Findings, corpusNameOf(run.status('')));
  const { plan } = (await run.readSpec()) as { plan: SweepPlan };
  return sweepReport(await summarize(plan, result as RunResult[]));
}
