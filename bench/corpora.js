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

export const CORPORA = process.env.LEXALIGN_CORPORA;

export const SMALL_CORPORA = ['bg', 'es', 'it', 'nl', 'ru'].map((language) => `xlwa-${language}`);

/** Those with gold, at sizes that take seconds. */
export const GOLD_CORPORA = [
  'hansards:10000',
  'roen',
  ...SMALL_CORPORA,
  'kftt-ja',
  'tsinghua-zh',
  'helfi-he',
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

/** Writes `NAME[:PAIRS]` as plain files: the first training pairs, then dev, then test. */
export function unpack(spec, folder = scratchFolder()) {
  if (!CORPORA) throw new Error('set LEXALIGN_CORPORA to the folder of corpora');
  const [name, pairs] = spec.split(':');
  const original = (file) => join(CORPORA, name, file);
  const held = (file) => (existsSync(original(file)) ? readFileSync(original(file), 'utf8') : '');
  const [source, target] = ['src', 'tgt'].map((side) => {
    const train = execFileSync(
      'sh',
      ['-c', 'xz -dc "$0" | head -n "$1"', original(`train.${side}.xz`), pairs ?? '2000000000'],
      { encoding: 'utf8', maxBuffer: Infinity },
    );
    if (train === '') throw new Error(`found no text in ${original(`train.${side}.xz`)}`);
    return linesOf(train + held(`dev.${side}`) + held(`test.${side}`));
  });
  const path = (file) => join(folder, file);
  const heldLines = linesOf(held('dev.gold') + held('test.gold')).length;
  return {
    spec,
    path,
    source: writeLines(path('corpus.src'), source),
    target: writeLines(path('corpus.tgt'), target),
    joined: writeLines(
      path('corpus.txt'),
      source.map((line, k) => `${line} ||| ${target[k]}`),
    ),
    dev: `${original('dev.gold')}@-${heldLines}`,
    test: original('test.gold'),
  };
}
