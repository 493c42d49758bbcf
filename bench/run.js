// Prints the tables that the docs carry: `npm run bench -- NAME…`, by default `speed`.
import { accuracy } from './accuracy.js';
import { cells } from './cells.js';
import { unpack } from './corpora.js';
import { dictionary } from './dictionary.js';
import { dropIns } from './drop-ins.js';
import { ingredients } from './ingredients.js';
import { learning, learningCurve, unsure } from './learning.js';
import { besideMgiza, dyer } from './model-4.js';
import { models } from './models.js';
import { pruning } from './pruning.js';
import { quality } from './quality.js';
import { sampling } from './sampling.js';
import { speed } from './speed.js';

const TABLES = {
  speed,
  cells,
  accuracy,
  models,
  mgiza: besideMgiza,
  dyer,
  ingredients,
  pruning,
  sampling,
  'drop-ins': dropIns,
  quality,
  learning,
  'learning-curve': learningCurve,
  unsure,
  dictionary,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : ['speed'];
if (!names.every((name) => Object.hasOwn(TABLES, name))) {
  console.error(`the tables are: ${Object.keys(TABLES).join(', ')}`);
  process.exit(2);
}
const corpora = {};
for (const name of names) await TABLES[name]((spec) => (corpora[spec] ??= unpack(spec)));
