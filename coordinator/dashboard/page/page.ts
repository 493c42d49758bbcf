import type { RunStatus, WorkerStatus } from '../../../proto/generated.js';
import type { CurvePoint, Overview, Problem } from '../view.js';
import { curveCharts, throughputCharts, type Rate } from './charts.js';
import { titleOf } from './describe-run.js';
import { element, fill, quiet, stateLabel, table, type Row } from './elements.js';
import { optionsOf, runTable } from './run-table.js';

const REFRESH_MS = 1000;
const RATES_KEPT = 300;
const MORE_RUNS = 100;

let rates: Rate[] = [];
let lastTotals: Overview['totals'] | undefined;
let drawnCurves = '';
let listedRuns: RunStatus[] = [];
/** How many ended runs to ask for. The coordinator has a least number of its own. */
let endedRuns = 0;

class WrongToken extends Error {}

async function request(path: string, settings?: RequestInit): Promise<Response> {
  // A page that was opened with a password in its address may not fetch relative to that.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { ...settings, signal: AbortSignal.timeout(10_000) });
  if (response.status === 401)
    throw new WrongToken('The coordinator has another token now. Reload the page to sign in.');
  if (!response.ok) throw new Error(await response.text());
  return response;
}

async function get<T>(path: string): Promise<T> {
  return (await (await request(path)).json()) as T;
}

async function cancel(run: RunStatus): Promise<void> {
  if (!confirm(`Cancel ${titleOf(run)}?`)) return;
  try {
    const settings = { method: 'POST', headers: { 'X-Lexalign': '1' } };
    const state = (await (await request(`api/cancel?run=${run.run}`, settings)).text()).trim();
    if (state !== 'cancelled') throw new Error(`it has already ended, as ${state}.`);
  } catch (error) {
    alert(`Could not cancel ${titleOf(run)}: ${(error as Error).message}`);
  }
  await refresh();
}

/** The id or the name after the address's `#`. */
function wantedRun(): string {
  // This decodes as `decodeURIComponent` does, but takes a lone % too.
  const escaped = location.hash.slice(1).replace(/[+&]/g, encodeURIComponent);
  return new URLSearchParams(`run=${escaped}`).get('run') ?? '';
}

async function refresh(): Promise<void> {
  try {
    const wanted = wantedRun();
    const query = `run=${encodeURIComponent(wanted)}&ended=${endedRuns}`;
    const overview = await get<Overview>(`api/overview?${query}`);
    const shown = overview.runs.find(({ run }) => run === overview.chosen || wanted === '');
    const points = shown ? await get<CurvePoint[]>(`api/curve?run=${shown.run}`) : [];
    if (wantedRun() !== wanted) return;
    noteTotals(overview.totals);
    showOverview(overview, shown);
    showCurves(shown, points, wanted);
  } catch (error) {
    const cause = error instanceof WrongToken ? error.message : 'The coordinator does not answer.';
    fill('alert', `${cause} This is how things last stood.`);
  }
}

async function goToChosen(): Promise<void> {
  await refresh();
  if (wantedRun()) document.getElementById('chosen')?.scrollIntoView({ block: 'nearest' });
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
  {
    runs,
    olderRuns,
    workers,
    problems,
    workerNews,
    redisConnected,
    memoryBytes,
    heldBytes,
  }: Overview,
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
  listedRuns = runs;
  const more = element('button', {}, `Show older runs (${olderRuns.toLocaleString('en')})`);
  fill('older', olderRuns > 0 ? more : '');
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
  fill('curves-title', run ? `${title} of ${titleOf(run)}` : title);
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
  const id = target instanceof HTMLButtonElement ? target.value : '';
  const run = listedRuns.find((each) => each.run === id);
  if (run) void cancel(run);
});
document.getElementById('older')?.addEventListener('click', ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  endedRuns = listedRuns.length + MORE_RUNS;
  void refresh();
});
addEventListener('hashchange', () => void goToChosen());
await goToChosen();
for (;;) {
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  await refresh();
}
