// Settles which languages of a memory are its sides, and turns its units into lines of `[source, target, id]`.
import { either, LexalignError, mention, quote, UsageError } from '../../../errors.js';
import { languageOf } from '../../../runtime/files/headers.js';
import { LineReader } from '../../../runtime/files/line-reader.js';
import { PAIRS, sideNames, type Asked, type Layout } from './layout.js';
import { tagOf, unitsIn, type Unit } from './xml-units.js';

const ROLES = ['source', 'target'];
/** At most this many units are searched for one that has both sides. */
const MOST_FIRST_UNITS = 50_000;

export async function openXml(
  file: LineReader,
  asked: Asked,
  keepsXml: boolean,
): Promise<{ lines: LineReader; layout: Layout }> {
  const pieces = unitsIn(file.rest(), asked, keepsXml);
  const first: Unit[] = [];
  while (first.length < MOST_FIRST_UNITS && !first.some(({ sides }) => sides.length > 1)) {
    const next = await pieces.next();
    if (next.done) break;
    first.push(...next.value);
  }
  const head = first.at(0)?.xml?.[1] === '' ? first.pop()?.xml?.[2] : undefined;
  const settled = sideNames(asked.first);
  const sides =
    asked.columns?.map(tagOf) ?? (settled?.every(languageOf) ? settled : sidesIn(first));
  /** Each language tag so far, with the side that it belongs to, or −1. */
  const places = new Map<string, number>();
  const list = (tags: Iterable<string>): string => [...tags].slice(0, 12).map(quote).join(', ');

  function placeOf({ language, role = '' }: Unit['sides'][number]): number {
    if (ROLES.includes(sides[0])) return sides.indexOf(role);
    if (language === undefined) return ROLES.indexOf(role);
    const place = places.get(language) ?? sideOf(language, sides, asked.columns !== undefined);
    if (places.size < 1000) places.set(language, place);
    if (place >= 0 || asked.columns) return place;
    const where = settled ? 'and the shards before it have' : 'has';
    throw new LexalignError(
      `${asked.name} ${where} the languages ${list([...sides, language])}; ${either('--columns A,B', 'columns: [A, B]')} picks two`,
    );
  }
  function lineOf(unit: Unit): string {
    const texts = sides.map((side, k) => {
      const own = unit.sides.filter((found) => placeOf(found) === k);
      const { text = '' } = own.find(({ language }) => language === side) ?? own.at(0) ?? {};
      return unit.isUntranslated ? null : text;
    });
    return `${JSON.stringify([...texts, unit.id, ...(unit.xml ?? [])])}\n`;
  }
  async function* lines(): AsyncGenerator<Buffer, void> {
    yield Buffer.from(first.map(lineOf).join(''));
    for await (const units of pieces) yield Buffer.from(units.map(lineOf).join(''));
    const missing = asked.columns?.find((_, k) => ![...places.values()].includes(k));
    if (missing === undefined || places.size === 0) return;
    throw new UsageError(
      `${mention('columns')}: ${asked.name} has no language ${quote(missing)}; it has ${list(places.keys())}`,
    );
  }
  const madeFrom = { format: first.at(0)?.format ?? 'TMX', sides };
  return { lines: new LineReader(file.name, lines()), layout: { ...PAIRS, madeFrom, head } };
}

/** Two languages, or the `ROLES`. The source is the language that most of the units call so. */
function sidesIn(units: readonly Unit[]): string[] {
  const { sides = [] } = units.find((unit) => unit.sides.length > 1) ?? {};
  const [tag, ...others] = new Set(sides.flatMap(({ language }) => language ?? []));
  if (others.length === 0) return ROLES;
  const both = [tag, others.find((other) => baseOf(other) !== baseOf(tag)) ?? others[0]];
  const votes = (side: number): number =>
    units.filter(({ sourceLanguage }) => sideOf(sourceLanguage, both) === side).length;
  return votes(1) > votes(0) ? both.toReversed() : both;
}

/** The side that a language tag belongs to, or −1. Any region will do, unless the user has `named` one, or both sides have that language. */
function sideOf(tag: string, sides: readonly string[], named = false): number {
  const fits = sides.map((side) => {
    if (tag === side || tag.startsWith(`${side}-`)) return 2 + Number(tag === side);
    return Number(baseOf(tag) === baseOf(side) && !(named && side.includes('-')));
  });
  return fits[0] === fits[1] ? -1 : Number(fits[1] > fits[0]);
}

/** A language that has no known name stands for itself. */
function baseOf(tag: string): string {
  return languageOf(tag) ?? tag.replace(/-\w\w$/, '');
}
