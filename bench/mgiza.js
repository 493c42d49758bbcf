// Runs mgiza as Moses does: 50 classes from mkcls, then 5 iterations each of Model 1 and the HMM,
// and 3 each of Models 3 and 4. MGIZA names its binary, beside which its other programs lie.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pairsOf, scratchFolder, writeLines } from './corpora.js';
import { cpuSecondsOf } from './cpu-seconds.js';
import { peer } from './measure.js';

const SCHEDULE = '-m1 5 -m2 0 -mh 5 -m3 3 -m4 3 -model4smoothfactor 0.4 -nsmooth 4 -p0 0.999';

/** The CPU seconds of one of its programs, run in `folder`. */
function cost(folder, program, flags) {
  return cpuSecondsOf(join(dirname(peer('MGIZA')), program), flags.split(' '), folder);
}

async function train(folder, from, to) {
  const [pairs, name] = [`${from}_${to}.snt`, `${from}-${to}`];
  const files = `-s ${from}.vcb -t ${to}.vcb -c ${pairs} -coocurrencefile ${name}.cooc -o ${name}`;
  const classes = `-sourcevocabularyclasses ${from}.classes -targetvocabularyclasses ${to}.classes`;
  const flags = `${SCHEDULE} ${files} ${classes} -ncpus 1 -nodumps 1 -onlyaldumps 1`;
  const seconds =
    (await cost(folder, 'snt2cooc', `${name}.cooc ${from}.vcb ${to}.vcb ${pairs}`)) +
    (await cost(folder, 'mgiza', flags));
  const links = readdirSync(folder).find((file) => file.startsWith(`${name}.A3.final`));
  return { links: join(folder, links), cpuSeconds: seconds };
}

/**
 * Each direction's A3 file and CPU seconds, and those of mkcls. The directions run side by side, on
 * one thread each. That takes long, so a folder named by MGIZA_RUNS keeps the results for next time.
 */
export async function mgiza(corpus) {
  const folder = join(process.env.MGIZA_RUNS ?? scratchFolder(), corpus.spec.replace(':', '-'));
  const kept = join(folder, 'result.json');
  if (!existsSync(kept)) {
    mkdirSync(folder, { recursive: true });
    const usable = pairsOf(corpus).filter((sides) => sides.every((side) => /\S/.test(side)));
    const sides = ['e', 'f'];
    for (const [k, side] of sides.entries()) {
      const lines = usable.map((pair) => pair[k]);
      writeLines(join(folder, side), lines);
    }
    await cost(folder, 'plain2snt', 'e f');
    const classes = await Promise.all(
      sides.map((side) => cost(folder, 'mkcls', `-c50 -n2 -p${side} -V${side}.classes opt`)),
    );
    const [forward, reverse] = await Promise.all([
      train(folder, 'e', 'f'),
      train(folder, 'f', 'e'),
    ]);
    writeFileSync(kept, JSON.stringify({ forward, reverse, classes: classes[0] + classes[1] }));
  }
  return JSON.parse(readFileSync(kept, 'utf8'));
}
