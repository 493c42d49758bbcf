// How alike the words of a pair's two sides are, by an encoder.
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import { tokensAt } from '../text/corpus/token-lines.js';
import { LexalignError } from '../errors.js';
import { UNREAD, type EncoderChoice, type EncodingHooks } from './choice.js';
import { chooseEncoder } from './choose.js';
import { Encoder, dot, type Encoded } from './encoder.js';

/** Up to 16 MB of cosines are kept, since training decodes its gold pairs at each iteration, and corpora repeat lines. */
const MOST_KEPT_CELLS = 2 ** 22;

interface Loaded {
  key: string;
  encoder: Encoder;
  /** By the text of a pair. */
  kept: Map<string, Float32Array>;
  keptCells: number;
}

/** A process keeps the encoder that it used last. An encoder uses all the threads, so callers take turns. */
let loaded: Loaded | undefined;
let turn: Promise<unknown> = Promise.resolve();

/**
 * For each line, a cosine for each pair of words, with a row for each target word.
 * The lines' vectors must fit in memory.
 */
export function compareLines(
  choice: EncoderChoice,
  lines: NumberedLines,
  { threads, signal }: EncodingHooks,
): Promise<Float32Array[]> {
  const pairs = Array.from(lines.sentences.sourceStarts.subarray(1), (_, line) => [
    tokensAt(lines, 'source', line),
    tokensAt(lines, 'target', line),
  ]);
  const result = turn.then(async () => compare(await load(choice, threads), pairs, signal));
  turn = result.catch(() => undefined);
  return result;
}

async function load({ name, digest }: EncoderChoice, threads?: number): Promise<Loaded> {
  const key = `${name} ${digest} ${threads ?? ''}`;
  if (loaded?.key === key) return loaded;
  const found = await chooseEncoder(name);
  if (found.digest !== digest)
    throw new LexalignError(`the encoder ${name} has other weights than when the run was started`);
  await loaded?.encoder.close();
  loaded = undefined;
  const encoder = await Encoder.load(found, { threads });
  return (loaded = { key, encoder, kept: new Map(), keptCells: 0 });
}

async function compare(
  own: Loaded,
  pairs: string[][][],
  signal?: AbortSignal,
): Promise<Float32Array[]> {
  const { encoder, kept } = own;
  if (own.keptCells > MOST_KEPT_CELLS) {
    kept.clear();
    own.keptCells = 0;
  }
  const keys = pairs.map((pair) => JSON.stringify(pair));
  const fresh = [...new Map(keys.map((key, k) => [key, pairs[k]]))].filter(
    ([key]) => !kept.has(key),
  );
  const encoded = await encoder.encode(
    fresh.flatMap(([, pair]) => pair),
    signal,
  );
  fresh.forEach(([key], k) => {
    const cosines = cosinesOf(encoded[2 * k], encoded[2 * k + 1]);
    kept.set(key, cosines);
    own.keptCells += cosines.length + key.length;
  });
  return keys.map((key) => kept.get(key) as Float32Array);
}

/** Two words are as alike as their most alike pieces. */
function cosinesOf(source: Encoded, target: Encoded): Float32Array {
  const [sources, targets] = [source, target].map(({ width, vectors, starts }) =>
    Array.from(starts.subarray(1), (end, word) =>
      Array.from({ length: end - starts[word] }, (_, k) =>
        vectors.subarray((starts[word] + k) * width, (starts[word] + k + 1) * width),
      ).filter((vector) => vector.some((value) => value !== 0)),
    ),
  );
  const cosines = new Float32Array(sources.length * targets.length);
  let cell = 0;
  for (const targetPieces of targets) {
    for (const sourcePieces of sources) {
      let most = UNREAD;
      for (const a of sourcePieces) for (const b of targetPieces) most = Math.max(most, dot(a, b));
      cosines[cell++] = most;
    }
  }
  return cosines;
}
