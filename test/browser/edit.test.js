import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openPage, screenshot } from '../support/browser.js';
import { folderWith } from '../support/cli.js';
import { syntheticCorpus } from '../support/synthetic.js';

const { text } = syntheticCorpus({ pairs: 200, words: 100, longest: 12 });
const HEADER = '# lexalign gold 1\n';

async function open({ path, read }, name = 'page.html') {
  const { page, problems } = await openPage({ offline: true });
  await page.goto(pathToFileURL(path(name)).href);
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
    return read(file.suggestedFilename());
  }
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  return { page, problems, click, press, download };
}

test('a sentence is corrected by mouse and keyboard, survives a reload, and is learned from', async () => {
  const shown = 's1 alpha beta s2 ||| t1 one two t2\nno pair\ns3 s4 ||| t3 t4\ns1 ||| t1\n';
  const folder = folderWith({ corpus: text + shown + text });
  await folder.run('align -i corpus -o links');
  await folder.run('view -i corpus --links links --edit --first-line 201 --count 4 -o page.html');
  const { page, problems, click, press, download } = await open(folder);
  expect(await download('all')).toBe(`${HEADER}201\t0-0 1-1 2-2 3-3\n203\t0-0 1-1\n204\t0-0\n`);

  await click(201, 'alpha', 'one');
  await click(201, 'alpha', 'two');
  await press('ArrowDown', 'Space', 'ArrowLeft', 'Space');
  expect(await page.locator('#spoken').textContent()).toBe('beta, one: sure link');
  await press('Enter', 'ArrowRight', 'ArrowRight', 'p');
  await screenshot(page, 'edit');
  await page.reload();
  expect(await page.locator('#count').textContent()).toBe('2 of 3 checked');
  expect(await download('checked')).toBe(`${HEADER}201\t0-0 1-2 2-1 3-3\n203\t0-0 0?1 1-1\n`);
  expect(problems).toEqual([]);

  await folder.run('align -i corpus --learn-from corrected.gold --save m -o taught');
  expect((await folder.run('lexicon m --top 1')).stdout).toMatch(/^alpha\ttwo\t/m);
  expect((await folder.run('eval --gold corrected.gold taught')).stdout).toMatch(/aer\s+0.00/);
  expect((await folder.run('eval --gold corrected.gold links')).stdout).toMatch(/aer\s+33.33/);

  await page.locator('#line-201').getByRole('button', { name: 'Reset' }).click();
  await page.reload();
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
  expect([await page.locator('img').count(), problems]).toEqual([0, []]);
});

test('where the browser keeps nothing, the page says so and still downloads', async () => {
  const folder = folderWith({ corpus: 'a b ||| x y\n', links: '0-0\n' });
  await folder.run('view -i corpus --links links --edit -o page.html');
  const { page, click, download } = await open(folder);
  // Fills the storage to its last bytes.
  await page.evaluate(`for (let size = 2 ** 23, k = 0; size >= 1; size /= 2)
    try { localStorage.setItem(k++, 'x'.repeat(size)); } catch {}`);
  await click(1, 'b', 'y');
  await page.getByRole('alert').waitFor();
  expect(await download('all')).toBe(`${HEADER}1\t0-0 1-1\n`);
});
