// What a header's cell says about its column.

export type Heading = 'source' | 'target' | 'language' | 'code' | 'id' | 'weight' | 'other';

const HEADINGS: [Heading, RegExp][] = [
  ['id', /^(.* )?(id|index|idx|key|no|nr|ref|verse|vref)$|^#$/],
  ['weight', /^(weight|count|freq|prob|score)/],
  ['source', /^((source|src|original)( ?(text|sentence|segment|term|word)s?)?|sentence ?1)$/],
  [
    'target',
    /^((target|tgt|trg|translation)( ?(text|sentence|segment|term|word)s?)?|sentence ?2)$/,
  ],
];
const CODE = /^(?:(?:text|sentence) )?([a-z]{2,3})(?: (?:[a-z]{2}|[a-z]{4}|\d{3}|sentence))?$/;

let languages: { inEnglish: Intl.DisplayNames; names: Map<string, string> } | undefined;

/** Many a short word is also a language's `code`, such as "no" and "it". */
export function headingOf(cell: string): Heading {
  const text = plainName(cell).replace(/[_-]/g, ' ');
  const known = HEADINGS.find(([, pattern]) => pattern.test(text))?.[0];
  if (known && text !== 'no') return known;
  if (!/^[\p{L}\p{M} \d]{2,30}$/u.test(text)) return 'other';
  const { inEnglish, names } = (languages ??= listLanguages());
  if (names.has(text.replace(/ (text|sentence|word)s?$/, ''))) return 'language';
  const code = CODE.exec(text)?.[1];
  // A space inside a cell makes a phrase, and not a tag such as en-US.
  return code && !/\s/.test(cell.trim()) && inEnglish.of(code) ? 'code' : 'other';
}

/** How many different languages the cells name in words. */
export function languagesIn(cells: readonly string[]): number {
  const { names } = (languages ??= listLanguages());
  return new Set(cells.flatMap((cell) => names.get(plainName(cell)) ?? [])).size;
}

export function plainName(name: string): string {
  return name.trim().normalize('NFC').toLowerCase();
}

/** Each language that has a code of two letters, in English and in itself. */
function listLanguages(): NonNullable<typeof languages> {
  const namesIn = (locale: string): Intl.DisplayNames =>
    new Intl.DisplayNames([locale, 'en'], { type: 'language', fallback: 'none' });
  const [inEnglish, letters] = [namesIn('en'), Array.from('abcdefghijklmnopqrstuvwxyz')];
  const names = letters
    .flatMap((first) => letters.map((second) => first + second))
    .filter((code) => inEnglish.of(code))
    .flatMap((code) =>
      [inEnglish, namesIn(code)].map((own) => [own.of(code) ?? '', inEnglish.of(code) ?? '']),
    );
  return {
    inEnglish,
    names: new Map(names.map(([name, language]) => [plainName(name), language])),
  };
}
