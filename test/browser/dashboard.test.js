import { renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openPage, screenshot } from '../support/browser.js';
import { alignment, startCluster } from '../support/cluster-fixtures.js';
import { runOf, until } from '../support/cluster.js';
import { FORWARD, GOLDS, sweepFolder } from '../support/studies.js';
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
  await page.locator('#problems').scrollIntoViewIfNeeded();
  expect(await isInView(page.locator('#alert'))).toBe(true);
  await screenshot(page, 'dashboard-alert', { fullPage: false });
  const samePort = ['--http', new URL(cluster.dashboard).host];
  await cluster.startCoordinator(samePort, { env: { LEXALIGN_TOKEN: `another-${TOKEN}` } });
  await shows('alert', 'The coordinator has another token now');
});

test('markup in an error stays text', async () => {
  const cluster = await startCluster(0, { flags: ['--http', '127.0.0.1:0', '--data', MARKUP] });
  const client = cluster.client(args);
  const run = await runOf(client);
  await client.says(/waiting for a worker/);
  // With its folder gone, the run fails with an error that names the folder.
  renameSync(join(cluster.folder, MARKUP, 'runs', run), join(cluster.folder, 'gone'));
  await cluster.addWorker();
  const { page } = await openPage();
  await page.goto(cluster.dashboard);
  for (const id of ['runs', 'problems'])
    await page.locator(`#${id}`).getByText(MARKUP).first().waitFor();
  expect(await page.locator('img').count()).toBe(0);
});

async function dashboardOfCluster() {
  const cluster = await startCluster(1, { flags: ['--http', '127.0.0.1:0'] });
  const [{ page, problems }, { call }] = [await openPage(), sweepFolder()];
  const lexalign = async (words) =>
    (await call(`${words} -q --cluster ${cluster.address}`)).stdout.trim();
  const endless = await lexalign(
    `align -i corpus ${FORWARD} --iterations 1000000 --detach --name long`,
  );
  await page.goto(cluster.dashboard);
  const shows = (selector, text) => page.locator(selector).getByText(text).first().waitFor();
  return { cluster, page, problems, lexalign, endless, shows };
}

async function isInView(locator) {
  const { y, height } = await locator.boundingBox();
  return y >= 0 && y + height <= locator.page().viewportSize().height + 1;
}

test('a cancel that comes too late says so', async () => {
  const cluster = await startCluster(0, { flags: ['--http', '127.0.0.1:0'] });
  const client = cluster.client([...args, '--name', 'a+b & 100%']);
  const run = await runOf(client);
  const { page } = await openPage();
  await page.goto(`${cluster.dashboard}#a+b & 100%`);
  await page.locator('#curves-title').getByText(run).waitFor();
  const messages = [];
  page.on('dialog', async (dialog) => {
    if (messages.push(dialog.message()) === 1) await cluster.addWorker().then(() => client.result);
    await dialog.accept();
  });
  await page.getByRole('button', { name: 'Cancel' }).click();
  await until(() => messages.length === 2);
  expect(messages).toEqual([
    `Cancel run a+b & 100% (${run})?`,
    `Could not cancel run a+b & 100% (${run}): it has already ended, as done.`,
  ]);
});

