// Turns a file or a text into its sentences.
import type { Paths } from '../../text/corpus/corpus-text.js';
import { expandShards } from '../../text/corpus/shard-names.js';
import { shardsOf } from '../../text/corpus/shards.js';
import { LexalignError } from '../../errors.js';
import { displayName, readWholeText, type InputOptions } from '../../runtime/files/input.js';
import { cuesIn, isSubtitles } from './cues.js';
import { languagesNamedBy, type Languages } from './languages.js';
import { linesIn, sentencesIn, type Document, type Sentence } from './split.js';
import type { Both } from './side.js';

export type GivenDocument = { path: string } | { name: string; text: string; lines?: boolean };

export interface SplitOptions extends InputOptions {
  lines?: boolean;
  language?: string;
}

/** For all the documents of one side. */
const MOST_BYTES = 64e6;
const MOST_SENTENCES = 400_000;

/** The files that some paths, folders and globs name, and the languages that their names suggest. */
export function documentsAt({
  source,
  target,
}: Both<Paths>): Both<{ path: string }[]> & { languages?: Languages } {
  const shards = shardsOf(expandShards({ source, target })).map(({ text }) => text as Both<string>);
  return {
    source: shards.map((own) => ({ path: own.source })),
    target: shards.map((own) => ({ path: own.target })),
    languages: languagesNamedBy(shards.at(0)?.source ?? '', shards.at(0)?.target ?? ''),
  };
}

/** Reads one side's documents. */
export async function readDocuments(
  given: readonly GivenDocument[],
  options: SplitOptions,
): Promise<Document[]> {
  const takeBytes = allowance(MOST_BYTES, `${MOST_BYTES / 1e6} MB of text`);
  const takeSentences = allowance(
    MOST_SENTENCES,
    `${MOST_SENTENCES.toLocaleString('en')} sentences`,
  );
  const documents: Document[] = [];
  for (const own of given) {
    const name = 'path' in own ? displayName(own.path) : own.name;
    if ('text' in own) takeBytes(Buffer.byteLength(own.text), name);
    const text =
      'text' in own
        ? own.text
        : await readWholeText(own.path, options, (bytes) => takeBytes(bytes, name));
    const sentences: Sentence[] = [];
    for (const sentence of await split(name, text, { ...options, ...own })) {
      takeSentences(1, name);
      sentences.push(sentence);
    }
    documents.push({ name, text, sentences });
  }
  return documents;
}

async function split(
  name: string,
  text: string,
  options: SplitOptions,
): Promise<Iterable<Sentence>> {
  if (isSubtitles(text)) return cuesIn(name, text);
  return options.lines
    ? linesIn(text)
    : sentencesIn(text, options.language?.split('-')[0].toLowerCase());
}

/** Returns a function that counts amounts, and throws once they pass `most`. */
function allowance(most: number, what: string): (amount: number, name: string) => void {
  let taken = 0;
  return (amount, name) => {
    if ((taken += amount) <= most) return;
    throw new LexalignError(
      `${name} takes its side past ${what}, which is the most in one run; pair the text in parts`,
    );
  };
}
