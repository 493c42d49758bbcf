// How well each pair's sides translate each other, from 0 to 1. docs/filtering.md gives the reasons.
import { eachIndex } from '../runtime/arrays/each-index.js';
import { MAX_TOKENS, type Sentences, type Side } from '../text/corpus/corpus.js';
import { lengthAt } from '../text/corpus/token-lines.js';
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import { Vocabulary } from '../text/corpus/vocabulary.js';
import { idsInTable } from '../training/table-counts.js';
import type { TrainedModel } from '../training/trained-model.js';
import { logistic } from '../runtime/kernels/math.js';
import type { Decoded } from '../text/links/decoded.js';
import { lineCount, sourceOf, targetOf, type Links } from '../text/links/links.js';
import type { TableFormat } from '../table/format.js';
import { sideIn } from '../table/view.js';

/** A pair loses nothing once this share of a side differs from the other, and this share of each is known. */
const [ENOUGH_DIFFERENT, ENOUGH_KNOWN] = [0.2, 2 / 3];
/** Keeps a share of nothing above 0, so that the other factors still rank such pairs. */
const SMOOTHING = 0.2;

/** A word belongs to the other side's language if it is this many times as frequent there, and not rare. */
const FOREIGN = { ratio: 4, leastFrequency: 1e-5 };
/** A side loses nothing up to the first fraction of untranslated tokens, and nearly all at the second. */
const UNTRANSLATED = { few: 0.1, many: 0.5 };
/** The rarest words of a text are as good as unknown, unless it is so small that they are this frequent. */
const MOST_RARE_FREQUENCY = 1e-4;

/** By the lines' own words of one side. */
interface Words {
  isKnown: Uint8Array;
  /** In training. A table without frequencies gives 1 for each word that it has. */
  frequencies: Float32Array;
  /** How much it counts that the word has no link. */
  weights: Float32Array;
  /** The same word's id on the other side, or 0. */
  twins: Uint32Array;
}

/** `decoded` must have its scores. */
export function qualityOf(
  format: TableFormat,
  trained: Pick<TrainedModel, 'tables' | 'parameters'>,
  lines: NumberedLines,
  decoded: Decoded,
): Float32Array {
  const sides = ['source', 'target'] as const;
  const words = sides.map((side) => wordsOf(format, trained, lines, side));
  const [source, target] = sides.map((side, k) =>
    sharesOf(words[k], words[1 - k], lines.sentences, side, decoded),
  );
  return new Float32Array(lineCount(decoded)).map((_, line) => {
    const sourceLength = lengthAt(lines.sentences, 'source', line);
    if (sourceLength === 0) return 0;
    const score = Math.min(
      (decoded.reverse?.[line] ?? 0) / sourceLength,
      (decoded.forward?.[line] ?? 0) / lengthAt(lines.sentences, 'target', line),
    );
    const { few, many } = UNTRANSLATED;
    const untranslated = Math.max(few, source.untranslated[line], target.untranslated[line]);
    return (
      Math.max(SMOOTHING ** 2, (many - untranslated) / (many - few)) *
      Math.min(source.linked[line], target.linked[line]) *
      Math.min(1, Math.max(source.different[line], target.different[line]) / ENOUGH_DIFFERENT) *
      Math.min(1, Math.min(source.known[line], target.known[line]) / ENOUGH_KNOWN) *
      (format.holdsRatios ? logistic(2 * (1 + score)) : 1)
    );
  });
}

/** For each line, the fractions of one side's tokens that are of each kind. */
function sharesOf(
  { isKnown, frequencies, weights, twins }: Words,
  others: Words,
  sentences: Sentences,
  side: Side,
  { starts: linkStarts, links }: Links,
): Record<'linked' | 'different' | 'untranslated' | 'known', Float64Array> {
  const other = side === 'source' ? 'target' : 'source';
  const positionOf = side === 'source' ? sourceOf : targetOf;
  const starts = sentences[`${side}Starts`];
  const tokens = sentences[`${side}Words`];
  const otherStarts = sentences[`${other}Starts`];
  const otherTokens = sentences[`${other}Words`];
  const lines = starts.length - 1;
  const [linked, different, untranslated, known] = [0, 1, 2, 3].map(() => new Float64Array(lines));
  // By the other side's word, and by position: one more than the last line that has it, or a link at it.
  const lineOfOther = new Uint32Array(others.twins.length);
  const lineOfLink = new Uint32Array(MAX_TOKENS);
  eachIndex(0, lines, (line) => {
    for (let k = otherStarts[line]; k < otherStarts[line + 1]; k++)
      lineOfOther[otherTokens[k]] = line + 1;
    for (let k = linkStarts[line]; k < linkStarts[line + 1]; k++)
      lineOfLink[positionOf(links[k])] = line + 1;
    const length = starts[line + 1] - starts[line];
    let all = SMOOTHING;
    linked[line] = known[line] = SMOOTHING;
    for (let position = 0; position < length; position++) {
      const word = tokens[starts[line] + position];
      all += weights[word];
      if (lineOfLink[position] === line + 1) linked[line] += weights[word];
      const foreign = FOREIGN.ratio * frequencies[word] + FOREIGN.leastFrequency;
      if (lineOfOther[twins[word]] !== line + 1) different[line]++;
      else if (others.frequencies[twins[word]] > foreign) untranslated[line]++;
      known[line] += isKnown[word];
    }
    linked[line] /= all;
    different[line] /= length;
    untranslated[line] /= length;
    known[line] /= length + SMOOTHING;
  });
  return { linked, different, untranslated, known };
}

function wordsOf(
  format: TableFormat,
  { tables, parameters }: Pick<TrainedModel, 'tables' | 'parameters'>,
  { words }: NumberedLines,
  side: Side,
): Words {
  const [[name, table]] = Object.entries(tables).filter(([, { view }]) => !view.stem);
  const role = sideIn(table.view, 'given') === side ? 'given' : 'generated';
  const ids = idsInTable(words[side], table, role);
  const byId = format.frequencies?.(parameters[name], role);
  const frequencies = Float32Array.from(ids, (id) => id && (byId?.[id] ?? 1));
  // A word that occurred once has learned its own pair, however bad that is.
  const least = byId?.reduce((low, own) => (own > 0 && own < low ? own : low), 1) ?? 0;
  const rare = Math.min(1.25 * least, MOST_RARE_FREQUENCY);
  return {
    frequencies,
    isKnown: Uint8Array.from(frequencies, (frequency) => Number(frequency > rare)),
    weights: Float32Array.from(ids, (id) => {
      const share = id > 0 ? format.linkedShare(parameters[name], role, id) : 1;
      return share * share;
    }),
    twins: Vocabulary.from(words[side === 'source' ? 'target' : 'source']).idsOf(
      words[side],
      'find',
    ),
  };
}
