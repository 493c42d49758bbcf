import { addAll } from '../../arrays/arrays.js';
import { readBlock } from '../../arrays/block.js';
import type { Context } from '../../em/context.js';
import type { IndexedCorpus } from '../../em/indexed-corpus.js';
import type { Table } from '../../em/table.js';

/** How often each word occurs, by side: in some text, and with the corpora that came before it. */
export interface TokenCounts {
  here: Float64Array[];
  ever: Float64Array[];
}

export async function tokenCounts(
  context: Context,
  text: IndexedCorpus,
  table: Table,
): Promise<TokenCounts> {
  const { source, target } = await text.wordCounts();
  const { given, generated, numbering } = table.layout;
  const { givenForms, generatedForms } = readBlock(numbering.forms);
  const here = [
    byForm(source, givenForms, given.size),
    byForm(target, generatedForms, generated.size),
  ];
  const ever = [context.knownTokens(table, 'given'), context.knownTokens(table, 'generated')];
  here.forEach((counts, side) => addAll(counts, ever[side]));
  return { here, ever };
}

function byForm(byWord: Float64Array, formOf: Uint32Array, forms: number): Float64Array {
  if (formOf.length === 0) return byWord;
  const counts = new Float64Array(forms);
  formOf.forEach((form, word) => (counts[form] += byWord[word]));
  return counts;
}
