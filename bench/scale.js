// The default model on large corpora. With BASELINE, the path of another release's dist/cli/lexalign.cjs,
// that release runs after this one, on the same text.
//
//   node bench/scale.js [CORPUS…]           on 2 threads: a name, or a number of pairs to grow
//   node bench/scale.js cluster [PAIRS]     as shards on 8 workers, which read them in place
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { clusterSteps } from './cluster-steps.js';
import { unpack } from './corpora.js';
import { grow } from './growing-corpus.js';
import { BIN, printHeader, printRow, score } from './measure.js';
import { sized } from './toy.js';
import { watched } from './watch-process.js';

const { BASELINE } = process.env;
const [WORKERS, SHARDS] = sized([8, 32], [2, 2]);
const GROWN_PAIRS = sized(1e7, 2000);

const whole = (value) => Math.round(value).toLocaleString('en');

async function onThreads(names) {
  printHeader([
    'Corpus',
    'Time, s',
    'CPU, s',
    'Main thread, s',
    'Peak memory, MB',
    'Scratch, MB',
    'AER',
  ]);
  for (const name of names) {
    const corpus = Number(name) ? grow(unpack('hansards'), Number(name)) : unpack(name);
    const links = corpus.path('links');
    for (const bin of BASELINE ? [BIN, BASELINE] : [BIN]) {
      const run = await watched(bin, [
        'align',
        '-q',
        '-i',
        corpus.joined,
        '-o',
        links,
        '--threads',
        '2',
      ]);
      const label = Number(name) ? `${whole(Number(name))} pairs` : `\`${name}\``;
      const sizes = [run.megabytes, run.scratchBytes / 2 ** 20].map(whole);
      const times = [whole(run.seconds), whole(run.cpuSeconds), run.mainThread.toFixed(1)];
      printRow([
        bin === BIN ? label : 'the baseline',
        ...times,
        ...sizes,
        score(corpus.test, links).aer,
      ]);
    }
    for (const path of [corpus.joined, links]) rmSync(path);
  }
}

async function onCluster(pairs) {
  const corpus = grow(unpack('hansards'), pairs, SHARDS);
  const shards = readdirSync(corpus.joined).sort();
  const inputs = shards.flatMap((name) => ['-i', join(corpus.joined, name)]);
  const print = (name, run, links) => {
    const times = [run.client, run.coordinator, run.mainThread].map((value) => value.toFixed(1));
    const sizes = [(run.bytes + run.clientBytes) / 1e6, run.megabytes, run.workerMegabytes].map(
      whole,
    );
    const workers = [whole(run.workers), run.workersMainThreads.toFixed(1)];
    printRow([name, ...times, ...workers, ...sizes, score(corpus.test, links).aer]);
  };
  printHeader([
    ...[`${WORKERS} workers`, 'Client, CPU s', 'Coordinator', 'Its main thread', 'Workers'],
    ...['Their main threads', 'Wire, MB', "Coordinator's memory, MB", "A worker's", 'AER'],
  ]);
  const [out, links] = [corpus.path('out'), corpus.path('links')];
  const inPlace = await clusterSteps([...inputs, '--in-place', '--out-dir', out], {
    workers: WORKERS,
    dataRoot: corpus.path(''),
  });
  print('In place', inPlace, join(out, `${shards.at(-1)}.links`));
  if (!BASELINE) return;
  print(
    'the baseline',
    await clusterSteps([...inputs, '-o', links], { workers: WORKERS, bin: BASELINE }),
    links,
  );
}

const words = process.argv.slice(2);
if (words[0] === 'cluster') await onCluster(Number(words[1] ?? GROWN_PAIRS));
else await onThreads(words.length > 0 ? words : ['hansards:247878', 'hansards', GROWN_PAIRS]);
