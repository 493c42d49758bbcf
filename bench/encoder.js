// Test AER and speed with --encoder. ENCODER names another encoder than LaBSE, and SIMALIGN a Python
// that has the package simalign.
import { readFileSync } from 'node:fs';
import { writeEncoder } from '../test/support/tiny-encoder.js';
import { GOLD_CORPORA, linesOf, scratchFolder, unpack, writeLines } from './corpora.js';
import { lexalign, printHeader, printRow, score, timed } from './measure.js';
import { TOY } from './toy.js';

const ENCODER = TOY
  ? writeEncoder(scratchFolder(), { words: 300 }).folder
  : (process.env.ENCODER ?? 'sentence-transformers/LaBSE');
const WITH = ['--encoder', ENCODER];

const SIMALIGN = `
import sys, torch, simalign
torch.set_num_threads(1)
aligner = simalign.SentenceAligner(model="google-bert/bert-base-multilingual-cased", matching_methods="i")
for line in open(sys.argv[1], encoding="utf-8"):
    links = aligner.get_word_aligns(*(side.split() for side in line.split(" ||| ")))["itermax"]
    print(*(f"{i}-{j}" for i, j in links))
`;

const read = (path) => linesOf(readFileSync(path, 'utf8'));

/** The first `count` test pairs, by default all, and a way to score the command that aligns them. */
function testSet(corpus, count) {
  const gold = read(corpus.test);
  const pairs = read(corpus.joined).slice(-gold.length).slice(0, count);
  const [text, links] = [writeLines(corpus.path('test.txt'), pairs), corpus.path('links')];
  const goldPath = writeLines(corpus.path('own.gold'), gold.slice(0, count));
  const scored = (run) => ({ ...run, aer: score(goldPath, links).aer });
  return {
    size: pairs.length,
    run: (...args) => scored(lexalign([...args, '-i', text], links)),
    simalign: () => scored(timed(process.env.SIMALIGN, ['-c', SIMALIGN, text], links)),
  };
}

function modelOf(corpus, ...flags) {
  const model = corpus.path('model');
  lexalign(['align', '-i', corpus.joined, '--save', model, '-o', '/dev/null', ...flags]);
  return model;
}

printHeader([
  'Corpus',
  'Without',
  '`--encoder`',
  'and `--learn-from`',
  '20 pairs alone',
  'with `--encoder`',
]);
for (const corpus of GOLD_CORPORA.map((spec) => unpack(spec))) {
  const all = testSet(corpus);
  const model = modelOf(corpus);
  const runs = [all.run('apply', model), all.run('apply', model, ...WITH)];
  runs.push(all.run('apply', modelOf(corpus, '--learn-from', corpus.dev, ...WITH), ...WITH));
  const few = testSet(corpus, 20);
  runs.push(few.run('align'), few.run('align', ...WITH));
  printRow([`\`${corpus.spec}\``, ...runs.map(({ aer }) => aer)]);
}

printHeader(['Aligner', 'AER', 'Pairs a CPU second', 'MB']);
const corpus = unpack('xlwa-es');
const { size, run, simalign } = testSet(corpus);
const runs = { lexalign: run('apply', modelOf(corpus), '--threads', 1, ...WITH) };
if (process.env.SIMALIGN && !TOY) runs.SimAlign = simalign();
for (const [name, { aer, cpuSeconds, megabytes }] of Object.entries(runs))
  printRow([name, aer, size / cpuSeconds, megabytes.toFixed(0)]);
