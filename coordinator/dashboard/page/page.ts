import type { RunStatus, WorkerStatus } from '../../../proto/generated.js';
import type { CurvePoint, Overview, Problem } from '../view.js';
import { curveCharts, throughputCharts, type Rate } from './charts.js';
import { element, fill, quiet, stateLabel, table, type Row } from './elements.js';
import { optionsOf, runTable } from './run-table.js';

const REFRESH_MS = 1000;
const RATES_KEPT = 300;

let rates: Rate[] = [];
let lastTotals: Overview['totals'] | undefined;
let drawnCurves = '';

async function request(path: string, settings?: RequestInit): Promise<Response> {
  // A page that was opened with a password in its address may not fetch relative to that.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { ...settings, signal: AbortSignal.timeout(10_000) });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

async function get<T>(path: string): Promise<T> {
  return (await (await request(path)).json()) as T;
}

async function cancel(run: string): Promise<void> {
  if (!confirm(`Cancel run ${run}?`)) return;
  try {
    await request(`api/cancel?run=${run}`, { method: 'POST', headers: { 'X-Lexalign': '1' } });
  } catch (error) {
    alert(`Run ${run} is not cancelled: ${(error as Error).message}`);
  }
  await refresh();
}

async function refresh(): Promise<void> {
  try {
    const wanted = location.hash.slice(1);
    const overview = await get<Overview>(`api/overview?run=${encodeURIComponent(wanted)}`);
    const shown = overview.runs.find(({ run }) => run === wanted || wanted === '');
    const points = shown ? await get<CurvePoint[]>(`api/curve?run=${shown.run}`) : [];
    if (location.hash.slice(1) !== wanted) return;
    noteTotals(overview.totals);
    showOverview(overview, shown);
    showCurves(shown, points, wanted);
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
  { runs, workers, problems, workerNews, redisConnected, memoryBytes, heldBytes }: Overview,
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

  fill('runs', runTable(runs, shown));
  const workerHead = ['Address', 'State', 'Threads', 'Tasks in hand', 'Tasks done', 'Cache'];
  fill('workers', table(workerHead, workers.map(workerRow), 'No workers. Runs wait for one.'));
  document.getElementById('throughput')?.replaceChildren(...throughputCharts(rates));
  fill('worker-news', ...(workerNews.length > 0 ? [logTable(workerNews)] : []));
  fill('problems', logTable(problems));
}

/** A chart is drawn anew only when its points change, since that takes away the value that is pointed at. */
function showCurves(run: RunStatus | undefined, points: CurvePoint[], wanted: string): void {
  const options = Object.entries(run ? optionsOf(run) : {}).map((option) => option.join(' '));
  const title = run?.study === 'optima' ? 'Findings' : 'Curves';
  fill('curves-title', run ? `${title} of run ${run.run}` : title);
  fill('options', options.join(' · '));
  const place = document.getElementById('curves');
  const text = inPlaceOfCurves(run, wanted);
  const wish = JSON.stringify(points.length > 0 ? points : text);
  if (wish === drawnCurves) return;
  drawnCurves = wish;
  place?.replaceChildren(...(points.length > 0 ? curveCharts(points) : [quiet(text)]));
}

function inPlaceOfCurves(run: RunStatus | undefined, wanted: string): string {
  if (!run && wanted) return `The coordinator keeps no run ${wanted}.`;
  if (run?.study !== 'optima') return 'No iteration has been measured.';
  return (
    (run.state === 'done' && run.note) ||
    'An optima study has no curves. Its findings are in its report.'
  );
}

function workerRow(worker: WorkerStatus): Row {
  const counts = [worker.threads, worker.tasksInHand, worker.tasksDone];
  const cells = [
    worker.address,
    stateLabel(worker.state),
    ...counts.map((count) => count.toLocaleString('en')),
    `${(worker.cachedBytes / 1e6).toFixed(1)} MB`,
  ];
  return { id: `worker-${worker.address}`, cells };
}

/** A line is known by its time, and by how many before it have the same. */
function logTable(lines: Problem[]): Node {
  const rows = lines.map(({ time, level, message, details }, k): Row => {
    const text = element(
      'span',
      {},
      message,
      ' ',
      element('span', { className: 'quiet' }, details),
    );
    const earlier = lines.slice(k).filter((other) => other.time === time).length;
    return {
      id: `${time}-${earlier}`,
      cells: [new Date(time).toLocaleString(), stateLabel(level), text],
    };
  });
  return table(['Time', 'Level', 'Message'], rows, 'None.');
}

document.getElementById('runs')?.addEventListener('click', ({ target }) => {
  if (target instanceof HTMLButtonElement) void cancel(target.value);
});
addEventListener('hashchange', () => void refresh());
for (;;) {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
}
