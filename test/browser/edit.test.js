import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openPage, screenshot } from '../support/browser.js';
import { folderWith } from '../support/cli.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { text, gold } = syntheticCorpus({ pairs: 200, words: 100, longest: 12 });
const HEADER = '# lexalign gold 2\n';

async function open({ path, read }, name = 'page.html') {
  const { page, problems } = await openPage({ offline: true });
  const ready = () => page.locator('#count').getByText('checked').waitFor();
  const reload = () => page.reload().then(ready);
  await page.goto(pathToFileURL(path(name)).href).then(ready);
  /** Clicks where the two words' row and column cross, as a reader would. */
  async function click(line, source, target, modifiers = []) {
    const card = page.locator(`#line-${line}`);
    const [row, column, cells] = await Promise.all(
      [
        card.locator('.source').getByText(source),
        card.locator('.target').getByText(target),
        card.locator('.cells'),
      ].map((each) => each.boundingBox()),
    );
    const position = {
      x: column.x + column.width / 2 - cells.x,
      y: row.y + row.height / 2 - cells.y,
    };
    await card.locator('.cells').click({ position, modifiers });
  }
  async function download(button) {
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: button }).click(),
    ]);
    await file.saveAs(path(file.suggestedFilename()));
    // Without the columns of text.
    return read(file.suggestedFilename()).replace(/^(\d+\t[^\t]*)\t.*/gm, '$1');
  }
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  return { page, problems, click, press, download, reload };
}

test('a sentence is corrected by mouse and keyboard, survives a reload, and is learned from', async () => {
  const shown = 's1 alpha beta s2 ||| t1 one two t2\nno pair\ns3 s4 ||| t3 t4\ns1 ||| t1\n';
  const folder = folderWith({ corpus: text + shown + text });
  await folder.run('align -i corpus -o links');
  await folder.run('view -i corpus --links links --edit --first-line 201 --count 4 -o page.html');
  const { page, problems, click, press, download, reload } = await open(folder);
  expect(await download('all')).toBe(`${HEADER}201\t0-0 1-1 2-2 3-3\n203\t0-0 1-1\n204\t0-0\n`);

  await click(201, 'alpha', 'one');
  await click(201, 'alpha', 'two');
  await press('ArrowDown', 'Space', 'ArrowLeft', 'Space');
  expect(await page.locator('#spoken').textContent()).toBe('beta, one: sure link');
  await press('Enter', 'ArrowRight', 'ArrowRight', 'p');
  await screenshot(page, 'edit');
  await reload();
  expect(await page.locator('#count').textContent()).toBe('2 of 3 checked');
  expect(await download('checked')).toBe(`${HEADER}201\t0-0 1-2 2-1 3-3\n203\t0-0 0?1 1-1\n`);
  expect(problems).toEqual([]);

  await folder.run('align -i corpus --learn-from corrected.gold --save m -o taught');
  expect((await folder.run('lexicon m --top 1')).stdout).toMatch(/^alpha\ttwo\t/m);
  expect((await folder.run('eval --gold corrected.gold taught')).stdout).toMatch(/aer\s+0.00/);
  expect((await folder.run('eval --gold corrected.gold links')).stdout).toMatch(/aer\s+33.33/);

  await page.locator('#line-201').getByRole('button', { name: 'Reset' }).click();
  await reload();
  expect(await download('checked')).toBe(`${HEADER}203\t0-0 0?1 1-1\n`);
});

test('lines start from their gold, in any direction, and words stay text', async () => {
  const folder = folderWith({
    corpus: 'a ||| b\n<img/src=x> "good" </script> ||| אחד שניים שלושה\nc ||| d\n',
    links: '0-0\n0-0\n0-0\n',
    gold: `${HEADER}2\t0-0 1?1\n`,
  });
  await folder.run('view -i corpus --links links --gold gold --edit -o page.html');
  const { page, problems, click, press, download } = await open(folder);
  await page.setViewportSize({ width: 390, height: 800 });
  await click(2, '</script>', 'אחד', ['Shift']);
  await press('ArrowLeft', 'ArrowLeft', 'Space');
  await screenshot(page, 'edit-narrow');
  expect(await download('all')).toBe(`${HEADER}2\t0-0 1?1 2?0 2-2\n`);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(390);
  expect((await folder.run('eval --gold corrected.gold links -i corpus')).status).toBe(0);
  expect([await page.locator('img').count(), problems]).toEqual([0, []]);
});

