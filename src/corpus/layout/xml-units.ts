// Turns a translation memory in TMX or XLIFF into lines of `[source, target, id]`.
import sax, { type Tag } from 'sax';
import { LexalignError, quote, UsageError } from '../../errors.js';
import type { Chunks } from '../../files/chunks.js';
import { MAX_LINE_BYTES } from '../../files/line-ends.js';
import type { Wanted } from './choose-columns.js';
import { MOST_DEPTH } from './json-records.js';

const UNITS = ['tu', 'trans-unit', 'segment'];
/** These hold the markup of the original document, or stand for it. */
const CODES = ['bpt', 'ept', 'it', 'ph', 'ut', 'x', 'sub'];
const PLACEHOLDERS = ['ph', 'x'];
const PIECE_BYTES = 2 ** 16;

interface Unit {
  depth: number;
  start: number;
  /** By language. XLIFF's also stand under `source` and `target`. */
  texts: Map<string, { text: string }>;
}

/** With `onEnd`, each line also has the XML before its unit and the unit's own, and `onEnd` gets the rest. */
export async function* unitLines(
  chunks: Chunks,
  wanted: Wanted,
  onEnd?: (xml: string) => void,
): AsyncGenerator<Buffer, void> {
  const [reader, decoder] = [new UnitReader(wanted, onEnd !== undefined), new TextDecoder()];
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const text = decoder.decode(chunk.subarray(at, at + PIECE_BYTES), { stream: true });
      yield Buffer.from(reader.read(text));
    }
  }
  const rest = reader.finish();
  onEnd?.(rest);
}

class UnitReader {
  /** It opens no file, and expands no entity that the document declares. */
  private readonly parser = sax.parser(true);
  private readonly open: Tag[] = [];
  private readonly seen = new Set<string>();
  private columns: readonly string[] | undefined;
  private sourceLanguage = '';
  private unit: Unit | undefined;
  private side: { text: string; depth: number } | undefined;
  private lines = '';
  /** The XML since the last unit, and where that starts. */
  private held = { text: '', start: 0 };

  constructor(
    private readonly wanted: Wanted,
    private readonly keepsXml: boolean,
  ) {
    const { parser } = this;
    this.columns = wanted.columns?.map(tagOf);
    parser.onopentag = (tag) => this.enter(tag as Tag);
    parser.onclosetag = () => this.leave();
    parser.ontext = parser.oncdata = (text) => this.add(text);
    parser.onerror = ({ message }) => {
      const [cause] = message.split('\n');
      const isEntity = /entity/i.test(cause);
      throw this.error(
        isEntity
          ? 'a bare & or an entity that is not XML’s own; none is expanded'
          : `broken XML: ${cause}`,
      );
    };
  }