test('a run is cancelled from the dashboard, and not from another site', async () => {
  const { cluster, page, endless, shows, lexalign } = await dashboardOfCluster();
  const site = createServer((_, response) =>
    response.setHeader('content-type', 'text/html').end('<form method="post"></form>'),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => site.close().closeAllConnections());
  const { page: other } = await openPage();
  await other.goto(`http://localhost:${site.address().port}/`);
  const url = `${cluster.dashboard}api/cancel?run=${endless}`;
  await other.evaluate(async (address) => {
    for (const settings of [{ mode: 'no-cors' }, { headers: { 'X-Lexalign': '1' } }])
      await fetch(address, { method: 'POST', ...settings }).catch(() => undefined);
  }, url);
  await other
    .locator('form')
    .evaluate((form, action) => Object.assign(form, { action }).submit(), url);
  await other.getByText('no request from another site').waitFor();
  expect((await fetch(url)).status).toBe(405);
  expect((await cluster.statusOf(endless)).state).toBe('running');

  // It ends after more runs than the page lists.
  const short = [];
  for (let k = 0; k < 21; k++)
    short.push(await lexalign('align -i corpus --model ibm1 --iterations 0 --detach'));
  await until(
    async () =>
      (await cluster.rpc.Status({})).runs.filter(({ state }) => state === 'done').length === 21,
  );
  page.once('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: `Cancel run long (${endless})` }).click();
  await shows(`#run-${endless}`, 'cancelled');
  const listed = await page.locator('#runs').textContent();
  const unlisted = short.find((run) => !listed.includes(run));
  await page.goto(`${cluster.dashboard}#${unlisted}`);
  await shows('#curves-title', unlisted);
  await until(() => isInView(page.locator('#curves')));
  await page.goto(`${cluster.dashboard}#long`);
  await shows('#curves-title', `Curves of run long (${endless})`);
  await page.getByRole('button', { name: 'Show older runs (2)' }).click();
  await until(async () => (await page.locator('#runs tbody tr').count()) === 22);
  await page.goto(`${cluster.dashboard}#${'0'.repeat(12)}`);
  await shows('#curves', 'keeps no run 000000000000');
});

test('the dashboard keeps the focus and a selection, and tells of every kind of run', async () => {
  const { cluster, page, problems, endless, shows, lexalign } = await dashboardOfCluster();
  const row = page.locator(`#run-${endless}`);
  await row.getByRole('link').focus();
  await row
    .getByText('long')
    .evaluate((name) => name.ownerDocument.getSelection().selectAllChildren(name));
  const converged = await lexalign(
    `align -i corpus ${FORWARD} --iterations 100 --tolerance 0.01 --gold test --detach`,
  );
  await shows(`#run-${converged}`, /converged at \d+/);
  await lexalign('optima -i corpus --trials 2 --iterations 5 --name study');
  await lexalign(
    `sweep -i corpus --out out --lambda 2,8 ${FORWARD} ${GOLDS} --name sweep-1-of-lambda-for-the-convex-model`,
  );
  await cluster.workers[0].stop('SIGTERM');
  await shows('#worker-news', 'a worker left');
  await cluster.addWorker();
  await until(
    async () => (await page.locator('#worker-news').getByText('a worker joined').count()) === 2,
  );
  expect(
    await page.evaluate('[document.activeElement.textContent, String(getSelection())]'),
  ).toEqual([endless, 'long']);

  await page.locator('tr:has-text("study") a').first().click();
  await shows('#curves', 'EM stopped early');
  await shows('#options', 'init random');
  await page.getByRole('link', { name: converged }).click();
  await shows('#curves', /^forward: last AER \d+\.\d\d$/);
  const chart = page.locator('#curves svg:has([aria-label=line])').first();
  expect(
    await chart.locator('[aria-label="x-axis tick label"] text').allTextContents(),
  ).not.toContain('0');
  await chart.scrollIntoViewIfNeeded();
  const start = await chart.locator('[aria-label=line] > path').evaluate((line) => {
    const { x, y } = line.getPointAtLength(0).matrixTransform(line.getScreenCTM());
    return [x, y];
  });
  await page.mouse.move(...start, { steps: 3 });
  await shows('#curves [aria-label=tip]', 'objective per pair');
  for (const width of [1280, 1024, 390]) {
    await page.setViewportSize({ width, height: 800 });
    await screenshot(page, `dashboard-runs-${width}`);
    const { x, width: own } = await row.getByRole('button').boundingBox();
    expect(x + own).toBeLessThanOrEqual(width);
  }

  await page.locator('tr:has-text("sweep-1")').getByRole('link', { name: 'Report' }).click();
  await shows('h1', 'sweep-1');
  await page.locator('#scores svg').waitFor();
  expect(problems).toEqual([]);
});
