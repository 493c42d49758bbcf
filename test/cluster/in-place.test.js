import {
  appendFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
} from 'node:fs';
import { realpathSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { call } from '../support/cli.js';
import { startCluster } from '../support/cluster-fixtures.js';
import { runOf, until } from '../support/cluster.js';
import {
  linkLines,
  pairsIn,
  syntheticCorpus,
  syntheticCrawl,
  withConvention,
} from '../support/synthetic.js';
import { ask } from './support/ask.js';
import { sharedCluster } from './support/shared-cluster.js';
import { freezingAt, OTHER_ICU } from './support/stand-ins.js';

const top = realpathSync(mkdtempSync(join(tmpdir(), 'lexalign-shards-')));
afterAll(() => rmSync(top, { recursive: true }));
const ROOT = join(top, 'root');
mkdirSync(ROOT);
const usualCluster = sharedCluster(0, { flags: ['--http', '127.0.0.1:0'] });

const TEXTS = [300, 0, 200, 250, 150].map((pairs, seed) =>
  syntheticCorpus({ pairs, seed: seed + 1 }),
);
/** With partitions this small, the shards are too large to be cut as one file, and stay on the workers. */
const CUTS = ['--partition-cells', 20_000];

/** A new folder of shards under the root, with one that is packed and one line that cannot be used. */
function newShards() {
  const folder = mkdtempSync(join(ROOT, 'shards-'));
  TEXTS.forEach(({ text }, k) => {
    if (k === 2) writeFileSync(join(folder, `${k}.gz`), gzipSync(`no bars\n${text}`));
    else writeFileSync(join(folder, `${k}`), text);
  });
  return folder;
}

function filesIn(folder) {
  return Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
  );
}

async function withWorkers(count) {
  const cluster = await usualCluster();
  const workers = await Promise.all(
    Array.from({ length: count }, () => cluster.addWorker(['--data-root', ROOT])),
  );
  return { cluster, workers };
}

async function clientBytes({ dashboard }) {
  const text = await (await fetch(new URL('/metrics', dashboard))).text();
  return [...text.matchAll(/^lexalign_\w+_bytes_total\{peer="client".*\} (\d+)$/gm)].reduce(
    (sum, [, count]) => sum + Number(count),
    0,
  );
}

test('shards give the same bytes read here, uploaded, or read in place', async () => {
  const { cluster } = await withWorkers(2);
  await cluster.addWorker();
  const shards = newShards();
  const at = (name) => join(shards, 'out', name);
  writeFileSync(join(top, 'gold'), TEXTS.at(-1).gold);
  writeFileSync(join(top, 'lessons'), linkLines(withConvention(TEXTS[0])));
  writeFileSync(join(top, 'known'), '# lexalign gold 1\n5 0-0\n400 0-3\n600 0-2\n900 1-0\n');
  const given = ['--learn-from', `${join(top, 'lessons')}@1`, '--known-links', join(top, 'known')];
  const flagSets = [
    given,
    [...given, '--sample', 200, '--max-length', 22],
    [],
    ['--model', 'ibm2', '--iterations', 2, '--warmup', 1, '--max-length', 22],
  ];
  for (const [k, flags] of flagSets.entries()) {
    const align = ['align', '-i', shards, ...CUTS, ...flags, '--gold', join(top, 'gold')];
    const into = (name) => [...align, '--out-dir', at(`${name}${k}`), '--save', join(top, name)];
    const local = await call(into('local'));
    const inPlace = await ask(cluster, [...into('in-place'), '--in-place']);
    expect(inPlace.status, inPlace.stderr).toBe(0);
    expect(filesIn(at(`in-place${k}`))).toEqual(filesIn(at(`local${k}`)));
    expect(readFileSync(join(top, 'in-place')).equals(readFileSync(join(top, 'local')))).toBe(true);
    const measured = ({ stderr }) => stderr.match(/^iteration \d+.* f \S+/gm).join('\n');
    expect(measured(inPlace)).toEqual(measured(local));
    expect(inPlace.stderr).toContain(`1 line with no ||| separator (line 1 of ${shards}/2.gz)`);
    const links = Object.values(filesIn(at(`local${k}`))).join('');
    expect(links.split('\n')).toHaveLength(902);
    expect((await ask(cluster, align)).stdout).toBe(links);
    expect((await ask(cluster, [...align, '--in-place'])).stdout).toBe(links);
  }
});

