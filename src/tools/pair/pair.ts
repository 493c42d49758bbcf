// From documents to their sentence pairs: what the command and the library both do.

import type { Extent } from '../../text/corpus/tokenize.js';
import type { TrainedModel } from '../../training/trained-model.js';
import { plural } from '../../errors.js';
import type { InputOptions } from '../../runtime/files/input.js';
import { log, logistic } from '../../runtime/kernels/math.js';
import { between, numberOption } from '../../runtime/options/option.js';
import type { DictionaryEntry } from '../../table/dictionary.js';
import { readDocuments, type GivenDocument } from './document.js';
import { knownTranslations } from './known.js';
import type { Languages } from './languages.js';
import { findBeads } from './rounds.js';
import type { Bead } from './search.js';
import type { Document, Sentence } from './split.js';
import { sidesOf, Stems, type Both } from './side.js';
import { onOneLine } from './split.js';
import type { Running } from './train.js';

export const MIN_CONFIDENCE = numberOption(
  'leave out pairs that are less likely to be right',
  between(0, 1),
  0.3,
);

export interface PairSettings extends Running, InputOptions {
  /** Each line is already a sentence. */
  lines?: boolean;
  /** Codes such as `en` and `pt-BR`. They choose the abbreviations after which a sentence goes on. */
  languages?: Languages;
  /** Known word pairs, or the path of a file of them. */
  dictionary?: string | Iterable<DictionaryEntry>;
  /** A pretrained encoder: a name on Hugging Face's hub, or a folder. */
  encoder?: string;
  onDownload?: (message: string) => void;
  minConfidence?: number;
  /** Also gives each sentence that is in no pair, with an empty other side and no confidence. */
  unpaired?: boolean;
  /** Hears what is under way, such as `round 2`. */
  onStatus?: (status: string) => void;
}

/** Where one side of a pair lies in its document. */
export interface Place {
  /** The numbers of its sentences, lines or cues, from 0. */
  sentences: number[];
  span: Extent;
  /** When its first cue appears, and its last one goes. */
  seconds?: [number, number];
}

export interface SentencePair {
  source: string;
  target: string;
  /** The probability that just these sentences translate each other. */
  confidence: number;
  /** Which pair of documents, from 0. */
  document: number;
  sourcePlace?: Place;
  targetPlace?: Place;
}

export interface PairedDocuments extends Both<Document> {
  pairs: SentencePair[];
}

/** Between documents that are no translations, many paths are about as good, so the mean confidence is low. */
const RELATED = 0.65;
/** What is left of a pair's confidence then. */
const IF_UNRELATED = 0.1;
/** Fewer sentences than this are too few to tell. */
const ENOUGH_TO_JUDGE = 10;

export async function pairDocuments(
  given: Both<readonly GivenDocument[]>,
  settings: PairSettings & { from?: TrainedModel },
): Promise<PairedDocuments[]> {
  const {
    languages,
    encoder,
    dictionary = [],
    minConfidence = MIN_CONFIDENCE.default,
    onWarning,
  } = settings;

  const source = await readDocuments(given.source, { ...settings, language: languages?.[0] });
  const target = await readDocuments(given.target, { ...settings, language: languages?.[1] });
  const stems = new Stems();
  const sides = sidesOf({ source, target }, stems);
  const entries =
    typeof dictionary === 'string'
      ? await (
          await import('../../aligner/dictionary-file.js')
        ).readDictionary(dictionary, settings)
      : dictionary;
  const known = knownTranslations(stems, entries, settings.from);
  const addEvidence =
    encoder === undefined
      ? undefined
      : await (await import('./meaning.js')).meaningEvidence(sides, encoder, settings);
  const found = await findBeads(sides, { ...settings, known, addEvidence });
  return found.map((beads, k) => {
    const documents = { source: source[k], target: target[k] };
    const { warning, isRelated } = judge(documents, beads);
    if (warning) onWarning?.(warning);
    const pairs = beads
      .map(({ source, target, confidence }) => ({
        source: sides.source.sentences.slice(...source),
        target: sides.target.sentences.slice(...target),
        confidence: calibrated(confidence, isRelated),
      }))
      .filter(({ confidence }) => confidence >= minConfidence);
    return {
      ...documents,
      pairs: (settings.unpaired ? withUnpaired(pairs, documents) : pairs).map((own) =>
        pairOf(own, k),
      ),
    };
  });
}

/** The search is too sure of itself. These numbers were fitted to documents with gold beads. */
function calibrated(probability: number, isRelated: boolean): number {
  const odds = probability / (1.0005 - probability);
  const confidence = logistic(0.65 * log(odds) + 0.1) * (isRelated ? 1 : IF_UNRELATED);
  return Math.round(confidence * 1000) / 1000;
}

function judge(
  { source, target }: Both<Document>,
  beads: readonly Bead[],
): { isRelated: boolean; warning?: string } {
  const empty = [source, target].find(({ sentences }) => sentences.length === 0);
  if (empty) return { isRelated: false, warning: `${empty.name} has no text` };
  const names = `${source.name} and ${target.name}`;
  const fewer = Math.min(source.sentences.length, target.sentences.length);
  const expected = beads.reduce((sum, { confidence }) => sum + confidence, 0);
  if (fewer >= ENOUGH_TO_JUDGE && expected <= RELATED * beads.length)
    return {
      isRelated: false,
      warning: `${names} seem to be no translations of each other, so no pair of theirs is confident`,
    };
  if (beads.length >= fewer / 4) return { isRelated: true };
  return {
    isRelated: true,
    warning: `${names} seem mostly to be no translations of each other: they share ${plural(beads.length, 'pair')}`,
  };
}

type Group = Both<readonly Sentence[]> & { confidence: number };

/** A sentence that is in no pair comes just before the pair of the next sentence that is in one. */
function withUnpaired(groups: readonly Group[], documents: Both<Document>): Group[] {
  const before = new Map<Group | undefined, Group[]>();
  for (const side of ['source', 'target'] as const) {
    const groupOf = new Map(
      groups.flatMap((group) => group[side].map((sentence) => [sentence, group])),
    );
    let waiting: Group[] = [];
    for (const sentence of [...documents[side].sentences, undefined]) {
      const group = sentence && groupOf.get(sentence);
      if (sentence && !group)
        waiting.push({ source: [], target: [], [side]: [sentence], confidence: 0 });
      else if (waiting.length > 0) {
        before.set(group, (before.get(group) ?? []).concat(waiting));
        waiting = [];
      }
    }
  }
  return [...groups, undefined].flatMap((group) => (before.get(group) ?? []).concat(group ?? []));
}

function pairOf(group: Group, document: number): SentencePair {
  const [sourcePlace, targetPlace] = [group.source, group.target].map(placeOf);
  return {
    source: textOf(group.source),
    target: textOf(group.target),
    confidence: group.confidence,
    document,
    sourcePlace,
    targetPlace,
  };
}

/** A script without spaces gets none between its sentences, unless it has been split into tokens. */
function textOf(sentences: readonly Sentence[]): string {
  const texts = sentences.map(({ text }) => text);
  return texts.some((text) => text.includes(' ')) ? texts.join(' ') : onOneLine(texts.join('\n'));
}

function placeOf(sentences: readonly Sentence[]): Place | undefined {
  const last = sentences.at(-1);
  if (!last) return undefined;
  const [first] = sentences;
  return {
    sentences: sentences.map(({ number }) => number),
    span: [first.start, last.end],
    ...(first.seconds && last.seconds && { seconds: [first.seconds[0], last.seconds[1]] }),
  };
}
