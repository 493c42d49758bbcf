// Projection for the fields of a JSON record, which are unchecked, and count code points.
import { LexalignError } from '../errors.js';
import { checkSpan, project, type ProjectOptions, type Span } from './project-spans.js';

type Side = string | string[];

/** The `alignment` counts as JavaScript's strings do. */
export function projectRecord(
  fields: readonly unknown[],
  alignment: Parameters<typeof project>[1],
  spans: unknown,
  options: ProjectOptions,
): { text: Side; spans: (object | null)[] } {
  if (!Array.isArray(spans)) throw new LexalignError('the spans must be a list');
  const [source, target] = fields.map(sideOf);
  const [from, to] = options.onto === 'source' ? [target, source] : [source, target];
  const [fromUnits, toUnits] = [from, to].map(unitsOf);
  const given = spans.map((own: unknown) => {
    const span = isObject(own) ? [own.start, own.end] : own;
    // A side that is missing has been counted among the lines that cannot be used.
    checkSpan(span, from.length === 0 ? Infinity : (fromUnits?.length ?? from.length + 1) - 1);
    return moved(span, (at) => fromUnits?.[at] ?? at);
  });
  if (from.length === 0) return { text: to, spans: given.map(() => null) };
  const found = project([source, target], alignment, given, options);
  return {
    text: to,
    spans: found.map((span, k) => {
      if (!span) return null;
      const own: unknown = spans[k];
      const placed = moved(span, (at) => toUnits?.indexOf(at) ?? at);
      if (!isObject(own)) return placed;
      const text = 'text' in own ? to.slice(span[0], span[1]) : undefined;
      // Places among the tokens of the other side would be wrong here.
      return {
        ...own,
        start: placed[0],
        end: placed[1],
        text,
        token_start: undefined,
        token_end: undefined,
      };
    }),
  };
}

/** A span may be `{ start, end, label }`, as annotation tools write it. */
function isObject(span: unknown): span is Record<string, unknown> {
  return typeof span === 'object' && span !== null && !Array.isArray(span);
}

function sideOf(field: unknown): Side {
  if (typeof field === 'string' || typeof field === 'number') return String(field);
  return Array.isArray(field) && field.every((token) => typeof token === 'string') ? field : '';
}

/** Where each code point starts, and the text's end; or nothing, if the two counts agree. */
function unitsOf(side: Side): number[] | undefined {
  if (typeof side !== 'string' || !/[\u{10000}-\u{10ffff}]/u.test(side)) return undefined;
  return [...Array.from(side.matchAll(/./gsu), ({ index }) => index), side.length];
}

function moved([start, end, ...rest]: Span, move: (at: number) => number): Span {
  return [move(start), move(end), ...rest];
}