test('where the browser keeps nothing, the page says so and still downloads', async () => {
  const folder = folderWith({ corpus: `${text}a b ||| x y\n`, links: `${gold}0-0\n` });
  await folder.run('view -i corpus --links links --edit --first-line 180 -o page.html');
  const { page, click, download } = await open(folder);
  // Fills the storage to its last bytes.
  await page.evaluate(`for (let size = 2 ** 23, k = 0; size >= 1; size /= 2)
    try { localStorage.setItem(k++, 'x'.repeat(size)); } catch {}`);
  await click(201, 'b', 'y');
  await page.getByRole('alert').waitFor();
  await screenshot(page, 'edit-unsaved', { fullPage: false });
  expect(await isSeen(page, '#unsaved')).toBe(true);
  expect(await download('checked')).toBe(`${HEADER}201\t0-0 1-1\n`);
});

/** Whether the element's corners are in the window, with nothing in front of them but its own parts. */
function isSeen(page, selector) {
  return page.locator(selector).evaluate((element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    return [[left + 3, top + 3], [right - 3, bottom - 3]].every((corner) =>
      element.contains(element.ownerDocument.elementFromPoint(...corner)),
    );
  }); // prettier-ignore
}

const THREE = { corpus: 'a b ||| x y\nc d ||| z w\ne f ||| u v\n', links: '0-0\n0-0\n0-0\n' };
const EDIT = 'view -i corpus --links links --edit -o page.html';

test('Enter ends on the checked lines, and resumed lines are among them', async () => {
  const folder = folderWith({ ...THREE, gold: '# lexalign gold 1\n1\t0-1\n' });
  await folder.run(`${EDIT} --gold gold --first-line 1`);
  const { page, click, press, download } = await open(folder);
  await click(3, 'f', 'v');
  await press('Enter');
  expect(await page.locator(':focus').textContent()).toBe('Download the checked lines');
  expect(await download('checked')).toBe(`${HEADER}1\t0-1\n3\t0-0 1-1\n`);
});

test('stored work says when it stands in front of newer links', async () => {
  const folder = folderWith(THREE);
  await folder.run(EDIT);
  const { page, click, download, reload } = await open(folder);
  await click(1, 'b', 'y');
  await click(2, 'd', 'w');
  await page.locator('#line-3 input').check();
  await page.locator('#line-3 input').uncheck();
  folder.write('links', '0-1\n0-1\n0-1\n');
  await folder.run(EDIT);
  await reload();
  await screenshot(page, 'edit-changed');
  expect(await page.locator('#changes').textContent()).toMatch(/^2 with earlier work/);
  expect(await download('all')).toBe(`${HEADER}1\t0-0 1-1\n2\t0-0 1-1\n3\t0-1\n`);
  await page.locator('#line-1').getByRole('button', { name: 'Keep mine' }).click();
  await page.locator('#line-2').getByRole('button', { name: 'Take the page' }).click();
  await reload();
  expect(await page.locator('.changed:visible, #changes:visible').count()).toBe(0);
  expect(await download('all')).toBe(`${HEADER}1\t0-0 1-1\n2\t0-1\n3\t0-1\n`);

  folder.write('gold', '1-0\n0-1\n1-0\n');
  await folder.run(`${EDIT} --gold gold`);
  await reload();
  expect(await page.locator('#line-1 .changed').innerText()).toContain('other gold');
  expect(await download('checked')).toBe(`${HEADER}1\t0-0 1-1\n2\t0-1\n3\t1-0\n`);
});

