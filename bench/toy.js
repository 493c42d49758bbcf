// With BENCH_TOY=1, every benchmark runs in seconds on made-up text, and needs no corpus and no peer.
// Its figures then mean nothing. test/bench runs them all so.
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { syntheticCorpus } from '../test/support/synthetic.js';

export const TOY = Boolean(process.env.BENCH_TOY);

/** Picks a size, a count or a list. */
export function sized(real, toy) {
  return TOY ? toy : real;
}

/** How many training pairs a toy corpus has in place of so many. */
export function toyPairs(pairs) {
  return Math.ceil(Math.sqrt(pairs));
}

/** A corpus's parts, by name. A shorter one of the same name is the start of a longer one. */
export function toyCorpus(name, pairs = name === 'hansards' ? 1e6 : 40_000) {
  const seed = [...name].reduce((sum, letter) => sum + letter.codePointAt(0), 0);
  const part = (count, k) =>
    syntheticCorpus({ pairs: count, words: 300, longest: 12, seed: seed + k });
  return { train: part(toyPairs(pairs), 0), dev: part(30, 1e4), test: part(30, 2e4) };
}

/** It takes eflomal's flags, and links the first two words of each pair. */
const FIRST_WORDS = `#!/bin/sh
while [ $# -gt 0 ]; do case $1 in -s) text=$2 ;; -f) forward=$2 ;; -r) reverse=$2 ;; esac; shift; done
tail -n +2 "$text" | sed 's/.*/0-0/' | tee "$forward" > "$reverse"
`;

/** The same for mgiza, in A3. The programs that prepare its input do nothing. */
const FIRST_WORDS_A3 = String.raw`#!/bin/sh
while [ $# -gt 0 ]; do case $1 in -o) name=$2 ;; esac; shift; done
paste $(echo "$name" | tr - ' ') | awk -F '\t' '{
  gsub(/ /, " ({ }) ", $1); $1 = $1 " ({ })"; sub(/[(][{]/, "({ 1", $1)
  print "# Sentence pair (" NR ")\n" $2 "\nNULL ({ }) " $1
}' > "$name.A3.final"
`;

/** In place of Moses, this leaves the text as it is. */
const COPIES_INPUT = '#!/bin/sh\ncat "$4"\n';

/** In place of sacreBLEU, this gives each system a score of 0. */
const SCORES_ZERO = `#!${process.execPath}
const systems = process.argv.slice(4, process.argv.indexOf('--tokenize'));
console.log(JSON.stringify(systems.map(() => ({ BLEU: { score: 0, ci: 0, p_value: 1 } }))));
`;

/** Makes a program in `folder` to run in a peer's place, if there is one for it. */
export function standIn(variable, folder, bin) {
  const path = join(folder, variable.toLowerCase());
  if (variable === 'EFLOMAL') writeFileSync(path, FIRST_WORDS, { mode: 0o755 });
  else if (['FAST_ALIGN', 'ATOOLS'].includes(variable)) symlinkSync(bin, path);
  else if (variable === 'MGIZA') {
    writeFileSync(path, FIRST_WORDS_A3, { mode: 0o755 });
    for (const name of ['plain2snt', 'mkcls', 'snt2cooc'])
      symlinkSync('/bin/true', join(folder, name));
  } else if (variable === 'MOSES') {
    writeFileSync(path, COPIES_INPUT, { mode: 0o755 });
    symlinkSync('/bin/true', join(folder, 'lmplz'));
  } else if (variable === 'SACREBLEU') writeFileSync(path, SCORES_ZERO, { mode: 0o755 });
  else return undefined;
  return path;
}

/** For `eval`. At toy size the peers are stand-ins, whose links are no better than chance. */
export const TOY_FLAGS = sized([], ['--trust-links']);
