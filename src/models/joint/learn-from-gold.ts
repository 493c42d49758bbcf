// The link classifier is fitted before gold enters EM, which would make those pairs' posteriors too good.
import type { Arrays } from '../../runtime/arrays/arrays.js';
import type { Partition, Sentences } from '../../text/corpus/corpus.js';
import type { NumberedLines } from '../../text/corpus/parse-batch.js';
import { onlyLines } from '../../text/corpus/stored-lines.js';
import { wordsOf } from '../../text/corpus/token-lines.js';
import type { Context } from '../../training/context.js';
import { asNumbers, type EncoderChoice, type EncodingHooks } from '../../encoder/choice.js';
import { encodeInChunks } from '../../encoder/in-chunks.js';
import type { GivenLinks, Pass } from '../../training/engine/engine.js';
import { defineKernel } from '../../runtime/kernels/kernel.js';
import { concatenate } from '../../text/links/decoded.js';
import {
  lineOf,
  linksIn,
  partitionsOf,
  type Gold,
  type KnownLinks,
} from '../../text/links/gold-lines.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from '../../text/links/links.js';
import type { EncodedLines } from './e-step.js';
import type { Evidence } from './evidence.js';
import { fitClassifier } from './fit-classifier.js';

/** More pairs than these would add more time than accuracy. All count in EM. */
const MOST_PAIRS = 2000;

/** The part of the parameters named `classifier`. It has `weights` only if they bring a gain. */
export async function learnClassifier(
  context: Context,
  all: Gold,
  gathering: (encoded?: EncodedLines) => Pass,
  threshold: number,
): Promise<Arrays> {
  const gold = evenlyChosen(all);
  const partitions = partitionsOf(gold, context.corpus);
  const { possible, ...known } = gold;
  const { encoder } = context;
  const encoded = encoder && (await encodeGold(context, encoder, partitions, known));
  const parts: Evidence[] = [];
  for await (const part of context.map(partitions, { ...gathering(encoded), links: [known] }))
    parts.push(part as Evidence);
  const byLine = (sure: Links): Links =>
    concatenate(partitions.map((partition) => linksIn([{ ...known, sure }], partition)));
  const evidence = concatenate(parts);
  const examples = { evidence, sure: byLine(gold.sure), possible: byLine(possible) };
  const { weights, learned } = await fitClassifier(context.threads, examples, threshold);
  const validation = Float64Array.of(learned.pairs, learned.aerWithout, learned.aerWith);
  return {
    validation,
    ...(learned.isUsed && { weights }),
    ...(encoder && { encoder: asNumbers(encoder) }),
  };
}

/** The engine encodes, so that on a cluster the workers do. */
async function encodeGold(
  context: Context,
  encoder: EncoderChoice,
  partitions: readonly Partition[],
  known: KnownLinks,
): Promise<EncodedLines> {
  const settings = { encoder, words: wordsOf(context.corpus) };
  const pass = { kernel: encodeKnown.name, settings, tables: [], links: [known], encodes: true };
  const encoded: EncodedLines = {};
  for await (const part of context.map(partitions, pass)) Object.assign(encoded, part);
  return encoded;
}

const encodeKnown = defineKernel(
  'encode-known',
  async (
    { encoder, words }: { encoder: EncoderChoice; words: NumberedLines['words'] },
    {
      knownStarts,
      firstLine = 0,
      hooks,
      ...all
    }: Sentences & GivenLinks & { hooks: EncodingHooks },
  ): Promise<EncodedLines> => {
    const isKnown = Uint8Array.from(all.sourceStarts.subarray(1), (_, k) =>
      Number(knownStarts?.[k] !== knownStarts?.[k + 1]),
    );
    const encoded: EncodedLines = {};
    for await (const chunk of encodeInChunks(
      encoder,
      { words, sentences: onlyLines(all, isKnown) },
      hooks,
    )) {
      chunk.cosines.slice(0, chunk.sentences.sourceStarts.length - 1).forEach((own, k) => {
        if (own.length > 0) encoded[firstLine + chunk.firstLine + k] = own;
      });
    }
    return encoded;
  },
);

function evenlyChosen(gold: Gold): Gold {
  const count = lineCount(gold.sure);
  if (count <= MOST_PAIRS) return gold;
  const entries = Array.from({ length: MOST_PAIRS }, (_, k) =>
    Math.floor((k * count) / MOST_PAIRS),
  );
  const [sure, possible] = [gold.sure, gold.possible].map((links) => {
    const builder = new LinksBuilder();
    for (const entry of entries) {
      for (const link of linksOfLine(links, entry)) builder.add(link);
      builder.endLine();
    }
    return builder.take();
  });
  const offsets = Uint32Array.from(entries, (entry) => lineOf(gold, entry) - gold.firstLine);
  return { ...gold, sure, possible, offsets };
}