test('small shards that are read in place give the bytes of one file', async () => {
  const { cluster } = await withWorkers(2);
  const shards = mkdtempSync(join(ROOT, 'small-'));
  TEXTS.forEach(({ text }, k) => writeFileSync(join(shards, `${k}`), text));
  const input = TEXTS.map(({ text }) => text).join('');
  const [local, remote] = ['one-file', 'small-shards'].map((name) => join(top, name));
  const { stdout } = await call(['align', '-i', '-', '--save', local], { input });
  const inPlace = await ask(cluster, ['align', '-i', shards, '--in-place', '--save', remote]);
  expect(inPlace.stdout).toBe(stdout);
  expect(readFileSync(remote).equals(readFileSync(local))).toBe(true);
});

test('many small shards go to a worker in few tasks', async () => {
  const { cluster } = await withWorkers(1);
  const shards = mkdtempSync(join(ROOT, 'tiny-'));
  const lines = TEXTS[3].text.match(/.*\n/g);
  lines.forEach((line, k) => writeFileSync(join(shards, `${k}`.padStart(3, '0')), line));
  const model = join(top, 'tiny');
  const { stdout } = await call(['align', '-i', shards, '--save', model]);
  const out = join(shards, 'out');
  const applied = await ask(cluster, [
    'apply',
    model,
    '-i',
    shards,
    '--in-place',
    '--out-dir',
    out,
  ]);
  expect(applied.status, applied.stderr).toBe(0);
  expect(Object.values(filesIn(out))).toEqual(stdout.match(/.*\n/g));
  // Three have the 250 shards. The others lock, survey and unlock.
  const [{ tasksDone }] = (await cluster.rpc.Status({})).workers;
  expect(tasksDone).toBeLessThanOrEqual(6);
});

/** One shard that is large enough for a thread of its run's own, and for more threads to help. */
function largeShard() {
  const shards = mkdtempSync(join(ROOT, 'large-'));
  const { text } = syntheticCorpus({ pairs: 2000, longest: 4 });
  const padded = text.replaceAll(' ||| ', ` ||| ${' '.repeat(200)}`);
  writeFileSync(join(shards, 'text'), padded.repeat(40));
  return shards;
}

test.each([
  ['with room for more', []],
  ['with no room for more', ['prlimit', `--as=${4 * 2 ** 30}`]],
])('a large shard gives its local bytes on a worker of two threads, %s', async (_, prefix) => {
  const cluster = await usualCluster();
  await cluster.addWorker(['--data-root', ROOT, '--threads', 2], { prefix });
  const shards = largeShard();
  const into = (name) => [
    'align',
    '-i',
    shards,
    '--compress',
    'gz',
    '--out-dir',
    join(shards, name),
  ];
  const inPlace = await ask(cluster, [...into('in-place'), '--in-place']);
  expect(inPlace.status, inPlace.stderr).toBe(0);
  await call(into('local'));
  expect(filesIn(join(shards, 'in-place'))).toEqual(filesIn(join(shards, 'local')));
});

test('a run that is cancelled as its links are begun leaves no file', async () => {
  const cluster = await usualCluster();
  const { frozen, worker } = await addFreezingWorker(cluster, 'write');
  const shards = largeShard();
  const out = join(shards, 'out');
  const client = cluster.client(inPlaceTo(shards, out));
  await frozen();
  const cancelled = cluster.rpc.Cancel({ run: await runOf(client) });
  await until(async () =>
    (await cluster.rpc.Status({})).workers.every((each) => !each.tasksInHand),
  );
  worker.signal('SIGCONT');
  await cancelled;
  expect((await client.result).status).toBe(1);
  await until(() => !readdirSync(out).some((name) => name.endsWith('.tmp')));
  expect(readdirSync(out)).not.toContain('text.links');
});

test('a crawl with more words than a vocabulary takes gives the same bytes everywhere', async () => {
  const { cluster } = await withWorkers(2);
  const [crawl, gold] = [join(ROOT, 'crawl'), join(top, 'crawl.gold')];
  const made = syntheticCrawl();
  writeFileSync(crawl, made.text);
  writeFileSync(gold, made.gold);
  const flags = ['--gold', gold, '--gold-base', 0, '--sample', 500, '--stems', 'none'];
  const align = ['align', '-i', crawl, ...flags];
  const outcome = ({ stdout, stderr }) => [stdout, stderr.match(/aer \S+/gi).join()].join();
  const local = outcome(await call(align));
  for (const where of [[], ['--in-place']])
    expect(outcome(await ask(cluster, [...align, ...where])) === local, `${where}`).toBe(true);
});

