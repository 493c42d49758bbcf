// Runs the commands of the docs and of --help, page by page, on the example corpus.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, built, folderWith, ROOT } from '../support/cli.js';
import { freePorts, until } from '../support/cluster.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { commandsIn, PAGES } from '../support/docs.js';
import { HAS_RUNTIME, writeEncoder } from '../support/tiny-encoder.js';

const TOKEN = 'a-token-for-the-commands';
const [TEXT, GOLD] = ['txt', 'gold'].map((end) =>
  readFileSync(join(ROOT, `examples/en-fr.${end}`), 'utf8'),
);
const side = (k) => TEXT.replace(/(.*) \|\|\| (.*)/g, `$${k}`);

/** Commands that need more than this test has, each with what runs it or its stand-in. */
const RUN_ELSEWHERE = {
  'npm ci && npm test': '.ci/run',
  'npm install --no-save --ignore-scripts onnxruntime-node@1.31': '.ci/run',
  'npm ci && npx lexalign align -i examples/en-fr.txt': 'test/package/install.test.js',
  'npm ci && npm install -g .': 'test/package/install.test.js',
  'pip install ./clients/python': '.ci/python',
  'npx vite examples/web': 'test/browser/web.test.js',
  'docker compose up --detach --build': 'test/cluster/hosts/containers.test.js',
  'sbatch examples/slurm.sbatch shards links': 'test/cluster/hosts/slurm.test.js',
};
const SERVER = /^lexalign (cluster|coordinator|worker) /;

/** A folder with every file that a page takes for granted. */
async function folderForPage() {
  const texts = ['corpus.txt', 'new.txt', 'clean.txt', 'crawled.txt', 'small.txt'];
  const folder = folderWith({
    ...Object.fromEntries(texts.map((name) => [name, TEXT])),
    ...Object.fromEntries(['test', 'dev', 'corrected'].map((name) => [`${name}.gold`, GOLD])),
    ...{ 'corpus.en': side(1), 'corpus.fr': side(2), 'crawled.en': side(1), 'crawled.fr': side(2) },
    ...{ 'corpus.txt.gz': gzipSync(TEXT), 'big.txt.gz': gzipSync(TEXT), token: TOKEN },
    'raw.txt': TEXT.replace(/ ([.?])/g, '$1'),
    'entities.jsonl': '{"source":"the cat","target":"le chat","spans":[[4,7]]}\n',
    'words.csv': 'cat,chat\n',
    lexalign: `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`,
  });
  const { path, write, call } = folder;
  chmodSync(path('lexalign'), 0o755);
  cpSync(join(ROOT, 'examples'), path('examples'), { recursive: true });
  symlinkSync(join(ROOT, 'bench'), path('bench'));
  // A folder of that name takes the place of a download.
  writeEncoder(path('sentence-transformers/LaBSE'), { words: 0 });
  mkdirSync(path('shards'));
  for (const name of ['a', 'b']) write(`shards/${name}`, TEXT);
  await call('align -i corpus.txt -o links.txt --save en-fr.model');
  for (const direction of ['forward', 'reverse'])
    await call(`apply en-fr.model -i corpus.txt --direction ${direction} -o ${direction}.txt`);
  return folder;
}

/** Returns all that the commands print. */
async function runAll(commands) {
  const { path } = await folderForPage();
  const env = { LEXALIGN_TOKEN: TOKEN, BENCH_TOY: '1' };
  const needsCluster = commands.some((command) => /:747\d/.test(command) || SERVER.test(command));
  const cluster = needsCluster && (await startCluster(0, { env, access: { token: TOKEN } }));
  if (cluster) await cluster.addWorker(['--data-root', path()]);

  async function onThisMachine(command) {
    let own = command
      .replace(/^(docker compose run .*? client|npx lexalign)/, 'lexalign')
      .replace('openssl rand -hex 32', `echo ${TOKEN}`)
      .replace(/ \/data\b/g, ` ${path()}`)
      .replace('/var/lib/lexalign', path('runs'))
      .replace(/(--listen|--http) \S+/g, '$1 127.0.0.1:0')
      .replace(/(head|coordinator|127\.0\.0\.1):7470/g, cluster.address);
    if (/^lexalign (cluster|coordinator)/.test(own) && !own.includes('--listen'))
      own += ` --listen 127.0.0.1:${await freePorts(1)}`;
    if (!own.includes(' RUN ')) return own;
    const iterations = own.includes('fetch') ? 1 : 1_000_000;
    const submit = `lexalign align -i corpus.txt --iterations ${iterations} --detach --cluster ${cluster.address}`;
    return own.replace(' RUN ', ` $(${submit}) `);
  }

  let printed = '';
  for (const command of commands) {
    const isServer = SERVER.test(command);
    const script = `set -eo pipefail; ${isServer ? 'exec ' : ''}${await onThisMachine(command)}`;
    const redis = command.includes('coordinator ') && { LEXALIGN_REDIS: cluster.redis.url };
    const child = spawn('bash', ['-c', script], {
      cwd: path(),
      env: { ...process.env, ...env, ...redis, PATH: `${path()}:${process.env.PATH}` },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    onTestFinished(() => child.kill());
    let stdout = '';
    let stderr = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
    const closed = once(child, 'close');
    if (isServer) {
      await until(() => /"listening"/.test(stderr) || child.exitCode !== null);
      child.kill();
    }
    expect((await closed)[0], `${command}\n${stderr}`).toBe(0);
    printed += stdout + stderr;
  }
  return printed;
}

/** Scores, counts, times and ids move with any change to a model. Links such as 1-2 must stay. */
const linesWithoutFigures = (text) =>
  text.split('\n').map((line) =>
    line
      .replace(
        /\b[\da-f]{12}\b|(\d+-\d+|\[\d+,\d+[,\]])|-?\d+([.:]\d+)?/g,
        (_, kept) => kept ?? 'N',
      )
      .replace(/\s+/g, ' ')
      .trim(),
  );

/** The lines of a page's `text` blocks, which show what its commands print. */
function linesShownIn(page) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```text\n(.*?)\n```/gms);
  return [...blocks].flatMap(([, block]) => linesWithoutFigures(block));
}

const ownCommands = (page) =>
  commandsIn(page).filter(
    (command) => !RUN_ELSEWHERE[command] && (HAS_RUNTIME || !command.includes('--encoder')),
  );

/** The recipes for pipelines need SentencePiece, so the Python client's tests run them. */
const OWN_PAGES = PAGES.filter(
  (page) => page !== 'docs/pipelines.md' && ownCommands(page).length > 0,
);

test.each(OWN_PAGES)('the commands of %s run, and print what it shows', async (page) => {
  const printed = linesWithoutFigures(await runAll(ownCommands(page)));
  const missing = linesShownIn(page).filter((line) => line !== '…' && !printed.includes(line));
  expect(missing, printed.join('\n')).toEqual([]);
});

test("every command's help has an example, which runs", async () => {
  const { commands } = await built('cli/program.js').createProgram();
  const examples = commands.map(
    (command) => /^Example:\n +(.*)/m.exec(command.helpInformation())?.[1],
  );
  expect(examples).toEqual(
    commands.map((command) => expect.stringContaining(`lexalign ${command.name()} `)),
  );
  await runAll(examples);
});
