// Whole processes against their peers and against each other, with memory and AER.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { linesOf, writeLines } from './corpora.js';
import { align, BIN, lexalign, printHeader, printRow, score, timed } from './measure.js';
import { eflomal, fastAlign } from './peers.js';

function describe({ seconds, megabytes, aer }) {
  const time = seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;
  return [time, megabytes && `${megabytes.toFixed(0)} MB`, aer && `AER ${aer.toFixed(2)}`]
    .filter(Boolean)
    .join(', ');
}

function faster(name, ours, theirs) {
  printRow([
    name,
    describe(ours),
    describe(theirs),
    `${(theirs.seconds / ours.seconds).toFixed(2)}× faster`,
  ]);
}

function slower(name, ours, theirs) {
  printRow([
    name,
    describe(ours),
    describe(theirs),
    `${(ours.seconds / theirs.seconds).toFixed(2)}× the time`,
  ]);
}

function median(runs) {
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

function iterationOf(corpus, flags) {
  const log = corpus.path('metrics');
  align(corpus, `${flags} --direction forward --metrics ${log}`);
  const times = linesOf(readFileSync(log, 'utf8')).map((line) => JSON.parse(line).seconds);
  return median(times.slice(1, -1).map((time, k) => ({ seconds: time - times[k] })));
}

async function onCluster(corpus) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const address = `127.0.0.1:${probe.address().port}`;
  await once(probe.close(), 'close');
  const flags = [
    '--listen',
    address,
    '--workers',
    '2',
    '--threads',
    '1',
    '--data',
    corpus.path('cluster'),
  ];
  const cluster = spawn(process.execPath, [BIN, 'cluster', ...flags], { stdio: 'ignore' });
  try {
    // A small run returns once the cluster is up.
    for (let tries = 0; ; tries++) {
      await new Promise((resolve) => setTimeout(resolve, 1000));
      try {
        lexalign(['align', '-i', corpus.path('ten.txt'), '--cluster', address]);
        break;
      } catch (error) {
        if (tries === 30) throw error;
      }
    }
    // The client's memory says nothing about the cluster's.
    return { ...align(corpus, `--cluster ${address}`), megabytes: undefined };
  } finally {
    cluster.kill();
    await once(cluster, 'exit');
  }
}

export async function speed(corpusOf) {
  const corpus = corpusOf('hansards:247878');
  const ten = writeLines(
    corpus.path('ten.txt'),
    linesOf(readFileSync(corpus.joined, 'utf8')).slice(0, 10),
  );
  const links = corpus.path('links');
  printHeader(['Comparison', 'lexalign', 'Against', 'Ratio']);

  const loglinear = align(corpus, '--model loglinear --threads 2');
  faster(
    '`loglinear`, against `fast_align -d -o -v` twice and atools',
    loglinear,
    fastAlign(corpus),
  );
  const dropIn = lexalign(['fast_align', '-i', corpus.joined, '-dov'], links);
  faster(
    '`lexalign fast_align -d -o -v`, against the program',
    { ...dropIn, ...score(corpus.test, links) },
    fastAlign(corpus).forward,
  );
  const tenIterations = align(
    corpus,
    '--model convex --alpha d --beta 1 --direction forward --iterations 10',
  );
  faster(
    '10 forward iterations of (d, 1), against the same',
    tenIterations,
    fastAlign(corpus).forward,
  );
  const joint = align(corpus, '--threads 2');
  faster('The default model, against eflomal', joint, eflomal(corpus));
  slower(
    'An iteration with β = 1−d, against one of Model 1',
    iterationOf(corpus, '--model convex'),
    iterationOf(corpus, '--model ibm1'),
  );
  faster(
    '`loglinear` on 2 threads, against 1',
    loglinear,
    align(corpus, '--model loglinear --threads 1'),
  );
  slower(
    'The default model on 2 one-thread workers, against 2 threads',
    await onCluster(corpus),
    joint,
  );

  const repeated = { ...corpus, joined: corpus.path('repeated.txt') };
  for (let k = 0; k < 10; k++) appendFileSync(repeated.joined, readFileSync(corpus.joined));
  slower(
    '`loglinear` on the corpus 10 times over, against once',
    align(repeated, '--model loglinear'),
    loglinear,
  );
  slower(
    'The default model on all of `hansards`, against this corpus',
    align(corpusOf('hansards')),
    joint,
  );

  const often = (run) => median(Array.from({ length: 15 }, run));
  slower(
    'A file of 10 lines, against `node -e 0`',
    often(() => lexalign(['align', '-i', ten])),
    often(() => timed(process.execPath, ['-e', '0'])),
  );
}
