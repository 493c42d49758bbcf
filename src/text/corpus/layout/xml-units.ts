// Reads the units of a translation memory in TMX or XLIFF.
import sax, { type Tag } from 'sax';
import { errorCode, LexalignError } from '../../../errors.js';
import type { Chunks } from '../../../runtime/files/chunks.js';
import { MAX_LINE_BYTES } from '../../../runtime/files/line-ends.js';
import { NAME_THE_ENCODING, NOT_VALID } from '../skipped-lines.js';
import type { Asked } from './layout.js';
import { MOST_DEPTH } from './json-records.js';

export interface Unit {
  readonly format: 'TMX' | 'XLIFF';
  /** XLIFF's have a role, and may lack a language. */
  readonly sides: { language?: string; role?: string; text: string }[];
  /** TMX's `srclang`. */
  readonly sourceLanguage: string;
  readonly id?: string;
  isUntranslated: boolean;
  /** For `filter`: the XML before the unit, its own, and after the last unit the rest. */
  xml?: [before: string, own: string, after?: string];
}

// In the XML that is kept between units, these two mark an element that `filter` must drop if it drops all its units.
export const OPENS = '\ufffe';
export const CLOSES = '\uffff';

const UNITS = ['tu', 'trans-unit', 'segment'];
const PLACEHOLDERS = ['ph', 'x'];
/** These hold the markup of the original document, or stand for it. */
const CODES = [...PLACEHOLDERS, 'bpt', 'ept', 'it', 'ut', 'sub', 'bx', 'ex', 'sc', 'ec'];
/** Markup that ends a word, and markup that may stand inside one, in HTML, Word and RTF. */
const BREAKS = /<\/?(w:)?(p|br|div|li|t[dhr]|h\d|tab)\b|\\(par|line|tab|cell)\b/i;
const JOINS =
  /^(\\-|\u00ad|&shy;|<\/?(w:)?(softhyphen|wbr|[biua]|em|strong|span|su[bp]|font|cf)\b[^>]*>)+$/i;
/** A break becomes a space, unless the text has one, or a mark that belongs to the next word. */
const BREAK_BETWEEN_WORDS = /(?<=[^\s\0\p{Ps}\p{Pi}\p{Pd}'’"])\0+(?=[\p{L}\p{N}])/gu;
const UNTRANSLATED = /^(new|needs-translation|initial)$/;
/** XML 1.0 bars references to control characters, but translation tools write them. */
const CONTROLS = Array.from({ length: 31 }, (_, k) => k + 1).flatMap((code) =>
  [`#${code}`, ...[1, 2, 4].map((digits) => `#x${code.toString(16).padStart(digits, '0')}`)].map(
    (name): [string, string] => [name, String.fromCharCode(code)],
  ),
);
const PIECE_BYTES = 2 ** 16;
/** The most XML between two units. A header may hold the whole original document. */
const MOST_OTHER_BYTES = 2 ** 27;

/** Yields the units of each piece of the file. With `keepsXml`, a file without units yields one with no sides, which carries its XML. */
export async function* unitsIn(
  chunks: Chunks,
  asked: Asked,
  keepsXml: boolean,
): AsyncGenerator<Unit[], void> {
  const reader = new UnitReader(asked, keepsXml);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES)
      yield reader.read(chunk.subarray(at, at + PIECE_BYTES));
  }
  yield reader.finish();
}

class UnitReader {
  /** It opens no file, and expands no entity that the document declares. */
  private readonly parser = sax.parser(true);
  private readonly decoder = new TextDecoder('utf-8', { fatal: true });
  private readonly open: Tag[] = [];
  private readonly units: Unit[] = [];
  private sourceLanguage: string | undefined;
  private unit: (Unit & { depth: number; start: number }) | undefined;
  private side: { text: string; depth: number } | undefined;
  private code: { markup: string; depth: number } | undefined;
  /** The XML that no unit has taken yet: `before`, and then `text`, which starts at `start`. */
  private held = { before: '', text: '', start: 0 };