test('in place, the first shard settles the reading, and unreadable lines are counted', async () => {
  const { cluster } = await withWorkers(2);
  const shards = mkdtempSync(join(ROOT, 'tables-'));
  const rows = (k, turn) =>
    pairsIn(TEXTS[k].text)
      .map((pair) => `${turn(pair).join()}\n`)
      .join('');
  writeFileSync(join(shards, 'a'), '');
  writeFileSync(join(shards, 'b'), `en,fr\n${rows(0, (pair) => pair)}`);
  writeFileSync(join(shards, 'c'), `fr,en\n${rows(2, (pair) => pair.toReversed())}`);
  const clean = newShards();
  const { stdout } = await call(['align', '-q', '-i', join(clean, '1'), join(clean, '0'), '-'], {
    input: TEXTS[2].text,
  });
  const inPlace = (...flags) => ask(cluster, ['align', '-q', '-i', shards, '--in-place', ...flags]);
  expect(await inPlace()).toMatchObject({ status: 0, stdout });
  appendFileSync(join(shards, 'c'), 'a,b,c\n'.repeat(100));
  expect(await inPlace()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('17% of the lines'),
  });
  expect((await inPlace('--max-unreadable', '0.2')).status).toBe(0);
  writeFileSync(join(shards, 'c'), `en,de\n${rows(2, (pair) => pair)}`);
  expect((await inPlace()).stderr).toContain('but the first shard has "en" and "fr"');
});

test('in place, gold is checked against the words, and finds its lines by its tokens', async () => {
  const { cluster } = await withWorkers(1);
  const [shards, { text, gold }] = [newShards(), TEXTS[0]];
  const learn = (name, contents) => {
    writeFileSync(join(top, name), contents);
    return ['align', '-i', shards, ...CUTS, '--learn-from', `${join(top, name)}@1`];
  };
  const early = gold.replace(/(\d+)-(\d+) ?/g, (_, i, j) => (i > 1 ? `${i - 2}-${j} ` : ''));
  const refused = await ask(cluster, [...learn('early', early), '--in-place']);
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('other tokens')]);
  const records = pairsIn(text).map((pair, k) => {
    const [source, target] = pair.map((side) => side.split(' '));
    return `${JSON.stringify({ source, target, links: gold.split('\n')[k] })}\n`;
  });
  const align = learn('records', records.slice(50, 90).join(''));
  const inPlace = await ask(cluster, [...align, '--in-place']);
  expect([inPlace.status, inPlace.stdout]).toEqual([0, (await call(align)).stdout]);
});

test('in place, the client sends only names, and can leave', async () => {
  const { cluster } = await withWorkers(1);
  const shards = newShards();
  const sides = TEXTS[0].text.match(/.*\n/g).map((line) => line.split(' ||| '));
  writeFileSync(join(shards, 'en'), sides.map(([source]) => `${source}\n`).join(''));
  writeFileSync(join(shards, 'fr'), sides.map(([, target]) => target).join(''));
  const align = ['align', '-s', join(shards, 'en'), '-t', join(shards, 'fr')];
  const before = await clientBytes(cluster);
  const run = (
    await cluster.client([...align, '--in-place', '--out-dir', join(shards, 'out'), '--detach'])
      .result
  ).stdout.trim();
  expect(await ask(cluster, ['fetch', run])).toMatchObject({ status: 0, stdout: '' });
  expect((await clientBytes(cluster)) - before).toBeLessThan(2000);
  expect(filesIn(join(shards, 'out'))).toEqual({ 'en.links': (await call(align)).stdout });
  expect(await ask(cluster, ['fetch', run, '-o', 'links'])).toMatchObject({ status: 2 });
});

test('apply gives its local bytes on a cluster, uploaded or in place', async () => {
  const { cluster } = await withWorkers(2);
  const [shards, model] = [newShards(), join(top, 'model')];
  await call(['align', '-i', join(shards, '0'), '--save', model, '--tokenize']);
  for (const [k, flags] of [
    [],
    ['--scores', '--threshold', 0.3],
    ['--jsonl', '--compress', 'gz'],
  ].entries()) {
    const into = (name) => [
      'apply',
      model,
      '-i',
      shards,
      ...flags,
      '--out-dir',
      join(shards, `${name}${k}`),
    ];
    await call(into('local'));
    const expected = filesIn(join(shards, `local${k}`));
    expect(Object.keys(expected)).toHaveLength(TEXTS.length);
    for (const [name, ...more] of [['uploaded'], ['in-place', '--in-place']]) {
      const { status, stderr } = await ask(cluster, [...into(name), ...more]);
      expect([status, stderr]).toEqual([
        0,
        expect.stringContaining('1 line with no ||| separator'),
      ]);
      expect(filesIn(join(shards, `${name}${k}`))).toEqual(expected);
    }
  }
  writeFileSync(join(top, 'unusable'), 'no bars\n\n');
  expect(await ask(cluster, ['apply', model, '-i', join(top, 'unusable')])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no usable sentence pair'),
  });
});

