import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import { readCorpus } from '../../src/text/corpus/read-corpus.js';
import { sentencesOf } from '../../src/text/corpus/stored-lines.js';
import { spell } from '../../src/errors.js';
import { folderWith } from './cli.js';

/** Reads a corpus, and spells its lines out again as "source ||| target". */
export async function readBack(text, options = {}) {
  const [warnings, readings] = [[], []];
  const store = new BlockStore();
  const onWarning = (message) => warnings.push(spell(message, 'command'));
  const corpus = await readCorpus(text, store, {
    ...options,
    onWarning,
    onReading: (reading) => readings.push(reading),
  });
  const lines = corpus.partitions.flatMap((partition) => {
    const sentences = sentencesOf(partition);
    const spell = (side, k) => {
      const starts = sentences[`${side}Starts`];
      const ids = sentences[`${side}Words`].subarray(starts[k], starts[k + 1]);
      return [...ids].map((id) => corpus[side].word(id)).join(' ');
    };
    return Array.from({ length: partition.lines }, (_, k) =>
      spell('source', k) ? `${spell('source', k)} ||| ${spell('target', k)}` : '',
    );
  });
  store.close();
  return { lines, warnings, readings, corpus };
}

/** Reads files of these contents as the shards of one corpus. */
export function readShards(contents, options) {
  const { path } = folderWith({ ...contents });
  return readBack({ input: Object.keys(contents).map((name) => path(name)) }, options);
}

export function readSides(s, t, options) {
  const { path } = folderWith({ s, t });
  return readBack({ source: path('s'), target: path('t') }, options);
}
