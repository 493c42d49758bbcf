// Phrase pairs and their scores, straight from Koehn, Och and Marcu (2003).

const range = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);

function spansOf(words, maxLength) {
  return range(0, words.length).flatMap((from) =>
    range(from + 1, Math.min(words.length, from + maxLength) + 1).map((to) => [from, to]),
  );
}

function* occurrences({ source, target, links }, maxLength) {
  for (const [i0, i1] of spansOf(source, maxLength)) {
    for (const [j0, j1] of spansOf(target, maxLength)) {
      const inside = links.filter(([i]) => i >= i0 && i < i1);
      const agrees = links.every(([i, j]) => (i >= i0 && i < i1) === (j >= j0 && j < j1));
      if (inside.length === 0 || !agrees) continue;
      const own = inside.map(([i, j]) => [i - i0, j - j0]);
      own.sort((a, b) => a[1] - b[1] || a[0] - b[0]);
      yield { sides: [source.slice(i0, i1), target.slice(j0, j1)], links: own };
    }
  }
}

class Counts extends Map {
  add(...key) {
    this.set(JSON.stringify(key), this.of(...key) + 1);
  }

  of(...key) {
    return this.get(JSON.stringify(key)) ?? 0;
  }
}

/** For each word of a side, the positions that it is linked to. */
function linkedTo({ sides, links }, side) {
  return sides[side].map((_, k) => links.filter((l) => l[side] === k).map((l) => l[1 - side]));
}

/** w(side, word, given word), where `null` stands in for a missing link. */
function wordProbabilities(lines) {
  const counts = new Counts();
  for (const { source, target, links } of lines) {
    const pairs = [
      ...links.map(([i, j]) => [source[i], target[j]]),
      ...source.filter((_, k) => !links.some(([i]) => i === k)).map((word) => [word, null]),
      ...target.filter((_, k) => !links.some(([, j]) => j === k)).map((word) => [null, word]),
    ];
    for (const pair of pairs) {
      for (const side of [0, 1]) {
        counts.add(side, pair[1 - side], pair[side]);
        counts.add(side, pair[1 - side]);
      }
    }
  }
  return (side, word, given) => counts.of(side, given, word) / counts.of(side, given);
}

/** The most frequent links. Ties go as in Moses, to the later in the order of `linkedTo`. */
function usual(all, side) {
  const countOf = ({ links }) => all.filter((other) => `${other.links}` === `${links}`).length;
  const keyOf = (one) =>
    linkedTo(one, side)
      .map((positions) => positions.map((k) => String(k).padStart(3, '0')).join(''))
      .join(' ');
  return all.toSorted((a, b) => countOf(b) - countOf(a) || (keyOf(a) < keyOf(b) ? 1 : -1))[0];
}

function lexicalWeight(one, side, w) {
  const factors = linkedTo(one, side).map((positions, k) => {
    const given = positions.length > 0 ? positions.map((at) => one.sides[1 - side][at]) : [null];
    return given.reduce((sum, word) => sum + w(side, one.sides[side][k], word), 0) / given.length;
  });
  return factors.reduce((product, factor) => product * factor);
}

/** The rows of a phrase table, in the order of its lines' bytes. */
export function phraseTable(lines, maxLength) {
  const [byPair, counts, w] = [new Map(), new Counts(), wordProbabilities(lines)];
  for (const one of lines.flatMap((line) => [...occurrences(line, maxLength)])) {
    const key = one.sides.map((words) => `${words.join(' ')} ||| `).join('');
    byPair.set(key, [...(byPair.get(key) ?? []), one]);
    one.sides.forEach((words, side) => counts.add(side, words));
  }
  const keys = [...byPair.keys()].sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  return keys.map((key) => {
    const all = byPair.get(key);
    const totals = all[0].sides.map((words, side) => counts.of(side, words));
    return {
      source: all[0].sides[0].join(' '),
      target: all[0].sides[1].join(' '),
      scores: [0, 1].flatMap((side) => [
        all.length / totals[1 - side],
        lexicalWeight(usual(all, side), side, w),
      ]),
      links: usual(all, 1)
        .links.map((link) => link.join('-'))
        .join(' '),
      counts: [totals[1], totals[0], all.length],
    };
  });
}
