import { readFile } from 'node:fs/promises';
import type { Route } from '../../proto/http.js';
import { builtFile } from '../../src/runtime/files/built-file.js';
import type { Parts } from '../parts.js';
import { clusterStatus, runStatus } from '../status.js';
import type { Problems } from './problems.js';
import { reportOf } from './study-report.js';
import type { CurvePoint, Overview } from './view.js';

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
    ['/page.js', file('text/javascript', 'page.js')],
    ['/elements.js', file('text/javascript', 'elements.js')],
    ['/run-table.js', file('text/javascript', 'run-table.js')],
    ['/describe-run.js', file('text/javascript', 'describe-run.js')],
    ['/charts.js', file('text/javascript', 'charts.js')],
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

/** It has the run that the query names, however long ago that ended. */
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
