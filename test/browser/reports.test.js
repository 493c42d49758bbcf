import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { openPage, screenshot } from '../support/browser.js';
import { folderWith } from '../support/cli.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { FORWARD, GOLDS, studyFiles, sweepFolder } from '../support/studies.js';

const MARKUP = ['<img/src=x/onerror=alert(1)>', '</script><b>bold', '"&amp;\'<!--'];

/** Opens a file offline. The test fails if the page asks for anything, or reports an error. */
async function open(path) {
  const { page, problems } = await openPage({ offline: true });
  const url = pathToFileURL(path).href;
  page.on('request', (request) => request.url() !== url && problems.push(request.url()));
  onTestFinished(() => expect(problems).toEqual([]));
  await page.goto(url);
  expect(await page.locator('img, b').count()).toBe(0);
  const texts = (selector) => page.locator(selector).allTextContents();
  return { page, texts };
}

test("a sweep's report draws every run, sorts its table, and gives the best command", async () => {
  const name = '<b>"corpus"';
  const { run, path, results } = sweepFolder({ [name]: studyFiles().corpus });
  const grid = `${FORWARD} --alpha d --beta 0.5,1,1-d --lambda 2,8,16 ${GOLDS}`;
  const { stdout } = await run(`sweep -i ${name} --out out ${grid}`);
  const { page, texts } = await open(path('out/report.html'));
  await screenshot(page, 'sweep');
  expect(await texts('h1')).toEqual([`Sweep of ${name}`]);
  expect(await texts('#command')).toEqual([stdout.trimEnd().split('\n').at(-1)]);
  for (const chart of ['#scores', '#objectives']) {
    expect(await page.locator(`${chart} [aria-label=line] path`).count()).toBe(9);
  }

  const centre = async (selector, text) => {
    const box = await page.locator(selector).getByText(text, { exact: true }).first().boundingBox();
    return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  };
  await page.locator('#heat-map').scrollIntoViewIfNeeded();
  const { x } = await centre('#heat-map [aria-label="x-axis tick label"]', '16');
  const { y } = await centre('#heat-map [aria-label="y-axis tick label"]', '0.5');
  const rows = results().filter(({ options }) => options.lambda === 16 && options.beta === 0.5);
  expect(await page.evaluate(`document.elementFromPoint(${x}, ${y}).textContent`)).toBe(
    Math.min(...rows.map(({ dev }) => dev.aer)).toFixed(2),
  );

  const lambdas = async () => {
    await page.getByRole('button', { name: 'λ' }).click();
    return (await texts('#runs td:nth-child(4)')).join();
  };
  expect(await lambdas()).toBe('2,2,2,8,8,8,16,16,16');
  expect(await lambdas()).toBe('16,16,16,8,8,8,2,2,2');
});

test('without gold, the report shows objectives and names no winner', async () => {
  const { sweep, path } = sweepFolder();
  await sweep('--model convex --beta 0.5,1');
  const { page, texts } = await open(path('out/report.html'));
  expect(await texts('.warning')).toEqual([expect.stringContaining('cannot be compared')]);
  expect(await page.locator('#objectives [aria-label=line] path').count()).toBe(2);
  expect(await page.locator('#command, #scores, #heat-map').count()).toBe(0);
});

test('the optima report plots the cosines, and lists ambiguous words as text', async () => {
  const corpus = `${MARKUP.join(' ')} ||| ${MARKUP.join(' ')}\nalone ||| seul\n`;
  const { run, read, path } = folderWith({ corpus });
  const { stdout } = await run('optima -i corpus --held-out corpus --out out --json');
  expect(read('out/optima.json')).toBe(stdout);
  const { page, texts } = await open(path('out/report.html'));
  await screenshot(page, 'optima');
  expect((await texts('.tiles dd')).slice(0, 4)).toEqual(['75.0%', '75.0%', '100.0%', '0.0%']);
  expect(await page.locator('#cosines [aria-label=line] path').count()).toBe(3);
  expect((await texts('#ambiguous td:first-child')).sort()).toEqual(MARKUP.toSorted());
  expect(await texts('#spreads td:first-child')).toContain('held-out log-likelihood');
});

test('each mark of a view lies under its two words, in any script and direction', async () => {
  const pairs = [
    ['the black cat', 'le chat noir'],
    ['Ali reads books', 'Ali يقرأ الكتب'],
    ['הילד קורא ספר', 'the boy reads'],
    ['I read books', '私 本 読みます'],
    ['a \u202eb c', MARKUP.join(' ')],
  ];
  const { run, path } = folderWith({
    corpus: pairs.map((pair) => `${pair.join(' ||| ')}\n`).join(''),
    links: '0-0 1-1\n'.repeat(pairs.length),
    gold: '0-0 1-2 2?1\n'.repeat(pairs.length),
  });
  await run('view -i corpus --links links --gold gold -o view.html');
  const { page, texts } = await open(path('view.html'));
  await screenshot(page, 'view');
  expect(await texts('.tiles dd')).toEqual(['50.00', '50.00', '50.00', '50.00']);

  for (const [k, [source, target]] of pairs.entries()) {
    const card = `#line-${k + 1}`;
    expect(await texts(`${card} .source span`)).toEqual(source.split(' '));
    expect(await texts(`${card} .target span`)).toEqual(target.split(' '));
    const boxes = async (selector) =>
      Promise.all((await page.locator(`${card} ${selector}`).all()).map((e) => e.boundingBox()));
    const [rows, columns] = [await boxes('.source span'), await boxes('.target span')];
    const cellOf = async (verdict) => {
      const [{ x, y }] = await boxes(`.cells .${verdict}`);
      const i = rows.findIndex((row) => row.y <= y && y < row.y + row.height);
      return `${i}-${columns.findIndex((column) => column.x <= x && x < column.x + column.width)}`;
    };
    const cells = await Promise.all(['correct', 'wrong', 'missed', 'possible'].map(cellOf));
    expect(cells).toEqual(['0-0', '1-1', '1-2', '2-1']);
    expect(columns[0].x > columns[2].x).toBe(target.includes('يقرأ'));
  }
});

test("the cluster's dashboard shows a sweep, with a curve for each of its runs", async () => {
  const cluster = await startCluster(1, { flags: ['--http', '127.0.0.1:0'] });
  await sweepFolder().sweep(`${FORWARD} --lambda 2,8,64 ${GOLDS} --cluster ${cluster.address}`);
  const { page, problems } = await openPage();
  await page.goto(cluster.dashboard);
  await page.locator('#curves').getByText('λ=64').first().waitFor();
  await screenshot(page, 'dashboard-sweep');
  expect(await page.locator('#runs').textContent()).toMatch(/done.*sweep of convex.*15 of 15/);
  expect(await page.locator('#curves [aria-label=line] > path').count()).toBe(6);
  expect(problems).toEqual([]);
});