test('a model of many words finds them all again on a worker', async () => {
  const { cluster } = await withWorkers(1);
  const shards = mkdtempSync(join(ROOT, 'shards-'));
  // Their hash table then lies in a buffer that is longer than it is.
  writeFileSync(
    join(shards, 'text'),
    syntheticCorpus({ pairs: 12_000, words: 1e9, longest: 8 }).text,
  );
  const align = [
    'align',
    '-i',
    shards,
    '--model',
    'ibm1',
    '--iterations',
    1,
    '--direction',
    'forward',
  ];
  await ask(cluster, [...align, '--in-place', '--out-dir', join(shards, 'out')]);
  const { stdout, stderr } = await call(align);
  expect(Number(/([\d,]+) source words/.exec(stderr)[1].replace(',', ''))).toBeGreaterThan(2 ** 14);
  expect(filesIn(join(shards, 'out'))['text.links'] === stdout).toBe(true);
});

test('a worker touches nothing outside its root, and a fault in a shard ends the run at once', async () => {
  const { cluster } = await withWorkers(1);
  const shards = newShards();
  const outside = mkdtempSync(`${ROOT}-beside-`);
  writeFileSync(join(outside, 'text'), TEXTS[0].text);
  writeFileSync(join(outside, 'kept.links'), 'kept');
  mkdirSync(join(shards, 'out'));
  symlinkSync(outside, join(shards, 'away'));
  symlinkSync(join(outside, 'text'), join(shards, 'linked'));
  symlinkSync(join(outside, 'kept.links'), join(shards, 'out/3.links'));
  symlinkSync(join(shards, '0'), join(shards, 'out/4.links'));
  const before = filesIn(outside);
  const refused = "is outside the worker's --data-root";
  for (const [input, out, message, ...flags] of [
    [join(outside, 'text'), 'out', refused],
    ['linked', 'out', refused],
    ['away/text', 'out', refused],
    ['away/missing', 'out', refused],
    ['0', outside, refused],
    ['0', 'away/new', refused],
    ['3', 'out', refused],
    ['4', 'out', 'a worker writes only files that end in .links'],
    ['missing', 'out', 'no such file or folder'],
    ['2.gz', 'out', '2.gz, line 1: no ||| separator', '--strict'],
    ['1', 'out', 'no usable sentence pair'],
  ]) {
    const args = [
      'align',
      '-i',
      input,
      '--out-dir',
      out,
      '--in-place',
      '--cluster',
      cluster.address,
      ...flags,
    ];
    expect(await call(args, { cwd: shards }), input).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  }
  expect(filesIn(outside)).toEqual(before);
  expect(readFileSync(join(shards, '0'), 'utf8')).toBe(TEXTS[0].text);
  expect((await cluster.rpc.Status({})).workers).toMatchObject([{ state: 'ready' }]);
});

test('--in-place is refused without a worker that has a root, and for a pipe', async () => {
  const cluster = await usualCluster();
  await cluster.addWorker();
  const { status, stderr } = await ask(cluster, ['align', '-i', newShards(), '--in-place']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('started with --data-root')]);
  expect(await ask(cluster, ['align', '-i', '-', '--in-place'])).toMatchObject({ status: 2 });
  expect(await cluster.spawnWorker(['--data-root', join(top, 'none')]).result).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot use --data-root'),
  });
});

const LONG_RUN = ['--model', 'ibm1', '--direction', 'forward', '--iterations', 60, ...CUTS];

/** A run whose only worker was killed after it had read the shards. */
async function interruptedRun(cluster) {
  const [shards, worker] = [newShards(), await cluster.addWorker(['--data-root', ROOT])];
  const out = join(shards, 'out');
  const client = cluster.client([
    'align',
    '-i',
    shards,
    ...LONG_RUN,
    '--in-place',
    '--out-dir',
    out,
  ]);
  const run = await runOf(client);
  await until(async () => (await cluster.statusOf(run)).iterations >= 2);
  await worker.stop('SIGKILL');
  await client.says(/waiting for a worker with --data-root/);
  return { shards, out, client };
}

