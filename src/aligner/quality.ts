// How well each pair's sides translate each other, from 0 to 1. docs/filtering.md gives the reasons.
import type { Side } from '../text/corpus/corpus.js';
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import { Vocabulary } from '../text/corpus/vocabulary.js';
import { idsInTable } from '../training/table-counts.js';
import type { TrainedModel } from '../training/trained-model.js';
import { logistic } from '../runtime/kernels/math.js';
import type { Decoded } from '../text/links/decoded.js';
import { lineCount, linksOfLine, sourceOf, targetOf } from '../text/links/links.js';
import type { TableFormat } from '../table/format.js';
import { sideIn } from '../table/view.js';

/** A pair loses nothing once this share of a side differs from the other, and this share of each is known. */
const [ENOUGH_DIFFERENT, ENOUGH_KNOWN] = [0.2, 2 / 3];
/** Keeps a share of nothing above 0, so that the other factors still rank such pairs. */
const SMOOTHING = 0.2;

/** A word belongs to the other side's language if it is this many times as frequent there, and not rare. */
const FOREIGN = { ratio: 4, leastFrequency: 1e-5 };
/** A side loses nothing up to the first fraction of untranslated tokens, and nearly all at the second. */
const UNTRANSLATED = [0.1, 0.5];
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
  return Float32Array.from({ length: lineCount(decoded) }, (_, line) => {
    const tokens = sides.map((side) => {
      const starts = lines.sentences[`${side}Starts`];
      return lines.sentences[`${side}Words`].subarray(starts[line], starts[line + 1]);
    });
    if (tokens[0].length === 0) return 0;
    const links = linksOfLine(decoded, line);
    const [source, target] = [sourceOf, targetOf].map((positionOf, k) =>
      sharesOf(words[k], tokens[k], new Set(links.map(positionOf)), {
        words: words[1 - k],
        tokens: new Set(tokens[1 - k]),
      }),
    );
    const scores = [decoded.reverse, decoded.forward].map(
      (all, k) => (all?.[line] ?? 0) / tokens[k].length,
    );
    const [few, many] = UNTRANSLATED;
    const untranslated = Math.max(few, source.untranslated, target.untranslated);
    return (
      Math.max(SMOOTHING ** 2, (many - untranslated) / (many - few)) *
      Math.min(source.linked, target.linked) *
      Math.min(1, Math.max(source.different, target.different) / ENOUGH_DIFFERENT) *
      Math.min(1, Math.min(source.known, target.known) / ENOUGH_KNOWN) *
      (format.holdsRatios ? logistic(2 * (1 + Math.min(...scores))) : 1)
    );
  });
}

function sharesOf(
  { isKnown, frequencies, weights, twins }: Words,
  tokens: Uint32Array,
  linkedPositions: ReadonlySet<number>,
  other: { words: Words; tokens: ReadonlySet<number> },
): Record<'linked' | 'different' | 'untranslated' | 'known', number> {
  let untranslated = 0;
  let [linked, all, different, known] = [SMOOTHING, SMOOTHING, 0, SMOOTHING];
  tokens.forEach((word, position) => {
    all += weights[word];
    if (linkedPositions.has(position)) linked += weights[word];
    const foreign = FOREIGN.ratio * frequencies[word] + FOREIGN.leastFrequency;
    if (!other.tokens.has(twins[word])) different++;
    else if (other.words.frequencies[twins[word]] > foreign) untranslated++;
    known += isKnown[word];
  });
  const { length } = tokens;
  return {
    linked: linked / all,
    different: different / length,
    untranslated: untranslated / length,
    known: known / (length + SMOOTHING),
  };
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
