import fc from 'fast-check';
import { expect } from 'vitest';
import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { readCorpus } from '../../src/text/corpus/read-corpus.js';
import { IndexedCorpus } from '../../src/training/indexed-corpus.js';
import { formatLinks } from '../../src/text/links/format.js';
import { resolveOptions } from '../../src/models/registry.js';
import { finalLinks, startTraining } from '../../src/aligner/train.js';
import { LEAST_PROBABILITY } from '../../src/table/normalize.js';
import { THIS_THREAD } from '../../src/runtime/threads/threads.js';
import { Table } from '../reference/table.js';

export function sentences(letters, maxLength) {
  return fc.array(fc.constantFrom(...letters), { minLength: 1, maxLength });
}

/** Small corpora as [source tokens, target tokens], with many repeated words. */
export function corpora({ maxLength = 9, maxPairs = 8 } = {}) {
  const pair = fc.tuple(sentences('abcdefg', maxLength), sentences('tuvwxyz', maxLength));
  return fc.array(pair, { minLength: 1, maxLength: maxPairs });
}

/** Trains in this thread, by default forward and on several partitions. */
export async function train(
  pairs,
  given,
  { partitionCells = 200, threads = THIS_THREAD, knownLinks } = {},
) {
  const store = new BlockStore();
  const text = { pairs: pairs.map((pair) => pair.map((tokens) => tokens.join(' '))) };
  const corpus = await readCorpus(text, store, { partitionCells });
  const indexed = IndexedCorpus.onThreads(corpus, store, threads);
  const options = resolveOptions({ direction: 'forward', ...given });
  const training = await startTraining(indexed, {
    options,
    golds: [],
    measureLast: true,
    knownLinks,
  });
  const measurements = [];
  while (!training.done) measurements.push(...(await training.step()));
  let links = '';
  for await (const batch of finalLinks(training)) links += formatLinks(batch).toString();
  const { parameters, shapes } = training.state;
  const direction = options.direction === 'reverse' ? 'reverse' : 'forward';
  const t = parameters[direction]?.t && tableOf(corpus, direction, training.state);
  store.close();
  return {
    t,
    parameters,
    shapes,
    measurements,
    objectives: measurements.map(({ objective }) => objective),
    links: links.split('\n').slice(0, -1),
  };
}

function tableOf({ source, target }, direction, { parameters, shapes }) {
  const [given, generated] = direction === 'forward' ? [source, target] : [target, source];
  const [{ rowStarts, columns }, values] = [shapes[direction], parameters[direction].t];
  const table = new Table();
  for (let f = 1; f < generated.size; f++) {
    for (let entry = rowStarts[f]; entry < rowStarts[f + 1]; entry++) {
      table.set(given.word(columns[entry]), generated.word(f), values[entry]);
    }
  }
  return table;
}

/** A relative error within the rounding of 32-bit floats, as it grows over a few iterations. */
function expectClose(actual, expected, tolerance = 2e-4) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(tolerance * Math.abs(expected));
}

/** A logarithm can be 0, and its absolute error is the relative error of its argument. */
export function expectCloseLog(actual, expected, tolerance = 1e-3) {
  const scale = Math.max(0.01, Math.abs(expected));
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(tolerance * scale);
}

/** Checks a forward run's table, objectives and links against a reference's. */
export function expectSameRun(actual, reference) {
  for (const [e, f, value] of reference.t.entries()) {
    expectClose(actual.t.get(e, f), Math.max(LEAST_PROBABILITY, value));
  }
  expect(actual.objectives).toHaveLength(reference.objectives.length);
  reference.objectives.forEach((objective, k) => {
    expectCloseLog(actual.objectives[k], objective);
  });
  reference.scores.forEach((tokens, line) => {
    const links = actual.links[line].match(/\d+-\d+/g) ?? [];
    tokens.forEach((scores, j) => {
      const sources = links.filter((link) => link.endsWith(`-${j}`)).map((link) => parseInt(link));
      expect(sources.length).toBeLessThanOrEqual(1);
      // Rounding may break a near tie either way.
      const chosen = scores[sources.length === 0 ? 0 : sources[0] + 1];
      expect(chosen).toBeGreaterThanOrEqual(0.999 * Math.max(...scores));
    });
  });
}

export function split(...lines) {
  return lines.map((line) => line.split(' ||| ').map((side) => side.split(' ')));
}
