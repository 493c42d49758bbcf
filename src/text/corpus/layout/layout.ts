// Where a file's lines have their text. It is plain data, with which any thread can take them apart.
import { mention, quote, UsageError } from '../../../errors.js';
import type { Delimiter } from '../../../runtime/files/cells.js';

export const INPUT_FORMATS = ['plain', 'tsv', 'csv', 'jsonl'] as const;

export type ColumnName = string | number;

export interface LayoutOptions {
  /** By default it follows the file's first lines. `plain` takes nothing for a quote, an id or a header. */
  inputFormat?: (typeof INPUT_FORMATS)[number];
  /** The source's and the target's: numbers from 1, names in a header, JSON paths, or languages. */
  columns?: string | readonly ColumnName[];
  /** Its value becomes each alignment's `id`. */
  idColumn?: ColumnName;
  /** Whether the first row of CSV or TSV is a header. By default its cells decide. */
  header?: boolean;
  /** The fraction of lines that may be unreadable, from 0 to 1. More than that is an error. */
  maxUnreadable?: number;
}

export interface CheckedLayoutOptions extends LayoutOptions {
  columns?: string[];
  idColumn?: string;
}

/** One side, or two around a separator. */
export interface Lines {
  readonly kind: 'lines';
  readonly separator?: '|||' | 'tab';
  /** An id and a tab stand before the text, or a tag with an id stands around it. */
  readonly id?: 'tab' | 'tag';
  /** Whether a spreadsheet may have quoted the text. */
  readonly quotes?: boolean;
}

export interface Cells {
  readonly kind: 'cells';
  readonly delimiter: Delimiter | '|||';
  readonly quotes: boolean;
  /** From 0. */
  readonly texts: readonly number[];
  /** The columns that together make a row's id. */
  readonly id?: readonly number[];
  readonly width: number;
  /** Whether cells past `width` are harmless. Otherwise they come of a delimiter inside the text. */
  readonly mayBeWider: boolean;
  /** The header's cells. */
  readonly names?: readonly string[];
}

export interface Json {
  readonly kind: 'json';
  readonly texts: readonly (readonly string[])[];
  readonly id?: readonly (readonly string[])[];
  /** Where the records stand for the units of a file in another format. Its `sides` are languages or roles. */
  readonly madeFrom?: {
    readonly format: 'TMX' | 'XLIFF' | 'PO' | 'CoNLL';
    readonly sides: readonly string[];
  };
  /** In CoNLL, the column of the entities' labels, from 0. */
  readonly labels?: number;
}

/** `head` is what the file has before its first pair, as it is written. */
export type Layout = (Lines | Cells | Json) & { readonly head?: string };

/** What is asked of one file. */
export interface Asked extends CheckedLayoutOptions {
  readonly name: string;
  /** Two, or one for a file of one side. */
  readonly count: number;
  /** The layout of the corpus's first shard, for a later one. */
  readonly first?: Layout;
}

/** What the file calls its sides, if it names them. */
export function sideNames(layout?: Layout): readonly string[] | undefined {
  if (layout?.kind === 'cells')
    return layout.names && layout.texts.map((k) => layout.names?.at(k) ?? '');
  if (layout?.kind !== 'json') return undefined;
  const paths = layout.texts.map((path) => path.join('.'));
  return layout.madeFrom?.sides ?? (paths.every((path) => /^\d+$/.test(path)) ? undefined : paths);
}

/** `[source, target, id]`, which is how the library's pairs and the units of XML are passed on. */
export const PAIRS: Json = { kind: 'json', texts: [['0'], ['1']], id: [['2']] };

/** Only these fields, checked, so that they can be sent and stored. */
export function layoutOptionsOf(given: LayoutOptions): CheckedLayoutOptions {
  const { inputFormat, idColumn, header, maxUnreadable } = given;
  if (maxUnreadable !== undefined && !(maxUnreadable >= 0 && maxUnreadable <= 1))
    throw new UsageError(
      `${mention('maxUnreadable')} must be a fraction from 0 to 1, such as 0.25`,
    );
  if (inputFormat !== undefined && !INPUT_FORMATS.includes(inputFormat)) {
    throw new UsageError(`${mention('inputFormat')} must be one of ${INPUT_FORMATS.join(', ')}`);
  }
  const listed = typeof given.columns === 'string' ? given.columns.split(',') : given.columns;
  const columns = listed && Array.from(listed, (name) => String(name).trim());
  if (columns && (columns.length !== 2 || columns.includes(''))) {
    throw new UsageError(
      `${mention('columns')} must name the source and the target, as in 2,3 or en,fr, not ${quote(columns.join())}`,
    );
  }
  if (inputFormat === 'plain' && (columns ?? idColumn ?? header) !== undefined) {
    throw new UsageError(`${mention('inputFormat', 'plain')} has no columns and no header`);
  }
  return { inputFormat, columns, idColumn: idColumn?.toString(), header, maxUnreadable };
}
