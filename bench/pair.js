// `node bench/pair.js [FLAG…]` scores pair on the sets of documents in LEXALIGN_DOCUMENTS, and
// `node bench/pair.js time` times it beside hunalign.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { documentsOf, strictF1, syntheticBeads } from '../test/support/documents.js';
import { linesOf, scratchFolder, unpack, writeLines } from './corpora.js';
import { lexalign, peer, printHeader, printRow, timed } from './measure.js';
import { sized, TOY } from './toy.js';

const read = (path) => linesOf(readFileSync(path, 'utf8').replace(/(?<=.)$/, '\n'));
const sidesOf = (bead) => bead.split(':', 2).map((side) => JSON.parse(side));

function readSets() {
  if (TOY) return { toy: [documentsOf(syntheticBeads(60))] };
  const root = process.env.LEXALIGN_DOCUMENTS;
  if (!root) throw new Error('set LEXALIGN_DOCUMENTS to the folder of sets of documents');
  const readSet = (folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.gold'))
      .map((name) => {
        const [source, target, gold] = ['src', 'tgt', 'gold'].map((end) =>
          read(join(folder, name.replace(/gold$/, end))),
        );
        return { source, target, gold };
      });
  return Object.fromEntries(readdirSync(root).map((name) => [name, readSet(join(root, name))]));
}

/** Keeps these tenths of the target, in this order, and the gold beads that stay whole. */
function rearranged({ source, target, gold }, tenths) {
  const lines = [...target.keys()];
  const order = tenths.flatMap((k) =>
    lines.filter((j) => Math.floor((10 * j) / lines.length) === k),
  );
  const moved = gold
    .map(sidesOf)
    .map(([sources, targets]) => [sources, targets.map((j) => order.indexOf(j))]);
  const whole = moved.filter(([, targets]) => !targets.includes(-1));
  return {
    source,
    target: order.map((j) => target[j]),
    gold: whole.map((sides) => sides.map((side) => `[${side}]`).join(':')),
  };
}

/** The F1 of a set, and each found bead's confidence and whether it is right. */
function measure(documents, flags) {
  const folder = scratchFolder();
  const [sources, targets] = ['source', 'target'].map((side) =>
    documents.map((own, k) => writeLines(join(folder, `${k}.${side}`), own[side])),
  );
  lexalign([
    'pair',
    '--lines',
    '-s',
    ...sources,
    '-t',
    ...targets,
    '--format',
    'beads',
    '--out-dir',
    folder,
    ...flags,
  ]);
  const keyOf = (k) => (bead) => JSON.stringify([k, ...sidesOf(bead)]);
  const gold = documents.flatMap((own, k) => own.gold.map(keyOf(k)));
  const beads = sources.map((path) => read(`${path}.beads`));
  const found = beads.flatMap((own, k) => own.map(keyOf(k)));
  const wanted = new Set(gold);
  const judged = beads.flat().map((bead, k) => [Number(bead.split(':')[2]), wanted.has(found[k])]);
  return { f1: strictF1(gold, found).toFixed(3), judged };
}

function accuracy(flags) {
  printHeader(['Set', 'F1', 'With `--unpaired`', 'A tenth cut out', 'A fifth moved']);
  const judged = Object.entries(readSets()).flatMap(([name, documents]) => {
    const changed = (tenths) =>
      measure(
        documents.map((own) => rearranged(own, tenths)),
        flags,
      ).f1;
    const plain = measure(documents, flags);
    const unpaired = measure(documents, [...flags, '--unpaired', '--min-confidence', 0]);
    printRow([
      `\`${name}\``,
      plain.f1,
      unpaired.f1,
      changed([0, 1, 2, 3, 5, 6, 7, 8, 9]),
      changed([0, 1, 4, 5, 6, 7, 2, 3, 8, 9]),
    ]);
    return plain.judged;
  });
  printHeader(['Confidence', 'Pairs', 'Their mean confidence', 'The share that is right']);
  const bounds = [0.3, 0.5, 0.7, 0.9, 0.98, 1];
  bounds.slice(1).forEach((upper, k) => {
    const own = judged.filter(([confidence]) => confidence >= bounds[k] && confidence < upper);
    const mean = (column) => own.reduce((sum, row) => sum + row[column], 0) / own.length;
    if (own.length > 0)
      printRow([`${bounds[k]} to ${upper}`, String(own.length), mean(0), mean(1)]);
  });
}

function time() {
  printHeader(['Sentences a side', 'CPU seconds', 'MB', 'hunalign: CPU seconds', 'MB']);
  const corpus = unpack('hansards:100000');
  for (const count of sized([10_000, 100_000], [100])) {
    const [source, target] = ['source', 'target'].map((side) =>
      writeLines(corpus.path(side), read(corpus[side]).slice(0, count)),
    );
    const ours = lexalign(['pair', '--lines', '--threads', 1, '-s', source, '-t', target]);
    const theirs = timed(sized(peer, () => 'true')('HUNALIGN'), [
      '-utf',
      writeLines(corpus.path('dictionary'), []),
      source,
      target,
    ]);
    printRow([
      count.toLocaleString('en'),
      ...[ours, theirs].flatMap((run) => [run.cpuSeconds.toFixed(1), run.megabytes.toFixed(0)]),
    ]);
  }
}

if (process.argv[2] === 'time') time();
else accuracy(process.argv.slice(2));
