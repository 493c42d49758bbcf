// A corpus has one reading. Its first shard with text settles it, and the others must fit.
import { LexalignError, mention, quote } from '../../../errors.js';
import { isFilled } from '../../../runtime/files/cells.js';
import type { InputOptions } from '../../../runtime/files/input.js';
import { languageOf } from '../../../runtime/files/headers.js';
import type { LineReader } from '../../../runtime/files/line-reader.js';
import { fieldsOf } from './fields.js';
import { layoutOptionsOf, sideNames, type Layout, type LayoutOptions } from './layout.js';
import { openText, type Opening, type OpenText } from './open-text.js';
import { spanOf, textOf } from './separator.js';

/** How a corpus is read. It is plain data, so that it can be sent to workers. */
export interface Reading {
  /** One, or one for each side's file. */
  readonly layouts: readonly Layout[];
  /** The first words of each side, by which a shard whose sides are swapped is known. */
  readonly words: readonly (readonly string[])[];
}

export interface TextOptions
  extends InputOptions, LayoutOptions, Pick<Opening, 'keepsXml' | 'expectsConll'> {
  /** Hears how the corpus is read, as in `CSV with a header: source "en", target "fr"`. */
  onReading?: (description: string) => void;
  /** @internal Hears the layouts of each shard up to the first that has text. */
  onLayouts?: (layouts: readonly Layout[]) => void;
  /** @internal The reading, where an earlier call has settled it. */
  settled?: Reading;
}

const SAMPLED_LINES = 100;
/** A side is swapped if it has this many words of the first shard's other side, plus four for each word of the same side. */
const LEAST_SWAPPED_WORDS = 3;

/** Opens the shards of one corpus, in the order in which it is asked to. */
export class ShardOpener {
  reading: Promise<Reading | undefined> = Promise.resolve(undefined);

  constructor(private readonly shards: number) {}

  async open(
    files: readonly LineReader[],
    options: TextOptions,
    until: Opening['until'],
  ): Promise<OpenText[]> {
    const earlier = this.reading.then((reading) => reading ?? options.settled);
    const opened = earlier.then((first) => this.openAfter(first, files, options, until));
    this.reading = earlier.then(async (first) => first ?? (await opened).reading);
    // Whoever opens the shard that fails gets the error.
    this.reading.catch(() => undefined);
    return (await opened).texts;
  }

  private async openAfter(
    first: Reading | undefined,
    files: readonly LineReader[],
    options: TextOptions,
    until: Opening['until'],
  ): Promise<{ texts: OpenText[]; reading?: Reading }> {
    const given = layoutOptionsOf(options);
    const texts: OpenText[] = [];
    for (const [k, lines] of files.entries()) {
      const columns = files.length > 1 ? given.columns?.slice(k, k + 1) : given.columns;
      const asked = {
        ...given,
        columns,
        name: lines.name,
        count: 3 - files.length,
        first: first?.layouts[k],
      };
      texts.push(await openText(lines, asked, { ...options, until }));
    }
    const layouts = texts.map(({ layout }) => layout);
    if (!first) options.onLayouts?.(layouts);
    if (!texts.some(({ layout, sample }) => layout.kind === 'cells' || sample.some(isFilled)))
      return { texts };
    const reading = { layouts, words: this.shards > 1 ? wordsIn(texts) : [] };
    const description = first ? undefined : describe(layouts);
    if (description) options.onReading?.(description);
    if (first && !given.columns && given.inputFormat !== 'plain')
      refuseMisfit(reading, first, files[0].name);
    return { texts, reading };
  }
}

function refuseMisfit(own: Reading, first: Reading, name: string): void {
  const [ownNames, names] = [own, first].map(({ layouts }) =>
    layouts.flatMap((layout) => sideNames(layout) ?? ['']),
  );
  const isOther = (side: string, k: number): boolean => {
    const [language, expected] = [side, names.at(k) ?? ''].map(languageOf);
    return language !== undefined && expected !== undefined && language !== expected;
  };
  if (ownNames.some(isOther)) {
    throw new LexalignError(
      `${name} has ${ownNames.map(quote).join(' and ')}, but the first shard has ${names.map(quote).join(' and ')}; ` +
        `to mix languages, give ${mention('columns')} as numbers`,
    );
  }
  const known = first.words.map((words) => new Set(words));
  const onlyOn = (side: number, words: readonly string[]): number =>
    words.filter((word) => known[side].has(word) && !known[1 - side].has(word)).length;
  if (
    own.words.every(
      (words, k) => onlyOn(1 - k, words) >= LEAST_SWAPPED_WORDS + 4 * onlyOn(k, words),
    )
  ) {
    throw new LexalignError(
      `${name} has the first shard's two languages the other way round; ` +
        `swap its sides, or read it as it stands with ${mention('inputFormat', 'plain')} or ${mention('columns')}`,
    );
  }
}

function wordsIn(texts: readonly OpenText[]): string[][] {
  return texts.flatMap(({ layout, sample }) => {
    const lines = sample
      .slice(0, SAMPLED_LINES)
      .map((line) => fieldsOf(spanOf(line), layout).texts);
    return (texts.length > 1 ? [0] : [0, 1]).map((side) => {
      const sides = lines.flatMap((own) => own.slice(side, side + 1));
      const text = sides.map((own) => ('bytes' in own ? textOf(own) : own.join(' '))).join(' ');
      return [
        ...new Set(
          text
            .slice(0, 10_000)
            .toLowerCase()
            .match(/\p{sc=Han}|[\p{L}\p{M}]+/gu),
        ),
      ];
    });
  });
}

/** Undefined for plain lines, which leave nothing to decide. */
function describe(layouts: readonly Layout[]): string | undefined {
  const formats = new Set(layouts.map(formatOf));
  if ([...formats].join() === 'plain lines') return undefined;
  const [source, target] = layouts.flatMap((layout) => {
    const columns =
      layout.kind === 'cells'
        ? layout.texts
        : layout.kind === 'json' || layout.separator
          ? [0, 1]
          : [0];
    return sideNames(layout)?.map(quote) ?? columns.map((k) => `column ${k + 1}`);
  });
  return `${[...formats].join(' and ')}: source ${source}, target ${target}`;
}

function formatOf(layout: Layout): string {
  if (layout.kind === 'json') return layout.madeFrom?.format ?? 'JSON Lines';
  if (layout.kind === 'lines' && layout.separator !== 'tab')
    return layout.id ? 'lines after their ids' : 'plain lines';
  const { delimiter = '\t', names } = layout.kind === 'cells' ? layout : {};
  const name = delimiter === '\t' ? 'TSV' : delimiter === '|||' ? 'columns between bars' : 'CSV';
  return `${name} ${names ? 'with' : 'without'} a header`;
}
