// How closely the drop-ins follow the real fast_align and atools.
import { readFileSync } from 'node:fs';
import { lexalign, peer, printHeader, printRow, score, timed } from './measure.js';
import { sized } from './toy.js';

const FLAGS = ['', '-d', '-d -o -v', '-d -o -v -r'];
const HEURISTICS = sized(
  ['intersect', 'union', 'grow-diag', 'grow-diag-final', 'grow-diag-final-and'],
  ['union'],
);

/** Runs both programs, and returns the paths of their outputs. */
function both(corpus, program, args, name) {
  const [theirs, ours] = [corpus.path(`theirs${name}`), corpus.path(`ours${name}`)];
  timed(peer(program.toUpperCase()), args, theirs);
  lexalign([program, ...args], ours);
  return [theirs, ours];
}

function sameBytes([theirs, ours]) {
  return readFileSync(theirs).equals(readFileSync(ours));
}

/** F between the two programs' forced links, each with the table that the other wrote. */
function swappedTables(corpus) {
  const [theirs, ours] = [corpus.path('theirs.table'), corpus.path('ours.table')];
  const flags = ['-i', corpus.joined, '-d'];
  timed(peer('FAST_ALIGN'), [...flags, '-p', theirs]);
  lexalign(['fast_align', ...flags, '-p', ours]);
  timed(peer('FAST_ALIGN'), [...flags, '-f', ours], corpus.path('theirs.forced'));
  lexalign(['fast_align', ...flags, '-f', theirs], corpus.path('ours.forced'));
  return score(corpus.path('theirs.forced'), corpus.path('ours.forced')).f;
}

export function dropIns(corpusOf) {
  const names = FLAGS.map((flags) => (flags ? `\`${flags}\`` : 'No flags'));
  printHeader([
    'Corpus',
    ...names,
    "`-f`, each with the other's table",
    'atools commands with the same bytes',
  ]);
  for (const corpus of ['hansards:10000', ...sized(['xlwa-ru'], [])].map(corpusOf)) {
    const outputs = FLAGS.map((flags, k) =>
      both(corpus, 'fast_align', ['-i', corpus.joined, ...(flags.match(/\S+/g) ?? [])], k),
    );
    const [forward, reverse] = [outputs[2][0], outputs[3][0]];
    const commands = [
      ...[...HEURISTICS, 'fmeasure'].map((command) => [
        '-i',
        forward,
        '-j',
        reverse,
        '-c',
        command,
      ]),
      ...['invert', 'convert', 'display'].map((command) => ['-i', forward, '-c', command]),
    ];
    const same = commands.filter((args) => sameBytes(both(corpus, 'atools', args, '')));
    const agreement = outputs.map(([theirs, ours]) => score(theirs, ours).f);
    printRow([
      `\`${corpus.spec}\``,
      ...agreement,
      swappedTables(corpus),
      `${same.length} of ${commands.length}`,
    ]);
  }
}
