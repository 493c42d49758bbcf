import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openPage, screenshot } from '../support/browser.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { runOf, until } from '../support/cluster.js';
import { advance, stuckRun } from '../support/valve.js';

const TOKEN = 'a-token-for-the-dashboard';
const MARKUP = '<img src=x onerror=alert(1)>';
const { args, goldFile } = alignment({ pairs: 400 }, '--model convex --partition-cells 20000');

test('the dashboard follows runs, curves, workers and errors as they change', async () => {
  const cluster = await startCluster(0, {
    flags: ['--http', '127.0.0.1:0'],
    env: { LEXALIGN_TOKEN: TOKEN },
    access: { token: TOKEN },
  });
  const { page, problems } = await openPage({ httpCredentials: { username: '', password: TOKEN } });
  const requested = new Set();
  page.on('request', (request) => requested.add(new URL(request.url()).origin));
  const shows = (id, text) => page.locator(`#${id}`).getByText(text).first().waitFor();
  const firstCurve = () =>
    page.locator('#curves svg [aria-label=line] path').first().getAttribute('d');
  await page.goto(cluster.dashboard);
  await shows('runs', 'No runs.');
  await shows('workers', 'No workers.');

  const scored = [...args, '--iterations', 12, '--gold', goldFile];
  const { valve, worker, client, run } = await stuckRun(cluster, scored, { updates: 3 });
  await shows('runs', /[34] of 12/);
  await shows('workers', worker.address);
  await shows('curves', 'AER, %');
  const early = await firstCurve();
  await advance(cluster, valve, run, 8);
  await until(async () => (await firstCurve()).split('L').length > early.split('L').length + 2);

  await worker.stop();
  valve.open();
  await shows('problems', 'lost a worker');
  await shows('runs', 'waiting for a worker');
  await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  await client.result;
  const second = await runOf(cluster.client([...args, '--iterations', 1_000_000]));
  await shows('curves-title', second);
  await page.getByRole('link', { name: run }).click();
  await shows('curves-title', run);
  await shows('options', 'iterations 12');
  await shows('throughput', 'tasks per second');
  const rate = page.locator('#figures dt:text("Tasks per second") + dd');
  await until(async () => Number(await rate.textContent()) > 0);
  await screenshot(page, 'dashboard');
  await page.setViewportSize({ width: 390, height: 800 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await screenshot(page, 'dashboard-narrow-dark');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(390);
  expect(problems).toEqual([]);
  expect([...requested]).toEqual([new URL(cluster.dashboard).origin]);

  await cluster.redis.stop();
  await shows('alert', 'cannot use Redis');
  await cluster.coordinator.stop();
  await shows('alert', 'The coordinator does not answer');
});

test('markup in an error stays text', async () => {
  const cluster = await startCluster(0, { flags: ['--http', '127.0.0.1:0', '--data', MARKUP] });
  const run = await runOf(cluster.client(args));
  // With its folder gone, the run fails with an error that names the folder.
  rmSync(join(cluster.folder, MARKUP, 'runs', run), { recursive: true });
  await cluster.addWorker();
  const { page } = await openPage();
  await page.goto(cluster.dashboard);
  for (const id of ['runs', 'problems'])
    await page.locator(`#${id}`).getByText(MARKUP).first().waitFor();
  expect(await page.locator('img').count()).toBe(0);
});
