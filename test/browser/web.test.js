// Vite builds of the packed package, on a page without cross-origin isolation.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, preview } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { openPage, screenshot } from '../support/browser.js';
import { built, folderWith, ROOT } from '../support/cli.js';
import { answersOf, modelFiles, QUESTIONS } from '../support/web.js';

const EXAMPLE = join(ROOT, 'examples/en-fr.txt');

/** Without its dependencies, since the web needs none. */
function projectWithPackage(files) {
  const folder = folderWith(files);
  const packing = ['pack', '--ignore-scripts', '--pack-destination', folder.path()];
  execFileSync('npm', packing, { cwd: ROOT, stdio: 'pipe' });
  const archive = folder.path(folder.list().find((name) => name.endsWith('.tgz')));
  const place = folder.path('node_modules/lexalign');
  mkdirSync(place, { recursive: true });
  execFileSync('tar', ['-xzf', archive, '-C', place, '--strip-components=1']);
  return folder;
}

async function buildAndOpen(folder) {
  const config = { root: folder.path(), configFile: false, logLevel: 'warn' };
  await build(config);
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
  onTestFinished(() => server.close());
  const { page, problems } = await openPage();
  await page.goto(server.resolvedUrls.local[0]);
  expect(await page.evaluate('typeof SharedArrayBuffer')).toBe('undefined');
  return { page, problems };
}

const pageOf = (script) => ({
  'index.html': '<link rel="icon" href="data:,"><script type="module" src="main.js"></script>',
  'main.js': script,
});

test('the example aligns what is typed, in under 300 kB of gzipped code', async () => {
  const folder = projectWithPackage({ 'no.model': 'no model' });
  cpSync(join(ROOT, 'examples/web'), folder.path(), { recursive: true });
  await folder.call(['align', '-i', EXAMPLE, '--save', 'en-fr.model']);
  const { page, problems } = await buildAndOpen(folder);
  const code = readdirSync(folder.path('dist'), { recursive: true })
    .filter((name) => /\.(html|js|wasm)$/.test(name))
    .map((name) => gzipSync(readFileSync(folder.path(`dist/${name}`))).length);
  expect(code.reduce((sum, bytes) => sum + bytes)).toBeLessThan(300_000);

  const links = () =>
    page.$$eval('#links tr', (rows) => rows.map((row) => row.innerText.replace(/\t[^\t]*$/, '')));
  await page.getByText(/^Quality: /).waitFor();
  expect(await links()).toEqual(
    expect.arrayContaining(['0-0\tthe\tle', '1-2\tblack\tnoir', '2-1\tdog\tchien']),
  );
  await screenshot(page, 'web-example');
  await page.fill('#source', '');
  await page.getByText('Both sides need text.').waitFor();
  await page.fill('#source', 'the cat');
  await page.fill('#target', 'le chat');
  await expect.poll(links, { timeout: 60_000 }).toEqual(['0-0\tthe\tle', '1-1\tcat\tchat']);

  // The switch follows each model, so the links are those of `apply`.
  const pair = ['the black dog, a cat', '黑狗和 一只猫 le chien, noir'];
  folder.write('pair', `${pair.join(' ||| ')}\n`);
  await page.fill('#source', pair[0]);
  await page.fill('#target', pair[1]);
  await folder.call(['align', '-i', EXAMPLE, '--tokenize', '--save', 'raw.model']);
  const applied = async (flags) => (await folder.call(`apply ${flags} -i pair`)).stdout.trim();
  const shown = async () =>
    (await page.locator('#links td:first-child').allTextContents()).join(' ');
  const expectShown = async (flags) =>
    expect.poll(shown, { timeout: 60_000 }).toBe(await applied(flags));
  expect(await applied('en-fr.model')).not.toBe(await applied('en-fr.model --tokenize'));
  await expectShown('en-fr.model');
  expect(await page.isChecked('#tokenize')).toBe(false);
  await page.check('#tokenize');
  await expectShown('en-fr.model --tokenize');
  await page.uncheck('#tokenize');
  await page.setInputFiles('#model', folder.path('raw.model'));
  await expectShown('raw.model');
  expect(await page.isChecked('#tokenize')).toBe(true);
  await screenshot(page, 'web-example-raw');

  await page.setInputFiles('#model', folder.path('no.model'));
  await page.getByText('it is not a model').waitFor();
  await page.setInputFiles('#model', join(ROOT, 'test/formats/model-3/joint.model.gz'));
  await page.getByText(/^Quality: /).waitFor();
  expect(problems).toEqual([]);
});

test('Chromium answers as Node does, for every model', async () => {
  const script = `import { Aligner } from 'lexalign/web'; window.Aligner = Aligner;`;
  const { page, problems } = await buildAndOpen(projectWithPackage(pageOf(script)));
  const ask = await page.evaluateHandle(`(${answersOf})`);
  for (const [name, bytes] of Object.entries(await modelFiles())) {
    const answers = await page.evaluate(
      ([ask, bytes, questions]) => ask(globalThis.Aligner, bytes, questions),
      [ask, new Uint8Array(bytes), QUESTIONS],
    );
    const expected = await answersOf(built('src/index.js').Aligner, bytes, QUESTIONS);
    expect(answers, name).toEqual(expected);
  }
  expect(problems).toEqual([]);
});

test.each(['lexalign', 'lexalign/web'])('symmetrize alone works from %s', async (name) => {
  const script = `
    import { symmetrize } from '${name}';
    window.links = symmetrize([[0, 0], [1, 1]], [[0, 0], [2, 2]], 'intersect');`;
  const { page, problems } = await buildAndOpen(projectWithPackage(pageOf(script)));
  expect(await page.evaluate('links')).toEqual([[0, 0]]);
  expect(problems).toEqual([]);
});
