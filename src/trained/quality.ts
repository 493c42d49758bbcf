// How well each pair's sides translate each other, from 0 to 1. docs/filtering.md gives the reasons.
import type { Side } from '../corpus/corpus.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { Vocabulary } from '../corpus/vocabulary.js';
import { idsInTable } from '../em/table-counts.js';
import type { TrainedModel } from '../em/trained-model.js';
import { logistic } from '../kernels/math.js';
import type { Decoded } from '../links/decoded.js';
import { lineCount, linksOfLine, sourceOf, targetOf } from '../links/links.js';
import type { TableFormat } from '../table/format.js';
import { sideIn } from '../table/view.js';

/** A pair loses nothing once this share of a side differs from the other, and this share of each is known. */
const [ENOUGH_DIFFERENT, ENOUGH_KNOWN] = [0.2, 2 / 3];
/** Keeps a share of nothing above 0, so that the other factors still rank such pairs. */
const SMOOTHING = 0.2;

/** By the lines' own words of one side. */
interface Words {
  isKnown: Uint8Array;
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
      sharesOf(words[k], tokens[k], new Set(links.map(positionOf)), new Set(tokens[1 - k])),
    );
    const scores = [decoded.reverse, decoded.forward].map(
      (all, k) => (all?.[line] ?? 0) / tokens[k].length,
    );
    return (
      Math.min(source.linked, target.linked) *
      Math.min(1, Math.max(source.different, target.different) / ENOUGH_DIFFERENT) *
      Math.min(1, Math.min(source.known, target.known) / ENOUGH_KNOWN) *
      (format.holdsRatios ? logistic(2 * (1 + Math.min(...scores))) : 1)
    );
  });
}

function sharesOf(
  { isKnown, weights, twins }: Words,
  tokens: Uint32Array,
  linkedPositions: ReadonlySet<number>,
  otherSide: ReadonlySet<number>,
): Record<'linked' | 'different' | 'known', number> {
  let [linked, all, different, known] = [SMOOTHING, SMOOTHING, 0, SMOOTHING];
  tokens.forEach((word, position) => {
    all += weights[word];
    if (linkedPositions.has(position)) linked += weights[word];
    if (!otherSide.has(twins[word])) different++;
    known += isKnown[word];
  });
  const { length } = tokens;
  return {
    linked: linked / all,
    different: different / length,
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
  return {
    isKnown: Uint8Array.from(ids, (id) => Number(id > 0)),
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
