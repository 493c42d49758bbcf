import { basename } from 'node:path';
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
    // The reader takes direction marks out of words.
    expect(await texts(`${card} .source span`)).toEqual(source.replace('\u202e', '').split(' '));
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

const WIDTHS = [1280, 390];

async function resize(page, width, name) {
  await page.setViewportSize({ width, height: 800 });
  await page.evaluate('new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))');
  if (name) await screenshot(page, `${name}-${width}`);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
}

/** Whether the middle of an element is on the screen, with nothing over it. */
function isSeen(locator) {
  return locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(element.ownerDocument.elementFromPoint(x + width / 2, y + height / 2));
  });
}

test("a sweep's report follows the window, captions its command, and has a heat map that reads", async () => {
  const { sweep, path, results } = sweepFolder();
  await sweep(`--model convex,hmm --alpha d --beta 0.5,0.8,1 --lambda 1,2,4,8 ${GOLDS}`);
  const { page, texts } = await open(path('out/report.html'));
  for (const width of WIDTHS) {
    await resize(page, width, 'sweep-models');
    const [chart, place] = [page.locator('#scores svg'), page.locator('#scores')];
    expect((await chart.boundingBox()).width).toBeCloseTo((await place.boundingBox()).width, -0.5);
  }
  expect(await texts('figure:has(#command) figcaption')).toEqual([
    expect.stringContaining('trains the best run again'),
  ]);
  expect(await texts('#ties')).toEqual([expect.stringContaining('paired bootstrap')]);

  const bestOf = (number) =>
    Math.min(
      ...results().flatMap((row) =>
        row.run === number && row.direction === 'both' ? row.dev.aer : [],
      ),
    );
  const convex = new Set(
    results().flatMap(({ run, options }) => (options.model === 'convex' ? run : [])),
  );
  expect((await texts('#heat-map [aria-label=text] text')).sort()).toEqual(
    [...convex].map((run) => bestOf(run).toFixed(2)).sort(),
  );
  const luminances = (selector) =>
    page.locator(selector).evaluateAll((all) =>
      all.map((element) => {
        const channels = element.ownerDocument.defaultView
          .getComputedStyle(element)
          .fill.match(/\d+/g);
        const [r, g, b] = channels.map((c) =>
          c < 11 ? c / 3294.6 : ((c / 255 + 0.055) / 1.055) ** 2.4,
        );
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
      }),
    );
  const [cells, inks] = [
    await luminances('#heat-map rect'),
    await luminances('#heat-map [aria-label=text] text'),
  ];
  expect(
    Math.min(...cells.map((cell, k) => Math.max(cell / inks[k], inks[k] / cell))),
  ).toBeGreaterThan(4.5);
});

test("a heat map's worst score is its lightest however many runs share it, and ties sort beside the best", async () => {
  const { sweep, path } = sweepFolder();
  // No link passes a threshold of 1.
  await sweep(`--threshold 0.5,1 --spelling 0.1,0.2,0.3 --warmup 1 --iterations 1 ${GOLDS}`);
  const { page, texts } = await open(path('out/report.html'));
  const scores = await texts('#heat-map [aria-label=text] text');
  const fills = await page
    .locator('#heat-map rect')
    .evaluateAll((all) => all.map((cell) => cell.getAttribute('fill')));
  expect(fills.filter((_, k) => scores[k] === '100.00')).toEqual(Array(3).fill('rgb(238,244,251)'));
  expect(fills[0]).toBe('rgb(11,79,148)');

  const column = (await texts('#runs th')).indexOf('tie') + 1;
  for (const order of [/^best(,yes)+(,no)+$/, /^(no,)+(yes,)+best$/]) {
    await page.getByRole('button', { name: 'tie' }).click();
    expect((await texts(`#runs td:nth-child(${column})`)).join()).toMatch(order);
  }
  await screenshot(page, 'sweep-worst');
});

test('in print, wide grids, heat maps and tables fit on A4', async () => {
  const side = Array.from({ length: 60 }, (_, k) => `${k}-a-rather-long-word-of-the-sentence`).join(
    ' ',
  );
  const { callSweep, call, path } = sweepFolder({
    long: `${side} ||| ${side}\n`,
    links: '0-0 59-59\n',
  });
  await callSweep(`${FORWARD} --lambda 1:20:1 --beta 0.5,1-d --iterations 1 ${GOLDS}`);
  await call('view -i long --links links -o view.html');
  await call('view -i long --links links --edit -o edit.html');
  const width = 703;
  const { page } = await openPage({ offline: true, viewport: { width, height: 1030 } });
  await page.emulateMedia({ media: 'print' });
  for (const name of ['view.html', 'edit.html', 'out/report.html']) {
    await page.goto(pathToFileURL(path(name)).href);
    await screenshot(page, `print-${basename(name, '.html')}`);
    const edges = await page
      .locator('.grid, figure > svg, table')
      .evaluateAll((all) => all.map((element) => element.getBoundingClientRect().right));
    expect(edges.length).toBeGreaterThan(0);
    expect(Math.max(...edges), name).toBeLessThanOrEqual(width);
  }
});

