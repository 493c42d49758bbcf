import type { RunStatus, WorkerStatus } from '../../../proto/generated.js';
import type { CurvePoint, Overview, Problem } from '../view.js';
import { curveCharts, throughputCharts, type Rate } from './charts.js';
import { element, fill, stateLabel, table, type Content } from './elements.js';

const REFRESH_MS = 1000;
const RATES_KEPT = 300;

let rates: Rate[] = [];
let lastTotals: Overview['totals'] | undefined;

async function get<T>(path: string): Promise<T> {
  // A page that was opened with a password in its address may not fetch relative to that.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(10_000) });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as T;
}

async function refresh(): Promise<void> {
  try {
    const overview = await get<Overview>('api/overview');
    const shown =
      overview.runs.find(({ run }) => `#${run}` === location.hash) ?? overview.runs.at(0);
    noteTotals(overview.totals);
    showOverview(overview, shown);
    showCurves(shown, shown ? await get<CurvePoint[]>(`api/curve?run=${shown.run}`) : []);
  } catch {
    fill('alert', 'The coordinator does not answer. This is how things last stood.');
  }
}

function noteTotals(totals: Overview['totals']): void {
  const last = lastTotals;
  if (last && totals.timeMs - last.timeMs < REFRESH_MS / 2) return;
  lastTotals = totals;
  if (!last) return;
  // Totals fall when the coordinator restarts.
  const perSecond = (name: 'tasks' | 'bytes'): number =>
    (1000 * Math.max(0, totals[name] - last[name])) / (totals.timeMs - last.timeMs);
  const rate = { tasks: perSecond('tasks'), megabytes: perSecond('bytes') / 1e6 };
  rates = [...rates, { time: new Date(totals.timeMs), ...rate }].slice(-RATES_KEPT);
}

function showOverview(
  { runs, workers, problems, redisConnected, memoryBytes, heldBytes }: Overview,
  shown?: RunStatus,
): void {
  fill('alert', redisConnected ? '' : 'The coordinator cannot use Redis. Runs wait for it.');
  const figures = Object.entries({
    Running: runs.filter(({ state }) => state === 'running').length,
    Queued: runs.filter(({ state }) => state === 'queued').length,
    Workers: workers.length,
    Threads: workers.reduce((sum, { threads }) => sum + threads, 0),
    'Memory held': `${Math.round((100 * heldBytes) / memoryBytes)}%`,
    'Tasks per second': rates.at(-1)?.tasks.toFixed(1) ?? '–',
    'MB per second': rates.at(-1)?.megabytes.toFixed(1) ?? '–',
  }).map(([name, value]) => [element('dt', {}, name), element('dd', {}, String(value))]);
  fill('figures', ...figures.map((pair) => element('div', {}, ...pair)));

  const runHead = ['Run', 'State', 'Model', 'Pairs', 'Iteration', 'Submitted', 'Note'];
  const runRows = runs.map((run) => runRow(run, run === shown));
  fill('runs', table(runHead, runRows, 'No runs. Start one with lexalign align --cluster.'));
  const workerHead = ['Address', 'State', 'Threads', 'Tasks in hand', 'Tasks done', 'Cache'];
  fill('workers', table(workerHead, workers.map(workerRow), 'No workers. Runs wait for one.'));
  fill('throughput', ...throughputCharts(rates));
  fill('problems', table(['Time', 'Level', 'Message'], problems.map(problemRow), 'None.'));
}

function showCurves(run: RunStatus | undefined, points: CurvePoint[]): void {
  const options = Object.entries(run ? optionsOf(run) : {}).map((option) => option.join(' '));
  fill('curves-title', run ? `Curves of run ${run.run}` : 'Curves');
  fill('options', options.join(' · '));
  const nothing = element('p', { className: 'quiet' }, 'No iteration has been measured.');
  fill('curves', ...(points.length > 0 ? curveCharts(points) : [nothing]));
}

function optionsOf({ options }: RunStatus): Record<string, string> {
  return JSON.parse(options) as Record<string, string>;
}

function runRow(run: RunStatus, isShown: boolean): Content[] {
  const { iterations, plannedIterations, waitingFor } = run;
  const bar = element('progress', { max: plannedIterations || 1, value: iterations });
  return [
    element('a', { href: `#${run.run}`, ariaCurrent: isShown ? 'true' : null }, run.run),
    stateLabel(run.state),
    (run.study && `${run.study} of `) + optionsOf(run).model,
    run.pairs.toLocaleString('en'),
    plannedIterations > 0
      ? element('span', {}, bar, `${Math.floor(iterations)} of ${plannedIterations}`)
      : '–',
    new Date(run.submittedMs).toLocaleString(),
    waitingFor
      ? `waiting for ${waitingFor}`
      : run.error || (run.warnings.at(-1) ?? (run.state === 'running' ? run.note : '')),
  ];
}

function workerRow(worker: WorkerStatus): Content[] {
  const counts = [worker.threads, worker.tasksInHand, worker.tasksDone];
  return [
    worker.address,
    stateLabel(worker.state),
    ...counts.map((count) => count.toLocaleString('en')),
    `${(worker.cachedBytes / 1e6).toFixed(1)} MB`,
  ];
}

function problemRow({ time, level, message, details }: Problem): Content[] {
  const text = element('span', {}, message, ' ', element('span', { className: 'quiet' }, details));
  return [new Date(time).toLocaleString(), stateLabel(level), text];
}

addEventListener('hashchange', () => void refresh());
for (;;) {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
}
