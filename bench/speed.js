// Whole processes against their peers with memory and AER.
import { align, lexalign, medians, printHeader, printRow, score } from './measure.js';
import { eflomal, fastAlign } from './peers.js';

function describe({ seconds, megabytes, aer }) {
  const time = seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;
  return [time, megabytes > 0 && `${megabytes.toFixed(0)} MB`, aer && `AER ${aer.toFixed(2)}`]
    .filter(Boolean)
    .join(', ');
}

/** Ratios are rounded against lexalign, so that a near miss of a target cannot read as a hit. */
function rounded(ratio) {
  return (Math.floor(100 * ratio) / 100).toFixed(2);
}

function faster(name, ours, theirs) {
  printRow([
    name,
    describe(ours),
    describe(theirs),
    `${rounded(theirs.seconds / ours.seconds)}× faster`,
  ]);
}

export async function speed(corpusOf) {
  const corpus = corpusOf('hansards:247878');
  const links = corpus.path('links');
  printHeader(['Comparison', 'lexalign', 'Against', 'Ratio']);

  const [joint] = await medians(3, () => align(corpus, '--threads 2'));
  faster('The default model, against fast_align twice and atools', joint, fastAlign(corpus));
  faster('The default model, against eflomal', joint, eflomal(corpus));

  const [loglinear, dropIn] = await medians(
    3,
    () => align(corpus, '--model loglinear --threads 2'),
    () => lexalign(['fast_align', '-i', corpus.joined, '-dov'], links),
  );
  const dropInScore = score(corpus.test, links);
  faster(
    '`loglinear`, against `fast_align -d -o -v` twice and atools',
    loglinear,
    fastAlign(corpus),
  );
  faster(
    '`lexalign fast_align -d -o -v`, against the program',
    { ...dropIn, ...dropInScore },
    fastAlign(corpus).forward,
  );
  const tenIterations = align(
    corpus,
    '--model convex --alpha d --beta 1 --direction forward --iterations 10',
  );
  faster(
    '10 forward iterations of (d, 1), against the same',
    tenIterations,
    fastAlign(corpus).forward,
  );
}
