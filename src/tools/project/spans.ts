// Carries spans, such as entities, from one side of a pair to the other, in the form that they came in.
import { LexalignError, plural } from '../../errors.js';
import { FOR_LINKS, FOR_SPANS } from './candidates.js';
import { choosePlaces } from './choose.js';
import { entitiesIn, labelsOf, type Entity } from './labels.js';
import {
  linkedPair,
  turned,
  type Linked,
  type ProjectOptions,
  type Range,
  type Side,
} from './sentence.js';

/** It stands for `side.slice(start, end)`. What follows the two, such as a label, is kept. */
export type Span = readonly [start: number, end: number, ...rest: unknown[]];

/** A span, a span as annotation tools write it, or one token's label in BIO or BILOU. */
export type Annotation = Span | object | string;

export type Moved<A> = A extends string
  ? string
  : A extends readonly [number, number, ...infer Rest]
    ? [start: number, end: number, ...rest: Rest] | null
    : A | null;

export interface Projection<A = Annotation> {
  /** One for each span that was given, or for labels one for each token. */
  spans: Moved<A>[];
  /** For each of `spans`, the probability that its place is right. It is 0 for `null` and `O`. */
  confidences: number[];
  /** For labels: the tokens that they belong to. */
  tokens?: string[];
}

type Fields = Record<string, unknown>;

/** The names of a span's two ends: in spaCy, Prodigy and Label Studio, in doccano, and in a list. */
const ENDS = [
  ['start', 'end'],
  ['start_offset', 'end_offset'],
  ['0', '1'],
];

/** With `inCodePoints` the spans count as Python does, though the `alignment` never does. */
export function projectSpans<A>(
  pair: readonly Side[],
  alignment: Linked,
  given: readonly A[],
  options: ProjectOptions & { inCodePoints?: boolean },
): Projection<A> {
  if (!(given instanceof Array)) throw new LexalignError('the spans must be a list');
  const linked = linkedPair(pair, alignment, options);
  const [from, to] = turned(pair, options);
  const choose = (ranges: readonly Range[]): ReturnType<typeof choosePlaces> =>
    choosePlaces(linked, ranges, alignment.posteriors ? FOR_SPANS : FOR_LINKS).map((choice) =>
      choice.confidence < (options.minConfidence ?? 0) ? { confidence: 0 } : choice,
    );

  if (given.length > 0 && given.every((own) => typeof own === 'string')) {
    const { places } = linked.from;
    const tokens = [...linked.to.tokens];
    if (places.length > 0 && places.length !== given.length) {
      const counts = `${plural(given.length, 'label')} for ${plural(places.length, 'token')}`;
      throw new LexalignError(`it has ${counts}; give one for each token`);
    }
    const entities = entitiesIn(given).filter(([, end]) => end <= places.length);
    const confidences = tokens.map(() => 0);
    const found = choose(
      entities.map(([start, end]) => [places[start][0], places[end - 1][1]]),
    ).flatMap(({ range, confidence }, k): Entity[] => {
      if (range) confidences.fill(confidence, ...range);
      return range ? [[...range, entities[k][2]]] : [];
    });
    return { tokens, spans: labelsOf(found, tokens.length, given) as Moved<A>[], confidences };
  }

  const [fromUnits, toUnits] = [from, to].map((side) =>
    options.inCodePoints ? unitsOf(side) : undefined,
  );
  // A side that is missing has been counted among the lines that cannot be used.
  const length = from.length === 0 ? Infinity : (fromUnits?.length ?? from.length + 1) - 1;
  const choices = choose(
    given.map((span) => {
      const [start, end] = checkedRange(span, length);
      return [fromUnits?.[start] ?? start, fromUnits?.[end] ?? end];
    }),
  );
  const spans = choices.map(({ range }, k) => {
    if (!range) return null;
    const ends = [linked.to.places[range[0]][0], linked.to.places[range[1] - 1][1]];
    const counted = ends.map((at) => toUnits?.indexOf(at) ?? at);
    return moved(given[k] as Fields, counted, to.slice(ends[0], ends[1]));
  });
  return { spans: spans as Moved<A>[], confidences: choices.map((own) => own.confidence) };
}

/** Undefined for what is not a span. Label Studio wraps its spans in a `value`. */
export function rangeOf(span: unknown): Range | undefined {
  if (typeof span !== 'object' || span === null) return undefined;
  const fields = span as Fields;
  const names = namesIn(fields);
  return names ? (names.map((name) => fields[name]) as [number, number]) : rangeOf(fields.value);
}

function namesIn(span: Fields): string[] | undefined {
  return ENDS.find((names) => names.every((name) => Number.isInteger(span[name])));
}

function checkedRange(span: unknown, length: number): Range {
  const [start, end] = rangeOf(span) ?? [-1, -1];
  if (start < 0 || start > end)
    throw new LexalignError('a span must be [start, end], with whole numbers and 0 ≤ start ≤ end');
  if (end <= length) return [start, end];
  throw new LexalignError(`span [${start}, ${end}] ends past its side, whose length is ${length}`);
}

function moved(span: Fields, [start, end]: number[], text: Side): unknown {
  if (Array.isArray(span)) return [start, end, ...(span as unknown[]).slice(2)];
  const names = namesIn(span);
  if (!names) return { ...span, value: moved(span.value as Fields, [start, end], text) };
  const placed: Fields = {
    ...span,
    [names[0]]: start,
    [names[1]]: end,
    ...('text' in span && { text }),
  };
  // These count the tokens of the other side.
  delete placed.token_start;
  delete placed.token_end;
  return placed;
}

/** Where each code point starts, and the text's end; or nothing, if the two counts agree. */
function unitsOf(side: Side): number[] | undefined {
  if (typeof side !== 'string' || !/[\u{10000}-\u{10ffff}]/u.test(side)) return undefined;
  return [...Array.from(side.matchAll(/./gsu), ({ index }) => index), side.length];
}
