// The real corpora, from the folder that LEXALIGN_CORPORA names. CONTRIBUTING.md has its layout.
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sized, toyCorpus } from './toy.js';

export const CORPORA = process.env.LEXALIGN_CORPORA;

export const SMALL_CORPORA = sized(['bg', 'es', 'it', 'nl', 'ru'], ['es']).map(
  (language) => `xlwa-${language}`,
);

/** Those with gold, at sizes that take seconds. */
export const GOLD_CORPORA = [
  'hansards:10000',
  ...sized(['roen', ...SMALL_CORPORA, 'kftt-ja', 'tsinghua-zh', 'helfi-he'], SMALL_CORPORA),
];

let scratchRoot;

/** A new folder that goes away when the process ends. */
export function scratchFolder() {
  if (!scratchRoot) {
    scratchRoot = mkdtempSync(join(tmpdir(), 'lexalign-bench-'));
    process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }));
  }
  return mkdtempSync(`${scratchRoot}/`);
}

export function linesOf(text) {
  return text.split('\n').slice(0, -1);
}

export function pairsOf({ joined }) {
  return linesOf(readFileSync(joined, 'utf8')).map((line) => line.split(' ||| '));
}

export function writeLines(path, lines) {
  writeFileSync(path, lines.map((line) => `${line}\n`).join(''));
  return path;
}

/** The corpus so many times over, which leaves its word pairs as they are. */
export function repeated(corpus, copies) {
  const joined = writeLines(corpus.path(`copies-${copies}.txt`), []);
  for (let k = 0; k < copies; k++) appendFileSync(joined, readFileSync(corpus.joined));
  return { ...corpus, joined };
}

/** The sides' lines, and the folder that has the gold. */
function readReal(name, pairs = '2000000000') {
  if (!CORPORA) throw new Error('set LEXALIGN_CORPORA to the folder of corpora');
  const original = (file) => join(CORPORA, name, file);
  const [source, target] = ['src', 'tgt'].map((side) => {
    const train = execFileSync(
      'sh',
      ['-c', 'xz -dc "$0" | head -n "$1"', original(`train.${side}.xz`), pairs],
      { encoding: 'utf8', maxBuffer: Infinity },
    );
    if (train === '') throw new Error(`found no text in ${original(`train.${side}.xz`)}`);
    return linesOf(
      train + textIfAny(original(`dev.${side}`)) + textIfAny(original(`test.${side}`)),
    );
  });
  return { source, target, goldFolder: original('') };
}

function makeToy(name, pairs) {
  const [{ train, dev, test }, goldFolder] = [toyCorpus(name, pairs), scratchFolder()];
  writeFileSync(join(goldFolder, 'dev.gold'), dev.gold);
  writeFileSync(join(goldFolder, 'test.gold'), test.gold);
  const sides = linesOf(train.text + dev.text + test.text).map((line) => line.split(' ||| '));
  const [source, target] = [0, 1].map((side) => sides.map((pair) => pair[side]));
  return { source, target, goldFolder };
}

function textIfAny(path) {
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

/** Writes `NAME[:PAIRS]` as plain files: the first training pairs, then dev, then test. */
export function unpack(spec, folder = scratchFolder()) {
  const { source, target, goldFolder } = sized(readReal, makeToy)(...spec.split(':'));
  const path = (file) => join(folder, file);
  const [dev, test] = ['dev.gold', 'test.gold'].map((file) => join(goldFolder, file));
  return {
    spec,
    path,
    source: writeLines(path('corpus.src'), source),
    target: writeLines(path('corpus.tgt'), target),
    joined: writeLines(
      path('corpus.txt'),
      source.map((line, k) => `${line} ||| ${target[k]}`),
    ),
    dev: `${dev}@-${linesOf(textIfAny(dev) + textIfAny(test)).length}`,
    test,
  };
}
