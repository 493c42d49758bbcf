import type { Paths } from '../text/corpus/corpus-text.js';
import { UsageError } from '../errors.js';
import { parseOptions } from '../runtime/options/option.js';
import { THREADS } from '../runtime/options/run-options.js';
import { documentsAt, type GivenDocument } from '../tools/pair/document.js';
import { checkLanguages, type Languages } from '../tools/pair/languages.js';
import {
  MIN_CONFIDENCE,
  pairDocuments,
  type PairSettings,
  type SentencePair,
} from '../tools/pair/pair.js';
import type { Both } from '../tools/pair/side.js';
import { baseModelOf, type Aligner } from './aligner.js';
import { throwRespelled, withRespelledWarnings } from './option-names.js';

/** A whole text or subtitles, or a list of sentences. */
type Text = string | readonly string[];

/** Texts beside their translations, or the files, folders and globs that hold them. */
export type Documents = Iterable<readonly [source: Text, target: Text]> | Both<Paths>;

export interface PairOptions extends PairSettings {
  /** A model for these languages, whose words give the lexicon a start. */
  from?: Aligner;
}

/** The sentence pairs of translated documents, in the order of the source. */
export async function pair(
  documents: Documents,
  options: PairOptions = {},
): Promise<SentencePair[]> {
  return pairAll(documents, withRespelledWarnings(options)).catch(throwRespelled);
}

async function pairAll(documents: Documents, options: PairOptions): Promise<SentencePair[]> {
  const {
    from,
    languages,
    encoder,
    onDownload,
    dictionary,
    lines,
    unpaired,
    encoding,
    signal,
    onWarning,
    onStatus,
    ...numbers
  } = options;
  const base = baseModelOf(from);
  const given = givenIn(documents);
  const paired = await pairDocuments(given, {
    ...{ encoder, onDownload, dictionary, lines, unpaired, encoding, signal, onWarning, onStatus },
    ...parseOptions({ minConfidence: MIN_CONFIDENCE, threads: THREADS }, numbers),
    languages: languages ? checkLanguages(languages) : given.languages,
    from: base,
  });
  return paired.flatMap(({ pairs }) => pairs);
}

const HOW_TO_GIVE =
  'give documents as [[text, translation], …], or as { source: path, target: path }';

function givenIn(documents: unknown): Both<GivenDocument[]> & { languages?: Languages } {
  if (typeof documents !== 'object' || !documents) throw new UsageError(HOW_TO_GIVE);
  if (!(Symbol.iterator in documents)) {
    const { source, target } = documents as Both<unknown>;
    if (isText(source) && isText(target)) return documentsAt({ source, target });
    throw new UsageError(HOW_TO_GIVE);
  }
  const texts = Array.from(documents as Iterable<unknown>, (own) => {
    if (Array.isArray(own) && own.length === 2 && own.every(isText)) return own;
    throw new UsageError(HOW_TO_GIVE);
  });
  const [source, target] = ['source', 'target'].map((side, k) =>
    texts.map(({ [k]: text }, number): GivenDocument => {
      const name = `${side} ${number}`;
      if (typeof text === 'string') return { name, text };
      return {
        name,
        text: text.map((sentence) => sentence.replaceAll('\n', ' ')).join('\n'),
        lines: true,
      };
    }),
  );
  return { source, target };
}

function isText(text: unknown): text is Text {
  return [text].flat().every((own) => typeof own === 'string');
}
