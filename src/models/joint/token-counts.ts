import { addAll } from '../../arrays/arrays.js';
import type { Context } from '../../em/context.js';
import type { Table } from '../../em/table.js';
import { passOf } from '../../engine/engine.js';
import { countTokens, SIDES } from '../../inference/joint.js';

/** How often each word occurs, by side: in this corpus, and with those that came before it. */
export interface TokenCounts {
  here: Float64Array[];
  ever: Float64Array[];
}

export async function tokenCounts(context: Context, table: Table): Promise<TokenCounts> {
  const { given, generated } = table.layout;
  const { sums } = await context.sum({
    ...passOf(countTokens, null, [table.reading()]),
    counts: false,
    sums: { tokens0: given.size, tokens1: generated.size },
  });
  const here = [sums.tokens0, sums.tokens1];
  const ever = [context.knownTokens(table, 'given'), context.knownTokens(table, 'generated')];
  for (const side of SIDES) addAll(here[side], ever[side]);
  return { here, ever };
}