test('other workers read the shards again after a worker and the coordinator are killed', async () => {
  const cluster = await startCluster(0, { flags: ['--checkpoint-every', 0] });
  const { shards, out, client } = await interruptedRun(cluster);
  utimesSync(join(shards, '0'), 1, 1);
  await cluster.coordinator.stop('SIGKILL');
  await cluster.startCoordinator();
  await Promise.all([1, 2].map(() => cluster.addWorker(['--data-root', ROOT])));
  expect((await client.result).status, client.stderr).toBe(0);
  await cluster.coordinator.logs('resuming');
  await call(['align', '-i', shards, ...LONG_RUN, '--out-dir', join(shards, 'local')]);
  expect(filesIn(out)).toEqual(filesIn(join(shards, 'local')));
});

test('a shard that changed is noticed by the worker that takes it over', async () => {
  const cluster = await usualCluster();
  const { shards, out, client } = await interruptedRun(cluster);
  writeFileSync(join(shards, '3'), TEXTS[3].text.replace('s1 ', 's2 '));
  await cluster.addWorker(['--data-root', ROOT]);
  expect(await client.result).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`${shards}/3 changed during the run`),
  });
  expect(readdirSync(out)).toEqual([]);
});

test('and by the worker that has read it', async () => {
  const { cluster, workers } = await withWorkers(1);
  const shards = newShards();
  const client = cluster.client([
    'align',
    '-i',
    shards,
    ...LONG_RUN,
    '--in-place',
    '--out-dir',
    join(shards, 'out'),
  ]);
  const run = await runOf(client);
  await until(async () => (await cluster.statusOf(run)).iterations >= 1);
  workers[0].signal('SIGSTOP');
  appendFileSync(join(shards, '4'), 's1 ||| t1\n');
  workers[0].signal('SIGCONT');
  expect(await client.result).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('4 changed during the run'),
  });
  expect(existsSync(join(shards, 'out/4.links'))).toBe(false);
});

const inPlaceTo = (shards, out) => ['align', '-i', shards, '--in-place', '--out-dir', out];
const OTHER_MODEL = ['--model', 'ibm1', '--iterations', 1];

async function addFreezingWorker(cluster, step) {
  const worker = await cluster.addWorker(['--data-root', ROOT], { env: freezingAt(step) });
  // Once it has left, it can replace nothing more.
  const wake = () => (worker.signal('SIGCONT'), worker.stop('SIGTERM'));
  return { frozen: () => worker.says(/^freezing/m), wake, worker };
}

test.each(['write', 'rename'])(
  'a worker that froze at its %s does not replace the links of a later run',
  async (step) => {
    const cluster = await usualCluster();
    const { frozen, wake } = await addFreezingWorker(cluster, step);
    const shards = newShards();
    const [out, expected] = ['out', 'expected'].map((name) => join(shards, name));
    const first = cluster.client(inPlaceTo(shards, out));
    await frozen();
    await cluster.addWorker(['--data-root', ROOT]);
    expect((await first.result).status, first.stderr).toBe(0);
    const earlier = filesIn(out);
    expect(Object.keys(earlier)).toHaveLength(TEXTS.length);
    expect((await ask(cluster, [...inPlaceTo(shards, out), ...OTHER_MODEL])).status).toBe(0);
    await wake();
    await call(['align', '-i', shards, ...OTHER_MODEL, '--out-dir', expected]);
    expect(filesIn(expected)).not.toEqual(earlier);
    expect(filesIn(out)).toMatchObject(filesIn(expected));
  },
);

test('a run whose only worker froze loses its folder to a later run, and fails', async () => {
  const cluster = await usualCluster();
  const { frozen, worker } = await addFreezingWorker(cluster, 'rename');
  const shards = newShards();
  const out = join(shards, 'out');
  const first = cluster.client(inPlaceTo(shards, out));
  await frozen();
  expect((await call(['align', '-i', shards, ...OTHER_MODEL, '--out-dir', out])).status).toBe(0);
  const later = filesIn(out);
  worker.signal('SIGCONT');
  expect(await first.result).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`another run has taken over ${out}`),
  });
  expect(Object.keys(later)).toHaveLength(TEXTS.length);
  expect(filesIn(out)).toEqual(later);
});

