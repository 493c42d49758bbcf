// What a header's cell, a JSON field's path or a language tag says about a column.

export type Heading = 'source' | 'target' | 'language' | 'code' | 'id' | 'weight' | 'other';

const HEADINGS: [Heading, RegExp][] = [
  ['id', /^(.* )?(id|index|idx|key|nr|ref|verse|vref)$|^#$/],
  ['weight', /^(weight|count(?!r)|freq|prob|score|gewicht|poids|peso)/],
  ['source', /^(source|src|original|input)( \w\w)*$|^(sentence|text) ?1$/],
  ['target', /^(target|tgt|trg|translat(ion|ed)|output)( \w\w)*$|^(sentence|text) ?2$/],
];
/** Words that a heading may have beside what it says, as in "source text" and "English (US)". */
const FILLER = /\b(text|sentence|segment|term|word|content)s?\b(?! ?\d)|\(.*\)/g;
const TAG = /^[a-z]{2,3}([-_][a-z]{4})?([-_]([a-z]{2}|\d{3}))?$/;
/** A language is recognised by its name for itself, and by its name in each of these languages. */
const LOCALES = ['en', 'fr', 'de', 'es', 'pt', 'it', 'nl', 'pl', 'ru', 'ar', 'zh', 'ja'];

let codesByName: Map<string, string> | undefined;

export function plainName(name: string): string {
  return name.trim().normalize('NFC').toLowerCase();
}

/** The last part of a path that says something, as `en` in `translation.en.text`. */
function essenceOf(cell: string): string {
  const name = plainName(cell.slice(0, 100).replace(/(?<=[a-z])(?=[A-Z][a-z])/g, ' '));
  const parts = name.replace(/[_-]/g, ' ').split(/\.(?=\S)/);
  return parts.map((part) => part.replace(FILLER, '').trim()).findLast(Boolean) ?? '';
}

/** `code` is kept apart from `language`, since many short words are codes too, such as "no" and "it". */
export function headingOf(cell: string): Heading {
  const essence = essenceOf(cell);
  const known = HEADINGS.find(([, pattern]) => pattern.test(essence))?.[0];
  return known ?? (codeIn(cell) ? 'code' : languageOf(cell) ? 'language' : 'other');
}

/** Whether a heading says only that its column has text, as "sentence" does. */
export function isFiller(cell: string): boolean {
  return /^\w+$/.test(cell.trim()) && essenceOf(cell) === '';
}

/** A code such as `fr`, `fra` or `fr_CA`. One with a space inside is a phrase. */
export function codeIn(cell: string): string | undefined {
  const tag = /\s/.test(cell.trim()) ? '' : essenceOf(cell).replaceAll(' ', '-');
  return TAG.test(tag) && namesIn('en').of(tag.split('-')[0]) ? tag : undefined;
}

/** The language and its script, so the same for `en-US`, `eng` and `Anglais`, but not for `zh-CN` and `zh-TW`. */
export function languageOf(cell: string): string | undefined {
  if (cell.length > 60) return undefined;
  const code = codeIn(cell) ?? (codesByName ??= listLanguages()).get(essenceOf(cell));
  const locale = code === undefined ? undefined : new Intl.Locale(code).maximize();
  return locale && `${locale.language}-${locale.script ?? ''}`;
}

const displayNames = new Map<string, Intl.DisplayNames>();

function namesIn(locale: string): Intl.DisplayNames {
  const options = { type: 'language', fallback: 'none' } as const;
  const names = displayNames.get(locale) ?? new Intl.DisplayNames([locale, 'en'], options);
  displayNames.set(locale, names);
  return names;
}

/** From the names of each language that has a two-letter code, to that code. */
function listLanguages(): Map<string, string> {
  const letters = Array.from('abcdefghijklmnopqrstuvwxyz');
  const all = letters.flatMap((first) => letters.map((second) => first + second));
  const entries = (code: string): [string, string][] =>
    [code, ...LOCALES].map((locale) => [essenceOf(namesIn(locale).of(code) ?? code), code]);
  return new Map(all.filter((code) => namesIn('en').of(code)).flatMap(entries));
}

/** The one of `names` that stands for the same side as `wanted`: by its spelling, its language, or its role. */
export function findName(names: readonly string[], wanted: string): number | undefined {
  const roleOf = (name: string): string | undefined => /source|target/.exec(headingOf(name))?.[0];
  for (const meaningOf of [plainName, languageOf, roleOf]) {
    const meaning = meaningOf(wanted);
    const found = [...names.keys()].filter((k) => meaning && meaningOf(names[k]) === meaning);
    if (found.length > 0) return found.length === 1 ? found[0] : undefined;
  }
  return undefined;
}
