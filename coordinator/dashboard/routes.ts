import { readFile } from 'node:fs/promises';
import { status } from '@grpc/grpc-js';
import type { Route } from '../../proto/http.js';
import { RpcError } from '../../proto/rpc-error.js';
import { builtFile } from '../../src/runtime/files/built-file.js';
import { readRecord } from '../../src/runtime/records/record-file.js';
import { optimaReport } from '../../src/tools/report/optima-report.js';
import { sweepReport } from '../../src/tools/report/sweep-report.js';
import type { Findings } from '../../src/tools/studies/optima/findings.js';
import type { RunResult, SweepPlan } from '../../src/tools/studies/sweep/plan.js';
import { summarize } from '../../src/tools/studies/sweep/summary.js';
import type { Parts } from '../parts.js';
import type { Run } from '../runs/run.js';
import { clusterStatus, runStatus } from '../status.js';
import type { StoredResult } from '../studies/conduct-study.js';
import { corpusNameOf } from './page/describe-run.js';
import type { Problems } from './problems.js';
import type { CurvePoint, Overview } from './view.js';

const SCRIPTS = ['page', 'elements', 'run-table', 'describe-run', 'charts'];
const ENDED_RUNS_SHOWN = 20;
/** A longer run's curve keeps every nth step. */
const MAX_CURVE_STEPS = 500;

/** A report's own policy names its scripts. It needs nothing of the dashboard's origin. */
const REPORT_POLICY = "frame-ancestors 'none'; sandbox allow-scripts";

export function actionsOf({ runs, scheduler }: Parts): Map<string, Route> {
  const cancel: Route = async (query) => {
    const run = runs.named(query.get('run') ?? '');
    await scheduler.end(run, 'cancelled');
    return ['text/plain', `${run.facts.state}\n`];
  };
  return new Map([['/api/cancel', cancel]]);
}

/** Nothing here changes the cluster. */
export function routesOf(parts: Parts, problems: Problems): Map<string, Route> {
  const { metrics } = parts;
  return new Map<string, Route>([
    ['/', file('text/html', 'index.html')],
    ['/style.css', file('text/css', 'style.css')],
    ...SCRIPTS.map((name) => [`/${name}.js`, file('text/javascript', `${name}.js`)] as const),
    ['/d3.js', file('text/javascript', 'd3.js', 'vendor')],
    ['/plot.js', file('text/javascript', 'plot.js', 'vendor')],
    ['/api/overview', json((query) => overview(parts, problems, query))],
    [
      '/report',
      async (query) => [
        'text/html',
        await reportOf(parts.runs.named(query.get('run') ?? '')),
        REPORT_POLICY,
      ],
    ],
    ['/api/curve', json((query) => curve(parts, query.get('run') ?? ''))],
    ['/metrics', async () => ['text/plain', await metrics.render(clusterStatus(parts, Infinity))]],
  ]);
}

function file(type: string, name: string, folder = 'coordinator/dashboard/page'): Route {
  return async () => [type, await readFile(builtFile(`${folder}/${name}`))];
}

function json(make: (query: URLSearchParams) => unknown): Route {
  return (query) => Promise.resolve(['application/json', JSON.stringify(make(query))]);
}

/** The overview includes the run that the query names, however long ago that ended. */
function overview(parts: Parts, problems: Problems, query: URLSearchParams): Overview {
  const status = clusterStatus(parts, Math.max(ENDED_RUNS_SHOWN, Number(query.get('ended')) || 0));
  const chosen = parts.runs.lookUp(query.get('run') ?? '');
  const isListed = !chosen || status.runs.some(({ run }) => run === chosen.id);
  const runs = isListed ? status.runs : [...status.runs, runStatus(parts, chosen)];
  return {
    ...status,
    runs,
    chosen: chosen?.id,
    olderRuns: parts.runs.all.length - runs.length,
    workerNews: problems.workerNews,
    totals: { timeMs: Date.now(), ...parts.metrics.totals },
    problems: problems.latest,
  };
}

function curve({ runs }: Parts, id: string): CurvePoint[] {
  const run = runs.named(id);
  const { history, study } = run.facts;
  if (study) return run.curves;
  const stride = Math.ceil(history.length / MAX_CURVE_STEPS);
  return history
    .filter((_, step) => step % stride === 0)
    .flat()
    .map(({ iteration, direction, objective, scores }) => {
      return { iteration, direction, objective, aer: scores.at(0)?.aer };
    });
}

/** The page that `fetch --out` would write. */
async function reportOf(run: Run): Promise<string> {
  const { study, state } = run.facts;
  if (!study || state !== 'done')
    throw new RpcError(status.NOT_FOUND, `run ${run.id} is no finished study`);
  const { result } = (await readRecord(run.pathOf('result'))) as StoredResult;
  if (study === 'optima') return optimaReport(result as Findings, corpusNameOf(run.status('')));
  const { plan } = (await run.readSpec()) as { plan: SweepPlan };
  return sweepReport(await summarize(plan, result as RunResult[]));
}