  constructor(
    private readonly asked: Asked,
    private readonly keepsXml: boolean,
  ) {
    const { parser } = this;
    // The parser's own limit of 64 KiB on a comment or an attribute gives way to those in `read`.
    Object.assign(parser, { bufferCheckPosition: Infinity });
    Object.assign(parser.ENTITIES, Object.fromEntries(CONTROLS));
    parser.onopentag = (tag) => this.enter(tag as Tag);
    parser.onclosetag = () => this.leave();
    parser.ontext = parser.oncdata = (text) => this.add(text);
    parser.onerror = ({ message }) => {
      const [cause] = message.split('\n');
      const entity =
        'a bare &, or a reference to no character or to an entity that is not XML’s own; none is expanded';
      throw this.error(/entity/i.test(cause) ? entity : `broken XML: ${cause}`);
    };
  }

  read(bytes: Uint8Array): Unit[] {
    const { parser, held } = this;
    try {
      const text = this.decoder.decode(bytes, { stream: true });
      if (this.keepsXml) held.text += text;
      parser.write(text);
    } catch (error) {
      if (errorCode(error) !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
      throw new LexalignError(`${this.asked.name} has ${NOT_VALID}; ${NAME_THE_ENCODING}`);
    }
    const [what, start, most] = this.unit
      ? ['a unit', this.unit.start, MAX_LINE_BYTES]
      : ['the XML between units', held.start, MOST_OTHER_BYTES];
    if (parser.position - start > most)
      throw this.error(`${what} is longer than the limit of ${most / 2 ** 20} MiB`);
    // The last unit waits, since it may have to carry the end of the file.
    return this.units.splice(0, this.units.length - Number(this.keepsXml));
  }

  finish(): Unit[] {
    const { held, units } = this;
    this.parser.close();
    if (this.keepsXml && units.length === 0)
      units.push({
        format: 'TMX',
        sides: [],
        sourceLanguage: '',
        isUntranslated: true,
        xml: ['', ''],
      });
    units.at(-1)?.xml?.push(held.before + held.text);
    return units;
  }

  private enter(tag: Tag): void {
    const { open, unit, parser } = this;
    const name = nameOf(tag);
    const depth = open.push(tag);
    if (depth > MOST_DEPTH)
      throw this.error(`elements are nested deeper than the limit of ${MOST_DEPTH}`);
    if (depth === 1 && name !== 'tmx' && name !== 'xliff')
      throw this.error(
        `it is ${/^(martif|tbx)$/.test(name) ? 'a term base in TBX' : 'XML'}, but not TMX or XLIFF`,
      );
    if (name === 'header') this.sourceLanguage ??= this.inherited('srclang');
    if (this.side) this.enterInline(this.side, tag);
    else if (unit) this.enterSide(unit, name, depth - unit.depth);
    else if (UNITS.includes(name)) {
      this.unit = {
        depth,
        start: parser.startTagPosition - 1,
        sides: [],
        id: this.idOf(),
        format: name === 'tu' ? 'TMX' : 'XLIFF',
        sourceLanguage: tagOf(this.inherited('srclang') ?? this.sourceLanguage ?? ''),
        isUntranslated: this.inherited('translate') === 'no',
      };
    } else if (this.needsUnits(name)) this.mark(parser.startTagPosition - 1, OPENS);
  }

  private enterSide(unit: Unit, name: string, level: number): void {
    // XLIFF's suggestions have a source and a target too, further in.
    if (name !== 'seg' && !(level === 1 && (name === 'source' || name === 'target'))) return;
    const own = attributeOf(this.open.at(-1), 'xml:lang');
    const names = {
      seg: ['xml:lang', 'lang'],
      source: ['source-language', 'srcLang'],
      target: ['target-language', 'trgLang'],
    };
    const language = tagOf(own ?? this.inherited(...names[name]) ?? '') || undefined;
    const side = {
      text: '',
      depth: this.open.length,
      language,
      role: name === 'seg' ? undefined : name,
    };
    unit.sides.push((this.side = side));
    unit.isUntranslated ||= name === 'target' && UNTRANSLATED.test(this.inherited('state') ?? '');
  }

  private enterInline(side: { text: string }, tag: Tag): void {
    const name = nameOf(tag);
    const type = attributeOf(tag, 'mtype');
    const point = parseInt(tag.attributes.hex, 16);
    const isDeleted = /deleted/.test(type ?? '') || attributeOf(tag, 'mq:tctype') === 'del';
    if (CODES.includes(name) || isDeleted) this.code ??= { markup: '', depth: this.open.length };
    else if (name === 'cp' && point > 0 && point <= 0x10ffff) this.add(String.fromCodePoint(point));
    else if (type === 'seg' && /\S$/.test(side.text)) this.add(' ');
  }

  private add(text: string): void {
    if (this.code) this.code.markup += text;
    else if (this.side) this.side.text += text;
  }

  private leave(): void {
    const { open, unit, side, code, parser } = this;
    const depth = open.length;
    const tag = open[open.length - 1];
    if (side && code?.depth === depth) {
      const markup = code.markup.trim() || (attributeOf(tag, 'equiv-text') ?? '');
      const isBreak =
        BREAKS.test(markup) || (PLACEHOLDERS.includes(nameOf(tag)) && !JOINS.test(markup));
      if (isBreak) side.text += '\0';
      this.code = undefined;
    } else if (side?.depth === depth) {
      side.text = side.text.replace(BREAK_BETWEEN_WORDS, ' ').replaceAll('\0', '');
      this.side = undefined;
    } else if (unit?.depth === depth) {
      const before = this.held.before + this.take(unit.start);
      const own = this.take(parser.position);
      this.units.push({ ...unit, xml: this.keepsXml ? [before, own] : undefined });
      this.unit = undefined;
      this.held.before = '';
    } else if (!unit && this.needsUnits(nameOf(tag))) this.mark(parser.position, CLOSES);
    open.pop();
  }

  /** XLIFF 2 allows no empty `unit` or `file`. */
  private needsUnits(name: string): boolean {
    return (
      /^(group|unit|file)$/.test(name) && /^2/.test(attributeOf(this.open[0], 'version') ?? '')
    );
  }

  private mark(position: number, mark: string): void {
    if (this.keepsXml) this.held.before += this.take(position) + mark;
  }

  private take(end: number): string {
    const { held } = this;
    const taken = held.text.slice(0, end - held.start);
    held.text = held.text.slice(taken.length);
    held.start = end;
    return taken;
  }

  /** In XLIFF 2, it is the unit around a segment that has an id in the file. */
  private idOf(): string | undefined {
    const { idColumn } = this.asked;
    if (idColumn === undefined) return undefined;
    const tag = this.open.findLast((own) => nameOf(own) !== 'segment');
    const names = ['id', 'tuid'].includes(idColumn) ? ['tuid', 'id'] : [idColumn];
    return names.map((name) => attributeOf(tag, name)).find((value) => value !== undefined);
  }

  private inherited(...names: string[]): string | undefined {
    const values = names.flatMap((name) => this.open.toReversed().map((t) => attributeOf(t, name)));
    return values.find((value) => value !== undefined);
  }

  private error(cause: string): LexalignError {
    return new LexalignError(`${this.asked.name}, line ${this.parser.line + 1}: ${cause}`);
  }
}

export function tagOf(language: string): string {
  return language.trim().toLowerCase().replaceAll('_', '-');
}

function nameOf({ name }: Tag): string {
  return name.slice(name.indexOf(':') + 1);
}

function attributeOf(tag: Tag | undefined, name: string): string | undefined {
  return tag && Object.hasOwn(tag.attributes, name) ? tag.attributes[name] : undefined;
}