test('one run at a time has an --out-dir, here or on a cluster', async () => {
  const { cluster } = await withWorkers(1);
  const shards = newShards();
  const out = join(shards, 'out');
  const here = ['align', '-i', shards, '--out-dir', out];
  const endless = ['--model', 'convex', '--iterations', 1_000_000];
  const refusal = { status: 1, stderr: expect.stringContaining(`${out} is in use by another run`) };

  const run = await runOf(cluster.client([...inPlaceTo(shards, out), ...endless]));
  await until(async () => (await cluster.statusOf(run)).iterations >= 1);
  expect(await ask(cluster, inPlaceTo(shards, out))).toMatchObject(refusal);
  expect(await call(here)).toMatchObject(refusal);
  await ask(cluster, ['cancel', run]);
  expect(readdirSync(out)).toEqual([]);

  const local = cluster.spawn([...here, ...endless]);
  await local.says(/iteration 1 /);
  expect(await ask(cluster, inPlaceTo(shards, out))).toMatchObject(refusal);
  await local.stop('SIGTERM');
  expect(readdirSync(out)).toEqual([]);
});

test("raw text is split only by workers that have the client's ICU", async () => {
  const cluster = await usualCluster();
  const shards = newShards();
  const [out, expected] = ['out', 'expected'].map((name) => join(shards, name));
  const raw = [...inPlaceTo(shards, out), '--tokenize'];
  const waiting = cluster.client(raw);
  await runOf(waiting);
  await cluster.addWorker(['--data-root', ROOT], { env: OTHER_ICU });
  await waiting.says(/waiting for a worker with --data-root and its client's version of ICU/);
  const elsewhere = inPlaceTo(shards, join(shards, 'elsewhere'));
  expect(await ask(cluster, [...elsewhere, '--tokenize'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`by ICU 1.0, and this client by ICU ${process.versions.icu}`),
  });
  expect((await ask(cluster, elsewhere)).status).toBe(0);

  await cluster.addWorker(['--data-root', ROOT]);
  expect((await waiting.result).status).toBe(0);
  await call(['align', '-i', shards, '--tokenize', '--out-dir', expected]);
  expect(filesIn(out)).toEqual(filesIn(expected));
});

test("a model that is trained on a cluster has its client's ICU, and not the coordinator's", async () => {
  const cluster = await startCluster(0);
  await cluster.coordinator.stop();
  await cluster.startCoordinator([], { env: OTHER_ICU });
  await cluster.addWorker(['--data-root', ROOT]);
  const align = ['align', '-i', newShards(), '--tokenize', '--save'];
  await call([...align, join(top, 'here')]);
  for (const flags of [[], ['--in-place']]) {
    const there = join(top, `there${flags}`);
    await ask(cluster, [...align, there, ...flags]);
    expect(readFileSync(there).equals(readFileSync(join(top, 'here')))).toBe(true);
  }
});

test('ibm4 gives the same A3 files and counts its long pairs, wherever it runs', async () => {
  const { cluster } = await withWorkers(2);
  const [shards, model] = [newShards(), join(top, 'ibm4')];
  // Long words make it several batches.
  appendFileSync(join(shards, '1'), `${'w'.repeat(4000)} ||| v\n`.repeat(1000));
  const out = mkdtempSync(join(ROOT, 'out-'));
  const longPairs = ({ stderr }) =>
    [...stderr.matchAll(/the HMM aligns (\d+) pair/g)].reduce((sum, [, n]) => sum + Number(n), 0);
  const flags = '--model ibm4 --direction reverse --classes 5 --climb-length 20'.split(' ');
  const brief = '--warmup 1 --hmm-iterations 1 --ibm3-iterations 0 --iterations 1'.split(' ');
  for (const [k, command] of [
    ['align', ...flags, ...brief, '--save', model],
    ['apply', model],
  ].entries()) {
    const into = (name) => [
      ...command,
      '-i',
      shards,
      '--format',
      'giza',
      '--out-dir',
      join(out, name + k),
    ];
    const local = await call(into('local'));
    expect(longPairs(local)).toBeGreaterThan(100);
    for (const [name, ...more] of [['uploaded'], ['in-place', '--in-place']]) {
      expect(longPairs(await ask(cluster, [...into(name), ...more]))).toBe(longPairs(local));
      expect(filesIn(join(out, name + k))).toEqual(filesIn(join(out, 'local0')));
    }
  }
});
