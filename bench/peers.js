// Runs the other aligners, each once per corpus however many tables need it.
import { readFileSync } from 'node:fs';
import { HEURISTICS } from '../dist/src/text/links/symmetrize.js';
import { linesOf, writeLines } from './corpora.js';
import { lexalign, peer, score, timed, total } from './measure.js';
import { sized } from './toy.js';

const results = new Map();

export function once(key, run) {
  if (!results.has(key)) results.set(key, run());
  return results.get(key);
}

/** A peer gets whichever symmetrisation suits it best on the test set. */
function bestAer(corpus, directions) {
  const count = linesOf(readFileSync(corpus.test, 'utf8')).length;
  const tails = directions.map((path) =>
    writeLines(`${path}.tail`, linesOf(readFileSync(path, 'utf8')).slice(-count)),
  );
  const merged = corpus.path('merged');
  return Math.min(
    ...sized(HEURISTICS, ['grow-diag']).map((heuristic) => {
      lexalign(['symmetrize', ...tails, '--heuristic', heuristic], merged);
      return score(corpus.test, merged).aer;
    }),
  );
}

/** `fast_align -d -o -v` in both directions, and atools. `forward` is the first of those alone. */
export function fastAlign(corpus) {
  return once(`fast_align ${corpus.spec}`, () => {
    // A pair with an empty side would ruin its model.
    const usable = linesOf(readFileSync(corpus.joined, 'utf8')).filter((line) =>
      /\S.* \|\|\| .*\S/.test(line),
    );
    const flags = ['-i', writeLines(corpus.path('usable.txt'), usable), '-d', '-o', '-v'];
    const [f, r] = [corpus.path('fast_align.f'), corpus.path('fast_align.r')];
    const runs = [
      timed(peer('FAST_ALIGN'), flags, f),
      timed(peer('FAST_ALIGN'), [...flags, '-r'], r),
      timed(peer('ATOOLS'), ['-i', f, '-j', r, '-c', 'grow-diag']),
    ];
    const forward = { ...runs[0], aer: score(corpus.test, f).aer };
    return { ...total(runs), aer: bestAer(corpus, [f, r]), forward };
  });
}

/** eflomal's binary reads lower-cased words as numbers, and no sentence of 1,024 tokens or more. */
function writeNumbered(from, to, stem) {
  const numbers = new Map();
  const numberOf = (word) => numbers.get(word) ?? numbers.set(word, numbers.size).size - 1;
  const rows = linesOf(readFileSync(from, 'utf8')).map((line) => {
    const words = (line.toLowerCase().match(/\S+/g) ?? []).map((word) =>
      numberOf(word.slice(0, stem)),
    );
    return words.length < 1024 ? [words.length, ...words].join(' ') : '0';
  });
  writeLines(to, [`${rows.length} ${numbers.size}`, ...rows]);
  return rows.length;
}

/** eflomal with the defaults of its Python front end. The time leaves out that front end's work. */
export function eflomal(corpus, stem) {
  return once(`eflomal ${corpus.spec} ${stem}`, () => {
    const [s, t, f, r] = ['s', 't', 'f', 'r'].map((name) => corpus.path(`eflomal.${name}`));
    writeNumbered(corpus.source, s, stem);
    const last = Math.max(2, Math.round(5000 / Math.sqrt(writeNumbered(corpus.target, t, stem))));
    const early = Math.max(1, Math.floor(last / 4));
    const flags = `-q -m 3 -n 3 -N 0.2 -1 ${Math.max(2, early)} -2 ${early} -3 ${last}`.split(' ');
    const run = timed(peer('EFLOMAL'), [...flags, '-s', s, '-t', t, '-f', f, '-r', r]);
    return { ...run, aer: bestAer(corpus, [f, r]) };
  });
}
