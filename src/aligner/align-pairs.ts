// `alignStream` without files and threads.
import { corpusName, type Pairs } from '../text/corpus/corpus-text.js';
import { inBatches } from '../text/corpus/given-pairs.js';
import { LineCheck } from '../text/corpus/line-check.js';
import { parsePairs } from '../text/corpus/parse-batch.js';
import { judgeLines } from '../text/corpus/skipped-lines.js';
import { tokenizingOf } from '../text/corpus/tokenize.js';
import { warnOfOtherIcu } from '../training/trained-model.js';
import type { Decodable } from './decoder.js';
import { alignLines, decoderOf, type AlignedLines } from './decoder.js';
import type { StreamOptions } from './align-stream.js';

export async function alignPairs(
  model: Decodable,
  pairs: Pairs,
  options: StreamOptions,
  use: (lines: AlignedLines) => Promise<void>,
): Promise<void> {
  const [text, tokenizing] = [{ pairs }, tokenizingOf(options)];
  const check = new LineCheck({ text, number: 0, count: 1 }, options);
  warnOfOtherIcu(model, tokenizing, options.onWarning);
  const decoder = decoderOf(model);
  let firstLine = 0;
  for await (const batch of inBatches(pairs, options.signal)) {
    const { findings, ...lines } = parsePairs(tokenizing, batch);
    check.add(findings, firstLine);
    await use({ ...lines, links: alignLines(decoder, lines, options.scores ?? false) });
    firstLine += batch.length;
  }
  check.finish();
  judgeLines(corpusName(text), { lines: firstLine, faults: check.faults }, options);
}
