// The evidence of a pretrained encoder: how alike the vectors of a bead's two sides are.
import { chooseEncoder } from '../../encoder/choose.js';
import { Encoder, meanVector, dot } from '../../encoder/encoder.js';
import { LexalignError, mention } from '../../errors.js';
import type { Search } from './rounds.js';
import { MOST_ON_A_SIDE as MOST, type Scores } from './search.js';
import type { Both, SideText } from './side.js';

// A bead's score gains WEIGHT × (cosine − NEUTRAL) for each pair of its sentences.
const WEIGHT = 5;
const NEUTRAL = 0.3;
/** The limit for one side, since the vectors stay in memory. */
const MOST_SENTENCES = 50_000;
const BATCH = 256;

export async function meaningEvidence(
  sides: Both<SideText>,
  name: string,
  settings: Omit<Search, 'known'> & { onDownload?: (message: string) => void },
): Promise<(scores: Scores) => void> {
  if (Math.max(sides.source.sentences.length, sides.target.sentences.length) > MOST_SENTENCES) {
    throw new LexalignError(
      `${mention('encoder')} takes at most ${MOST_SENTENCES.toLocaleString('en')} sentences a side; leave it out, or pair the text in parts`,
    );
  }
  const { threads } = settings;
  const encoder = await Encoder.load(await chooseEncoder(name, settings), {
    threads,
    depth: 'sentences',
  });
  const vectors: Both<Float32Array[]> = { source: [], target: [] };
  try {
    for (const side of ['source', 'target'] as const) {
      const { sentences } = sides[side];
      const pieces: number[] = [];
      for (let from = 0; from < sentences.length; from += BATCH) {
        settings.signal?.throwIfAborted();
        settings.onStatus?.(`encoding the ${side}: ${from} of ${sentences.length}`);
        const words = sentences.slice(from, from + BATCH).map(({ text }) => text.split(' '));
        for (const encoded of await encoder.encode(words)) {
          vectors[side].push(meanVector(encoded));
          pieces.push(encoded.vectors.length / encoded.width);
        }
      }
      centre(vectors[side], pieces);
    }
  } finally {
    await encoder.close();
  }
  return evidenceOf(vectors);
}

/** Takes away what all of a side's sentences share, such as their language, and lets long ones weigh more. */
function centre(vectors: readonly Float32Array[], pieces: readonly number[]): void {
  const mean = new Float64Array(vectors.at(0)?.length ?? 0);
  // The two zero vectors keep a text of one sentence from losing its meaning.
  for (const vector of vectors) vector.forEach((x, d) => (mean[d] += x / (vectors.length + 2)));
  vectors.forEach((vector, k) =>
    vector.forEach((x, d) => (vector[d] = (x - mean[d]) * Math.sqrt(pieces[k]))),
  );
}

function evidenceOf({ source, target }: Both<Float32Array[]>): (scores: Scores) => void {
  const [sourceLengths, targetLengths] = [source, target].map(lengthsOfSums);
  return (scores) => {
    const { band } = scores;
    // The product of the two sentences before each node. One outside the band counts as unrelated.
    const products = new Float32Array(band.size + 1);
    for (let row = 1; row < band.first.length; row++) {
      const i = band.top + row;
      for (let j = Math.max(1, band.first[row]); j <= band.last[row]; j++)
        products[band.at(i, j) + 1] = dot(source[i - 1], target[j - 1]);
    }
    scores.add((i, j, a, b) => {
      let sum = 0;
      for (let x = i - a + 1; x <= i; x++)
        for (let y = j - b + 1; y <= j; y++) sum += products[band.at(x, y) + 1];
      const cosine =
        sum / (sourceLengths[(i - 1) * MOST + a - 1] * targetLengths[(j - 1) * MOST + b - 1]);
      return ((WEIGHT * (a + b)) / 2) * (cosine - NEUTRAL);
    });
  };
}

/** For each sentence and each number of sentences that end with it, the length of their vectors' sum. */
function lengthsOfSums(vectors: readonly Float32Array[]): Float32Array {
  const lengths = new Float32Array(vectors.length * MOST);
  vectors.forEach((last, k) => {
    const sum = new Float32Array(last.length);
    for (let back = 0; back < MOST && back <= k; back++) {
      vectors[k - back].forEach((x, d) => (sum[d] += x));
      lengths[k * MOST + back] = Math.sqrt(dot(sum, sum)) || 1;
    }
  });
  return lengths;
}