test('work and downloads follow their pairs when a line is added, and downloads can be joined', async () => {
  const folder = folderWith(THREE);
  await folder.run(EDIT);
  const { click, download, reload } = await open(folder);
  await click(2, 'd', 'w');
  await download('checked');
  const first = folder.read('corrected.gold');
  expect(first).toBe(`${HEADER}2\t0-0 1-1\tc d\tz w\n`);
  folder.write('corpus', `g ||| t\n${THREE.corpus}`);
  folder.write('links', `0-0\n${THREE.links}`);
  await folder.run(EDIT);
  await reload();
  await click(4, 'f', 'u');
  expect(await download('checked')).toBe(`${HEADER}3\t0-0 1-1\n4\t0-0 1-0\n`);
  folder.write('joined', first + folder.read('corrected.gold'));
  const { stdout } = await folder.run('eval --gold joined links -i corpus');
  expect(stdout).toContain('precision 100.00 recall 50.00');
});

test('work that the browser kept in format 1 is still there', async () => {
  const folder = folderWith(THREE);
  await folder.run(EDIT);
  const { page, download, reload } = await open(folder);
  const key = createHash('sha256').update('[1,["c","d"],["z","w"]]').digest('base64url');
  await page.evaluate(`localStorage['lexalign 1 ${key}'] = '{"links":"1?0","isChecked":true}'`);
  await reload();
  expect(await download('checked')).toBe(`${HEADER}2\t1?0\n`);
});

test('the storage is not opened before the browser knows the page, when it would keep nothing', async () => {
  const folder = folderWith(THREE);
  await folder.run(EDIT);
  const { page, click, download, reload } = await open(folder);
  await click(1, 'b', 'y');
  // Chromium is this slow only now and then.
  await page.addInitScript(`
    const real = Object.getOwnPropertyDescriptor(window, 'localStorage').get.bind(window);
    let isKnown = false, opened;
    navigator.storage.persisted = () => new Promise((done) => setTimeout(() => done(!(isKnown = true)), 50));
    Object.defineProperty(window, 'localStorage', { get: () => (opened ??= isKnown ? real() : sessionStorage) });`);
  await reload();
  expect(await page.locator('#count').textContent()).toBe('1 of 3 checked');
  expect(await download('checked')).toBe(`${HEADER}1\t0-0 1-1\n`);
});

test('Enter shows the whole next grid, and the cursor stays in sight from right to left', async () => {
  const words = (stem, count) => Array.from({ length: count }, (_, k) => stem + k).join(' ');
  const pair = `${words('sourceword', 18)} ||| ${words('מילה', 70)}\n`;
  const folder = folderWith({ corpus: `a${pair}b${pair}c${pair}`, links: '17-69\n'.repeat(3) });
  await folder.run(EDIT);
  const { page, press } = await open(folder);
  await page.setViewportSize({ width: 900, height: 700 });
  await page.locator('#line-1 .cells').focus();
  await press('Enter');
  expect(await isSeen(page, '#line-2 .scroll')).toBe(true);
  await press(...Array(69).fill('ArrowLeft'), ...Array(50).fill('ArrowRight'));
  await screenshot(page, 'edit-right-to-left', { fullPage: false });
  expect(await isSeen(page, '#line-2 .cells b')).toBe(true);
});

test('pointing at another grid takes the one cursor and the keys there', async () => {
  const folder = folderWith(THREE);
  await folder.run(EDIT);
  const { page, click, press, download } = await open(folder);
  await click(1, 'b', 'y');
  await page.locator('#line-2 .cells').hover({ position: { x: 33, y: 33 } });
  await screenshot(page, 'edit-pointing');
  expect(await page.locator('.cells b:visible').count()).toBe(1);
  await press('Space', 'Enter');
  expect(await page.locator('.cells b:visible').count()).toBe(1);
  expect(await download('checked')).toBe(`${HEADER}1\t0-0 1-1\n2\t0-0 1-1\n`);
});
