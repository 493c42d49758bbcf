// The fast_align program's table: lines of `given⇥generated⇥ln p`, with NULL as <eps>.
import { withRoom } from '../../runtime/arrays/arrays.js';
import { NULL_WORD, Vocabulary } from '../../text/corpus/vocabulary.js';
import { LexalignError, quote } from '../../errors.js';
import { LineReader } from '../../runtime/files/line-reader.js';
import { exp, log } from '../../runtime/kernels/math.js';
import type { Layout, TrainedTable } from '../../table/layout.js';
import { LEAST_PROBABILITY } from '../../table/normalize.js';
import { tableOfEntries } from '../../table/table-of-entries.js';
import type { View } from '../../table/view.js';
import { sixDigits } from '../../aligner/lexicon-formats.js';

const NULL_NAME = '<eps>';

/** In Latin-1. An entry stays if its ln p is at least −`beam` times that of its word's best. */
export function* tableLines(
  { given, generated, shape }: Layout,
  t: Float32Array,
  { beam, withNull }: { beam: number; withNull: boolean },
): Generator<string, void> {
  const { rowStarts, columns } = shape;
  const best = new Float64Array(given.size);
  columns.forEach((e, entry) => (best[e] = Math.max(best[e], t[entry])));
  const least = best.map((p) => -beam * log(p));
  const names = Array.from(best, (_, e) => (e === NULL_WORD ? NULL_NAME : given.word(e, 'latin1')));
  for (let f = 1; f < generated.size; f++) {
    const name = generated.word(f, 'latin1');
    for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
      const e = columns[entry];
      const logP = log(t[entry]);
      if (logP < least[e] || (e === NULL_WORD && !withNull)) continue;
      yield `${names[e]}\t${name}\t${sixDigits(logP)}\n`;
    }
  }
}

export async function readTextTable(
  path: string,
  view: View,
): Promise<{ table: TrainedTable; t: Float32Array }> {
  const given = new Vocabulary();
  const generated = new Vocabulary();
  let es = new Uint32Array(1024);
  let fs = new Uint32Array(1024);
  let values = new Float32Array(1024);
  let count = 0;
  const lines = LineReader.open(path, AS_BYTES);
  try {
    while (lines.next() || (await lines.refill())) {
      const fields = lines.bytes.toString('latin1', lines.start, lines.end).match(/[^ \t]+/g);
      if (!fields) continue;
      const logP = fields[2] === '-inf' ? -Infinity : Number(fields[2]);
      if (fields.length !== 3 || !(logP < 1)) {
        throw lines.error(
          `${quote(lines.text())} is not two words and the logarithm of a probability`,
        );
      }
      es = withRoom(es, count + 1);
      fs = withRoom(fs, count + 1);
      values = withRoom(values, count + 1);
      es[count] = fields[0] === NULL_NAME ? NULL_WORD : given.add(Buffer.from(fields[0], 'latin1'));
      fs[count] = generated.add(Buffer.from(fields[1], 'latin1'));
      values[count++] = Math.max(LEAST_PROBABILITY, exp(logP));
    }
  } finally {
    await lines.close();
  }
  if (count === 0) throw new LexalignError(`${lines.name}: the table is empty`);
  const { table, weights } = tableOfEntries(
    view,
    given,
    generated,
    es,
    fs,
    values.subarray(0, count),
  );
  return { table, t: weights };
}

/** The program compares words as bytes, whatever their encoding, and knows no ids or quotes. */
export const AS_BYTES = {
  encoding: 'utf-8',
  inputFormat: 'plain',
  asBytes: true,
  maxUnreadable: 1,
} as const;
