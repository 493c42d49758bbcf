// Whole processes against their peers and against each other, with memory and AER.
import { appendFileSync, readFileSync } from 'node:fs';
import { clusterSteps } from './cluster-steps.js';
import { linesOf, writeLines } from './corpora.js';
import {
  align,
  BIN,
  lexalign,
  median,
  medians,
  printHeader,
  printRow,
  score,
  timed,
} from './measure.js';
import { eflomal, fastAlign } from './peers.js';

const COLUMNS = ['Comparison', 'lexalign', 'Against', 'Ratio'];
const BRIEF_RUNS = 20;

function describe({ seconds, megabytes, aer }) {
  const time = seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;
  return [time, megabytes > 0 && `${megabytes.toFixed(0)} MB`, aer && `AER ${aer.toFixed(2)}`]
    .filter(Boolean)
    .join(', ');
}

/** Ratios are rounded against lexalign, so that a near miss of a target cannot read as a hit. */
function rounded(ratio, round) {
  return (round(100 * ratio) / 100).toFixed(2);
}

function faster(name, ours, theirs) {
  printRow([
    name,
    describe(ours),
    describe(theirs),
    `${rounded(theirs.seconds / ours.seconds, Math.floor)}× faster`,
  ]);
}

function slower(name, ours, theirs) {
  printRow([
    name,
    describe(ours),
    describe(theirs),
    `${rounded(ours.seconds / theirs.seconds, Math.ceil)}× the time`,
  ]);
}

function iterationOf(corpus, flags) {
  const log = corpus.path('metrics');
  align(corpus, `${flags} --direction forward --metrics ${log}`);
  const times = linesOf(readFileSync(log, 'utf8')).map((line) => JSON.parse(line).seconds);
  return median(times.slice(1, -1).map((time, k) => ({ seconds: time - times[k] })));
}

/** Two runs that share nothing show how much a second core of this machine can give at all. */
function twoAtOnce(corpus, flags) {
  const command = [process.execPath, BIN, 'align', '-i', corpus.joined, ...flags.split(' ')];
  return { seconds: timed('sh', ['-c', '"$@" & "$@" && wait $!', 'sh', ...command]).seconds };
}

async function onCluster(corpus) {
  const { seconds } = await clusterSteps(corpus.joined, corpus.path('links'));
  return { seconds, ...score(corpus.test, corpus.path('links')) };
}

export async function speed(corpusOf) {
  const corpus = corpusOf('hansards:247878');
  const links = corpus.path('links');
  printHeader(COLUMNS);

  const [loglinear, oneThread, sideBySide, dropIn] = await medians(
    21,
    () => align(corpus, '--model loglinear --threads 2'),
    () => align(corpus, '--model loglinear --threads 1'),
    () => twoAtOnce(corpus, '--model loglinear --threads 1'),
    () => lexalign(['fast_align', '-i', corpus.joined, '-dov'], links),
  );
  const dropInScore = score(corpus.test, links);
  faster(
    '`loglinear`, against `fast_align -d -o -v` twice and atools',
    loglinear,
    fastAlign(corpus),
  );
  faster(
    '`lexalign fast_align -d -o -v`, against the program',
    { ...dropIn, ...dropInScore },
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
  const [joint, clustered] = await medians(
    3,
    () => align(corpus, '--threads 2'),
    () => onCluster(corpus),
  );
  faster('The default model, against eflomal', joint, eflomal(corpus));
  slower(
    'An iteration with β = 1−d, against one of Model 1',
    iterationOf(corpus, '--model convex'),
    iterationOf(corpus, '--model ibm1'),
  );
  faster('`loglinear` on 2 threads, against 1', loglinear, oneThread);
  faster('Two such one-thread runs at once, against one after the other', sideBySide, {
    seconds: 2 * oneThread.seconds,
  });
  slower('The default model on 2 one-thread workers, against 2 threads', clustered, joint);

  const repeated = { ...corpus, joined: corpus.path('repeated.txt') };
  for (let k = 0; k < 10; k++) appendFileSync(repeated.joined, readFileSync(corpus.joined));
  const tenTimes = align(repeated, '--model loglinear --threads 2');
  slower('`loglinear` on the corpus 10 times over, against once', tenTimes, loglinear);
  faster(
    'The same on 2 threads, against 1',
    tenTimes,
    align(repeated, '--model loglinear --threads 1'),
  );
  slower(
    'The default model on all of `hansards`, against this corpus',
    align(corpusOf('hansards')),
    joint,
  );
  await compareStarts(corpus);
}

/** The rows on start-up alone, which need no peer. */
export async function start(corpusOf) {
  printHeader(COLUMNS);
  await compareStarts(corpusOf('hansards:247878'));
}

/** A shell repeats the command, since the cost of timing a process would flatter the ratio. */
function briefRun(...args) {
  const loop = `for k in $(seq ${BRIEF_RUNS}); do "$@" || exit; done`;
  const run = timed('sh', ['-c', loop, 'sh', process.execPath, ...args]);
  return { ...run, seconds: run.seconds / BRIEF_RUNS };
}

async function compareStarts(corpus) {
  const lines = linesOf(readFileSync(corpus.joined, 'utf8'));
  // The first ten have 10 words a pair. The others have 41, near the corpus's mean.
  const [first, ordinary] = [0, 1000].map((from) =>
    writeLines(corpus.path(`ten-${from}.txt`), lines.slice(from, from + 10)),
  );
  const [onFirst, onOrdinary, node] = await medians(
    9,
    () => briefRun(BIN, 'align', '-i', first),
    () => briefRun(BIN, 'align', '-i', ordinary),
    () => briefRun('-e', '0'),
  );
  slower('Its first 10 lines, which are short, against `node -e 0`', onFirst, node);
  slower('10 lines of its mean length, against the same', onOrdinary, node);
}
