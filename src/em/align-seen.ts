// Aligns the lines that have only words that a model has seen. They need no guess at any pair, so they
// are decoded from the model's own sparse table, without listing the pairs that meet.
import { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Sentences, Side } from '../corpus/corpus.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { longestIn, onlyLines } from '../corpus/stored-lines.js';
import { Vocabulary } from '../corpus/vocabulary.js';
import type { Decoded } from '../links/decoded.js';
import type { Layout, TrainedTable } from '../table/layout.js';
import { vocabularyOf } from '../table/project.js';
import { viewName } from '../table/view.js';
import { THIS_THREAD } from '../threads/threads.js';
import type { Decodable } from './align-batch.js';
import { checkTables, Context } from './context.js';
import { IndexedCorpus } from './indexed-corpus.js';
import { arraysOf, type Model } from './model.js';
import { idsInTable, sideIn } from './table-counts.js';

/** `isSeen` marks the lines that got their links. Undefined if none did. */
export async function alignSeen(
  model: Model,
  trained: Decodable,
  { words, sentences }: NumberedLines,
  scores: boolean,
): Promise<{ links: Decoded; isSeen: Uint8Array } | undefined> {
  const { frequencies } = model;
  if (!frequencies) return undefined;
  // It stays in memory, and so has no file to close.
  const store = new BlockStore(undefined, Infinity);
  const isSeen = new Uint8Array(sentences.sourceStarts.length - 1).fill(1);
  const layouts: Record<string, Layout> = {};
  for (const [name, table] of Object.entries(trained.tables)) {
    const [givenForms, generatedForms] = (['given', 'generated'] as const).map((role) => {
      const side = sideIn(table.view, role);
      const ids = idsInTable(words[side], table, role);
      unmarkLines(isSeen, sentences, side, ids, frequencies(trained.parameters[name], role));
      return ids;
    });
    layouts[name] = layoutOf(table, store.put({ givenForms, generatedForms }));
  }
  if (!isSeen.includes(1)) return undefined;

  const seen = onlyLines(sentences, isSeen);
  const partition = {
    firstLine: 0,
    lines: isSeen.length,
    longest: longestIn(seen),
    sentences: store.put(seen),
  };
  const none = new Vocabulary();
  const corpus: Corpus = {
    source: none,
    target: none,
    partitions: [partition],
    lines: isSeen.length,
    pairs: 0,
  };
  const indexed = IndexedCorpus.onThreads(corpus, store, THIS_THREAD);
  const context = new Context(indexed, arraysOf(model), {
    known: trained.known,
    sparseLayout(view) {
      checkTables(trained, [view]);
      return layouts[viewName(view)];
    },
  });
  const [stage] = (await model.stages(trained.options, context)).slice(-1);
  const pass = stage.decoder(trained.parameters, trained.options.direction, scores);
  for await (const links of indexed.engine.map([partition], pass))
    return { links: links as Decoded, isSeen };
  return undefined;
}

function layoutOf(table: TrainedTable, forms: Layout['numbering']['forms']): Layout {
  const { view, rowStarts, columns, givenCount } = table;
  return {
    view,
    numbering: {
      direction: view.direction,
      forms,
      givenCount,
      generatedCount: rowStarts.length - 1,
    },
    given: vocabularyOf(table.given),
    generated: vocabularyOf(table.generated),
    shape: { rowStarts, columns, givenCount },
    lengths: new Uint32Array(0),
  };
}

/** A word that the table lacks has NULL's id. */
function unmarkLines(
  isSeen: Uint8Array,
  sentences: Sentences,
  side: Side,
  ids: Uint32Array,
  frequencies: Float32Array,
): void {
  const [starts, tokens] = [sentences[`${side}Starts`], sentences[`${side}Words`]];
  const isKnown = Uint8Array.from(ids, (id) => Number(id > 0 && frequencies[id] > 0));
  for (let line = 0; line < isSeen.length; line++) {
    for (let k = starts[line]; k < starts[line + 1]; k++) isSeen[line] &= isKnown[tokens[k]];
  }
}