test('the report of several corpora ranks the settings, and leads to each corpus', async () => {
  const corpora = ['en-fr', 'en-frère'].map((name) => ({ name, input: 'corpus', gold: 'test' }));
  const { run, path } = sweepFolder({ corpora: JSON.stringify(corpora) });
  await run(`sweep --corpora corpora --out out --name λ ${FORWARD} --lambda 2,8,64`);
  const { page } = await openPage({ offline: true });
  await page.goto(pathToFileURL(path('out/report.html')).href);
  for (const width of WIDTHS) await resize(page, width, 'corpora');
  expect(await page.locator('#runs tbody tr').count()).toBe(3);
  await page.getByRole('link', { name: 'en-frère' }).click();
  expect(await page.locator('h1').textContent()).toBe('λ/en-frère: Sweep of corpus');
});

test.each([
  ['--trials 2 --seed 6 --no-null', 'The model has more than one optimum'],
  ['--model convex --beta 0.5', 'The model has one optimum'],
])('the optima report for %s says so in words, and reads well', async (flags, verdict) => {
  const { run, path } = folderWith({ c: 'short sentence ||| phrase courte\n' });
  const { stdout } = await run(`optima -i c ${flags} --out t`);
  const { page, texts } = await open(path('t/report.html'));
  for (const width of WIDTHS) await resize(page, width, `optima-${flags.slice(2, 7)}`);
  for (const text of [stdout, await page.locator('main').innerText()]) {
    expect(text).toContain(verdict);
    expect(text).not.toMatch(/-0\.0+\b|tables agree/);
  }
  expect(await texts('#cosines [aria-label=text] text')).toEqual(['non-unique under 0.95']);
});

test('no word of the optima report breaks in the middle', async () => {
  const { run, path } = folderWith({
    c: 'internationalisation responsibilities ||| mondialisation responsabilités\n',
  });
  await run('optima -i c --out t');
  const { page } = await open(path('t/report.html'));
  await resize(page, 390, 'optima-words');
  const lines = await page
    .locator('#ambiguous bdi, .setting')
    .evaluateAll((all) => all.map((word) => word.getClientRects().length));
  expect(new Set(lines)).toEqual(new Set([1]));
});

test.each(WIDTHS)(
  'at %d px, a long pair keeps its words in sight, and a link shows its heading',
  async (width) => {
    const side = (word) => Array.from({ length: 120 }, (_, k) => word + k).join(' ');
    const links = `${Array.from({ length: 120 }, (_, k) => `${k}-${k}`).join(' ')}\n`.repeat(3);
    const { run, path } = folderWith({
      c: `${side('source')} ||| ${side('cible')}\n`.repeat(3),
      links,
    });
    await run('view -i c --links links --gold links -o view.html');
    const { page } = await open(path('view.html'));
    await resize(page, width);
    await page.evaluate("location.hash = 'line-2'");
    expect(await isSeen(page.locator('#line-2 h2 a'))).toBe(true);
    const mark = page.locator('#line-2 .cells i').nth(100);
    await mark.evaluate((own) => own.scrollIntoView({ block: 'center', inline: 'center' }));
    await page.locator('#line-2 .scroll').evaluate((own) => own.scrollIntoView());
    await screenshot(page, `view-long-${width}`, { fullPage: false });
    for (const part of [
      mark,
      ...['source100', 'cible100'].map((word) => page.locator('#line-2 .grid').getByText(word)),
    ])
      expect(await isSeen(part)).toBe(true);
  },
);

test('a mark of direction stays in its token, and a page of the worst says how it is sorted', async () => {
  const { run, path } = folderWith({
    c: 'a ||| x\na \u2069\u202eb first second ||| x\nc ||| y\n',
    links: '0-0\n0-0\n0-0\n',
    gold: '1-0\n0-0\n',
  });
  await run('view -i c --links links --gold gold --worst --count 1 -o view.html');
  const { page, texts } = await open(path('view.html'));
  for (const width of WIDTHS) await resize(page, width, 'view-worst');
  expect((await texts('.note'))[0]).toContain('most errors among 2 gold lines, the worst first');
  const lefts = await page
    .locator('.sentence')
    .first()
    .evaluate(({ lastChild, ownerDocument }) =>
      [1, lastChild.length - 1].map((at) => {
        const range = ownerDocument.createRange();
        range.setStart(lastChild, at);
        range.setEnd(lastChild, at + 1);
        return range.getBoundingClientRect().left;
      }),
    );
  expect(lefts[0]).toBeLessThan(lefts[1]);
});
