// Aligns the example, and saves the bytecode of every function that ran, for cli/lexalign.cts.
import { writeFileSync } from 'node:fs';

process.argv.splice(2, Infinity, 'align', '-i', 'examples/en-fr.txt');
const { default: loaded } = await import('../dist/cli/lexalign.cjs');
process.on('exit', () => {
  for (const [path, { script }] of loaded) writeFileSync(path, script.createCachedData());
});