  read(text: string): string {
    if (this.keepsXml) this.held.text += text;
    this.parser.write(text);
    const start = this.keepsXml ? this.held.start : this.unit?.start;
    if (start !== undefined && this.parser.position - start > MAX_LINE_BYTES)
      throw this.error(`a unit is longer than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
    const { lines } = this;
    this.lines = '';
    return lines;
  }

  finish(): string {
    this.parser.close();
    const seen = [...this.seen];
    const missing = this.columns?.find((column) => languageIn(seen, column) === undefined);
    if (missing === undefined || seen.length === 0 || !this.wanted.columns) return this.held.text;
    throw new UsageError(
      `--columns: ${this.wanted.name} has no language ${quote(missing)}; it has ${seen.map(quote).join(', ')}`,
    );
  }

  private enter(tag: Tag): void {
    const [{ open, unit }, name] = [this, nameOf(tag)];
    const depth = open.push(tag);
    if (depth > MOST_DEPTH)
      throw this.error(`elements are nested deeper than the limit of ${MOST_DEPTH}`);
    if (depth === 1 && name === 'xliff') this.columns ??= ['source', 'target'];
    else if (depth === 1 && name !== 'tmx') throw this.error('it is XML, but not TMX or XLIFF');
    if (name === 'header') this.sourceLanguage = tagOf(this.inherited('srclang') ?? '');
    if (this.side) this.addInline(tag);
    else if (unit) this.enterSide(unit, name, depth);
    else if (UNITS.includes(name))
      this.unit = { depth, start: this.parser.startTagPosition - 1, texts: new Map() };
  }

  /** XLIFF's suggestions have a source and a target too, further in. */
  private enterSide({ texts, ...unit }: Unit, name: string, depth: number): void {
    let names: (string | undefined)[];
    if (name === 'seg') names = [this.inherited('xml:lang', 'lang')];
    else if (depth > unit.depth + 1) return;
    else if (name === 'source') names = [name, this.inherited('source-language', 'srcLang')];
    else if (name === 'target')
      names = [name, this.inherited('target-language', 'trgLang', 'xml:lang')];
    else return;
    this.side = { text: '', depth };
    for (const language of names.filter((own) => own !== undefined).map(tagOf)) {
      if (!texts.has(language)) texts.set(language, this.side);
      if (this.seen.size < 100) this.seen.add(language);
    }
  }

  private addInline(tag: Tag): void {
    const code = nameOf(tag) === 'cp' ? parseInt(tag.attributes.hex, 16) : NaN;
    if (code > 0 && code <= 0x10ffff) this.add(String.fromCodePoint(code));
    if (this.side && PLACEHOLDERS.includes(nameOf(tag))) this.side.text += '\0';
  }

  private add(text: string): void {
    const { side, open } = this;
    if (side && !open.slice(side.depth).some((tag) => CODES.includes(nameOf(tag))))
      side.text += text;
  }

  private leave(): void {
    const { open, unit, side } = this;
    if (side?.depth === open.length) this.side = undefined;
    if (unit?.depth === open.length) {
      this.lines += `${JSON.stringify([...this.sidesOf(unit), this.idOf(), ...this.takeXml(unit)])}\n`;
      this.unit = undefined;
    }
    open.pop();
  }

  private sidesOf({ texts }: Unit): string[] {
    const languages = [...texts.keys()];
    if (!this.columns && languages.length > 1) this.columns = this.bothOf(languages);
    return [0, 1].map((k) => {
      const language = this.columns && languageIn(languages, this.columns[k]);
      const text = texts.get(language ?? '\0')?.text ?? '';
      // A placeholder between two words, such as a line break, must not join them.
      return text.replace(/(?<=[\p{L}\p{N}.,!?:;])\0+(?=[\p{L}\p{N}])/gu, ' ').replaceAll('\0', '');
    });
  }

  private bothOf(languages: string[]): string[] {
    if (languages.length > 2) {
      const list = languages.slice(0, 12).map(quote).join(', ');
      throw new LexalignError(
        `${this.wanted.name} has the languages ${list}; --columns A,B picks two`,
      );
    }
    return languageIn(languages, this.sourceLanguage) === languages[1]
      ? languages.toReversed()
      : languages;
  }

  /** In XLIFF 2, it is the unit around a segment that has an id in the file. */
  private idOf(): string | undefined {
    const { idColumn } = this.wanted;
    if (idColumn === undefined) return undefined;
    const tag = this.open.findLast((own) => nameOf(own) !== 'segment');
    const names = ['id', 'tuid'].includes(idColumn) ? ['tuid', 'id'] : [idColumn];
    return names.map((name) => attributeOf(tag, name)).find((value) => value !== undefined);
  }

  private takeXml({ start }: Unit): string[] {
    if (!this.keepsXml) return [];
    const [{ held }, end] = [this, this.parser.position];
    const [from, to] = [start - held.start, end - held.start];
    this.held = { text: held.text.slice(to), start: end };
    return [held.text.slice(0, from), held.text.slice(from, to)];
  }

  private inherited(...names: string[]): string | undefined {
    const values = names.flatMap((name) => this.open.toReversed().map((t) => attributeOf(t, name)));
    return values.find((value) => value !== undefined);
  }

  private error(cause: string): LexalignError {
    return new LexalignError(`${this.wanted.name}, line ${this.parser.line + 1}: ${cause}`);
  }
}

function nameOf({ name }: Tag): string {
  return name.slice(name.indexOf(':') + 1);
}

function attributeOf(tag: Tag | undefined, name: string): string | undefined {
  return tag && Object.hasOwn(tag.attributes, name) ? tag.attributes[name] : undefined;
}

function tagOf(language: string): string {
  return language.trim().toLowerCase().replaceAll('_', '-');
}

/** `en` also stands for `en-US`. */
function languageIn(languages: readonly string[], wanted: string): string | undefined {
  return (
    languages.find((own) => own === wanted) ?? languages.find((own) => own.startsWith(`${wanted}-`))
  );
}
