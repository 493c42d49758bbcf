// Table 3 of Dyer, Chahuneau and Smith (2013): translation quality by the kind of alignment.
// Moses translates French into English with each model's table from `phrases`.
//
//   node bench/translation.js
//
// MOSES names `moses` or `moses2`, with `lmplz` beside it, and SACREBLEU names `sacrebleu`.
// A folder named by MOSES_RUNS keeps each step's file, and a step whose file is there is skipped.
import { execFileSync } from 'node:child_process';
import { createReadStream, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { linesOf, pairsOf, scratchFolder, unpack, writeLines } from './corpora.js';
import { lexalign, peer, printHeader, printRow, score, timed } from './measure.js';
import { sized } from './toy.js';

const PAIRS = 100_000;
const HELD_OUT = sized(1000, 20);
const LONGEST_SENTENCE = 50;
const LONGEST_PHRASE = 7;

/** Each is tested against the first. */
const ALIGNERS = {
  ibm4: ['--model', 'ibm4'],
  loglinear: ['--model', 'loglinear'],
  joint: [],
};

const [moses, sacrebleu] = [peer('MOSES'), peer('SACREBLEU')];
const folder = process.env.MOSES_RUNS || scratchFolder();
mkdirSync(folder, { recursive: true });

/** The path of a step's file. `write` makes it, unless an earlier run has. */
async function kept(name, write) {
  const path = join(folder, name);
  if (existsSync(path)) return path;
  await write(`${path}.part`);
  renameSync(`${path}.part`, path);
  return path;
}

/** French and English in lower case, without the characters that Moses reserves. */
function prepared(corpus) {
  const clean = (side) => side.toLowerCase().replace(/[|[\]<>]/g, (c) => `&#${c.charCodeAt(0)};`);
  return pairsOf(corpus).map(([english, french]) => [clean(french), clean(english)]);
}

/** The first later pairs whose French is new, since the Hansards repeat their formulas. */
function heldOutPairs(training) {
  const seen = new Set(training.map(([french]) => french));
  const isShort = (side) => side.trim() !== '' && side.split(' ').length <= LONGEST_SENTENCE;
  return prepared(unpack(`hansards:${2 * PAIRS}`))
    .filter((pair) => pair.every(isShort) && !seen.has(pair[0]) && seen.add(pair[0]))
    .slice(0, HELD_OUT);
}

/** Keeps the rows that the test text can use, so that Moses loads the table in seconds. */
async function filterTable(table, test, path) {
  const phrases = new Set();
  for (const words of test.map(([french]) => french.trim().split(' '))) {
    for (const start of words.keys()) {
      for (let length = 1; length <= LONGEST_PHRASE; length++)
        phrases.add(words.slice(start, start + length).join(' '));
    }
  }
  const rows = [];
  for await (const row of createInterface(createReadStream(table))) {
    if (phrases.has(row.slice(0, row.indexOf(' ||| ')))) rows.push(row);
  }
  writeLines(path, rows);
}

/** The weights are those that Moses's training script starts from. Nothing is tuned. */
function mosesConfig(table, languageModel) {
  return `[input-factors]
0
[mapping]
0 T 0
[distortion-limit]
6
[search-algorithm]
1
[cube-pruning-pop-limit]
400
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
Distortion
PhraseDictionaryMemory name=Table num-features=4 path=${table} input-factor=0 output-factor=0 table-limit=20
KENLM name=English factor=0 path=${languageModel} order=4
[weight]
UnknownWordPenalty0= 1
WordPenalty0= -1
PhrasePenalty0= 0.2
Distortion0= 0.3
Table= 0.2 0.2 0.2 0.2
English= 0.5`;
}

const corpus = unpack(`hansards:${PAIRS}`);
const training = prepared(corpus);
const test = heldOutPairs(training);
const write = (name, pairs, lineOf) => writeLines(corpus.path(name), pairs.map(lineOf));
const text = write('training', training, (pair) => pair.join(' ||| '));
const input = write('test.fr', test, ([french]) => french);
const reference = write('test.en', test, ([, english]) => english);
const languageModel = await kept('english.arpa', (path) => {
  const english = write('training.en', training, ([, side]) => side);
  timed(join(dirname(moses), 'lmplz'), ['-o', 4, '-S', '1G', '--text', english], path);
});

const systems = [];
for (const [name, flags] of Object.entries(ALIGNERS)) {
  const links = await kept(`${name}.links`, (path) =>
    lexalign(['align', '-i', text, ...flags], path),
  );
  const table = await kept(`${name}.table`, (path) => {
    const whole = corpus.path('table');
    lexalign(['phrases', text, '--links', links, '--max-length', LONGEST_PHRASE], whole);
    return filterTable(whole, test, path);
  });
  const output = await kept(`${name}.en`, (path) => {
    const config = writeLines(corpus.path('moses.ini'), [mosesConfig(table, languageModel)]);
    timed(moses, ['-f', config, '-input-file', input], path);
  });
  // The gold has English first.
  const swapped = readFileSync(links, 'utf8').replace(/(\d+)-(\d+)/g, '$2-$1');
  const { aer } = score(corpus.test, writeLines(corpus.path('swapped'), linesOf(swapped)));
  systems.push({ name, aer, output });
}

const outputs = systems.map(({ output }) => output);
const flags = ['--tokenize', 'none', '--force', '--paired-bs', '--format', 'json', '--quiet'];
const results = JSON.parse(execFileSync(sacrebleu, [reference, '-i', ...outputs, ...flags]));
const wordsIn = (path) => readFileSync(path, 'utf8').match(/\S+/g).length;
printHeader(['Links', 'Test AER', 'BLEU, with 95% interval', 'p against `ibm4`', 'Length ratio']);
for (const [k, { name, aer, output }] of systems.entries()) {
  const { score: bleu, ci, p_value: p } = results[k].BLEU;
  const interval = `${bleu.toFixed(2)} ± ${ci.toFixed(2)}`;
  printRow([
    `\`${name}\``,
    aer,
    interval,
    p?.toFixed(3) ?? '',
    wordsIn(output) / wordsIn(reference),
  ]);
}
