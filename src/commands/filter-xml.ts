// Writes the units that `filter` keeps of TMX or XLIFF, as one document.
import { textOf } from '../text/corpus/layout/separator.js';
import { CLOSES, OPENS, type Unit } from '../text/corpus/layout/xml-units.js';
import { LexalignError, quote } from '../errors.js';
import type { PairWriter, ShardLines } from './filter-writer.js';

const EMPTY_ELEMENT = new RegExp(`\\s*${OPENS}[^${OPENS}${CLOSES}]*${CLOSES}`, 'g');
const MARKS = new RegExp(`[${OPENS}${CLOSES}]`, 'g');

/** Later shards add their units to the first one's `body`, or their files to its `xliff`. */
export class XmlWriter implements PairWriter {
  private readonly container: RegExp;
  /** The first shard's start tag of the container, and its XML from the end tag on. */
  private frame: { startTag: string; tail?: string } | undefined;
  /** The XML since the last unit that was written. */
  private held = '';
  private shards = 0;
  private isBetweenShards = true;

  constructor(
    private readonly format: string,
    head = '',
  ) {
    this.container = new RegExp(
      `<(/?)(?:\\w+:)?${format === 'TMX' ? 'body' : 'xliff'}\\b[^>]*>`,
      'g',
    );
    // A first shard without units is all head.
    if (head) this.hold(this.leaveShard(this.enterShard(head, '')));
  }

  write({ name, layout, lines }: ShardLines, isChosen: readonly boolean[]): string {
    if (layout.kind !== 'json' || layout.madeFrom?.format !== this.format) throw this.misfit(name);
    return lines
      .map((line, k) => {
        // The unit's XML follows its source, its target and its id.
        const xml = (JSON.parse(textOf(line)) as unknown[]).slice(3);
        const [before, own, after] = xml as NonNullable<Unit['xml']>;
        this.hold(this.isBetweenShards ? this.enterShard(before, name) : before);
        const text = isChosen[k] ? this.release() + own : '';
        if (!isChosen[k]) this.held = this.held.trimEnd();
        if (after !== undefined) this.hold(this.leaveShard(after));
        return text;
      })
      .join('');
  }

  end(): string {
    return this.release() + (this.frame?.tail ?? '');
  }

  private enterShard(before: string, name: string): string {
    const found = [...before.matchAll(this.container)].at(0);
    const startTag = found?.[0] ?? '';
    this.isBetweenShards = false;
    this.frame ??= { startTag };
    // All that is written is UTF-8.
    if (this.shards++ === 0)
      return before.replace(/^(<\?xml[^>]*\sencoding\s*=\s*["'])[^"']*/, '$1UTF-8');
    // The root declares XLIFF's version, its namespaces and, in version 2, its languages.
    if (startTag !== this.frame.startTag) throw this.misfit(name);
    return before.slice((found?.index ?? 0) + startTag.length).trimStart();
  }

  private leaveShard(after: string): string {
    const index =
      [...after.matchAll(this.container)].findLast((tag) => tag[1])?.index ?? after.length;
    if (this.frame) this.frame.tail ??= after.slice(index);
    this.isBetweenShards = true;
    return after.slice(0, index);
  }

  private hold(xml: string): void {
    // The files of one XLIFF 2 document must have different ids.
    this.held +=
      this.shards > 1
        ? xml.replace(/(<(?:\w+:)?file\s(?:[^>]*\s)?id=["'][^"']*)/g, `$1-${this.shards}`)
        : xml;
    for (let length = Infinity; xml.includes(CLOSES) && this.held.length < length;) {
      length = this.held.length;
      this.held = this.held.replace(EMPTY_ELEMENT, '');
    }
  }

  private release(): string {
    const xml = this.held.replace(MARKS, '');
    this.held = '';
    return xml;
  }

  private misfit(name: string): LexalignError {
    return new LexalignError(
      `${name} cannot be written into the first shard's ${this.format}, which starts with ${quote(this.frame?.startTag ?? '')}; filter it by itself`,
    );
  }
}
