// Model 4 beside mgiza, and beside the other models as in Tables 1 and 2 of Dyer et al. (2013).
import { execFileSync } from 'node:child_process';
import { pairsOf } from './corpora.js';
import { cpuSecondsOf } from './cpu-seconds.js';
import { align, BIN, lexalign, printHeader, printRow, score } from './measure.js';
import { mgiza } from './mgiza.js';
import { once } from './peers.js';
import { TOY_FLAGS } from './toy.js';

/** English is generated in each corpus's direction here, as in the paper. */
const CORPORA = { 'hansards:100000': 'reverse', 'tsinghua-zh': 'forward' };
const PLAIN = 'ibm4 --prior 0';
const MERGES = ['grow-diag', 'grow-diag-final-and'];

/** Test AER of an A3 file, which has its direction's own source first. */
function aerOf(corpus, direction, links) {
  const order = direction === 'forward' ? 'source-target' : 'target-source';
  const args = [
    'eval',
    '--gold',
    corpus.test,
    '--gold-order',
    order,
    links,
    '--json',
    ...TOY_FLAGS,
  ];
  return JSON.parse(execFileSync(process.execPath, [BIN, ...args])).aer;
}

function scoresOf(corpus, forward, reverse) {
  const merged = MERGES.map((heuristic) => {
    lexalign(['symmetrize', forward, reverse, '--heuristic', heuristic], corpus.path('merged'));
    return score(corpus.test, corpus.path('merged')).aer;
  });
  return [aerOf(corpus, 'forward', forward), aerOf(corpus, 'reverse', reverse), ...merged];
}

/** As mgiza's do, the directions run side by side, on one thread each, and write A3. */
function train(corpus, model) {
  const run = async (direction) => {
    const links = corpus.path(`${model}.${direction}`);
    const flags = `--model ${model} --direction ${direction} --threads 1 --format giza`.split(' ');
    const args = [BIN, 'align', '-i', corpus.joined, '-o', links, ...flags];
    return [direction, { links, cpuSeconds: await cpuSecondsOf(process.execPath, args) }];
  };
  return once(`${model} ${corpus.spec}`, async () =>
    Object.fromEntries(await Promise.all(['forward', 'reverse'].map(run))),
  );
}

export async function besideMgiza(corpusOf) {
  printHeader([
    'Corpus',
    'Program',
    'Forward',
    'Reverse',
    ...MERGES.map((name) => `\`${name}\``),
    'CPU seconds',
  ]);
  for (const corpus of Object.keys(CORPORA).map(corpusOf)) {
    const programs = { mgiza: await mgiza(corpus) };
    for (const model of [PLAIN, 'ibm4']) programs[`\`${model}\``] = await train(corpus, model);
    for (const [name, { forward, reverse, classes = 0 }] of Object.entries(programs)) {
      const seconds = (forward.cpuSeconds + reverse.cpuSeconds + classes).toFixed(0);
      printRow([
        `\`${corpus.spec}\``,
        name,
        ...scoresOf(corpus, forward.links, reverse.links),
        seconds,
      ]);
    }
  }
}

const RUNS = [
  ['Model 1', 'EM', 'ibm1'],
  ['Model 1', '∼Dir', 'ibm1 --prior 0.01'],
  ['Model 2', 'EM', 'ibm2'],
  ['Log-linear', 'EM', 'loglinear --prior 0'],
  ['Log-linear', '∼Dir', 'loglinear'],
];

export async function dyer(corpusOf) {
  const corpora = Object.keys(CORPORA).map(corpusOf);
  printHeader(['Corpus', 'Tokens', 'Model 4: mgiza', '`ibm4 --prior 0`', '`loglinear`']);
  for (const corpus of corpora) {
    const direction = CORPORA[corpus.spec];
    const tokens = pairsOf(corpus).flat().join(' ').match(/\S+/g).length;
    const peer = await mgiza(corpus);
    const plain = align(corpus, `--model loglinear --direction ${direction} --threads 1`);
    const seconds = [
      peer[direction].cpuSeconds + peer.classes,
      (await train(corpus, PLAIN))[direction].cpuSeconds,
      plain.cpuSeconds,
    ];
    printRow([
      `\`${corpus.spec}\``,
      `${(tokens / 1e6).toFixed(2)}M`,
      ...seconds.map((own) => own.toFixed(1)),
    ]);
  }

  printHeader(['Model', 'Estimator', ...corpora.map(({ spec }) => `\`${spec}\``)]);
  for (const [model, estimator, flags] of RUNS) {
    const aerOn = (corpus) =>
      align(corpus, `--model ${flags} --direction ${CORPORA[corpus.spec]}`).aer;
    printRow([model, estimator, ...corpora.map(aerOn)]);
  }
  for (const [name, estimator, runOn] of [
    ['Model 4', 'EM', (corpus) => train(corpus, PLAIN)],
    ['Model 4', '∼Dir', (corpus) => train(corpus, 'ibm4')],
    ['Model 4: mgiza', 'EM', mgiza],
  ]) {
    const cells = [];
    for (const corpus of corpora) {
      const direction = CORPORA[corpus.spec];
      cells.push(aerOf(corpus, direction, (await runOn(corpus))[direction].links));
    }
    printRow([name, estimator, ...cells]);
  }
}
