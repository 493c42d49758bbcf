// Prints the last row of Simion et al.'s Table 1 beside ours.
import { unpack } from './corpora.js';
import { lexalign, printHeader, printRow, score } from './measure.js';
import { SIMION_TABLE, simionFlags } from './simion-table.js';

const corpus = unpack('hansards:247878');
printHeader(['α, β', 'AER, paper', 'AER', 'F, paper', 'F']);
for (const column of SIMION_TABLE) {
  lexalign(['align', '-i', corpus.joined, ...simionFlags(column)], corpus.path('links'));
  const { aer, f } = score(corpus.test, corpus.path('links'));
  printRow([`${column.alpha}, ${column.beta}`, column.aer, aer, column.f, f]);
}
