import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { chosenLinks } from '../../src/models/chosen-links.js';
import { formatLinks } from '../../src/text/links/format.js';
import { link, LinksBuilder } from '../../src/text/links/links.js';
import { HEURISTICS, symmetrize } from '../../src/text/links/symmetrize.js';
import { folderWith, start } from '../support/cli.js';

/** The heuristics as their papers state them, on lists of [i, j]. */
function reference(forward, reverse, heuristic) {
  const has = (links, [i, j]) => links.some(([a, b]) => a === i && b === j);
  const sorted = (links) => links.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  const union = sorted([...forward, ...reverse.filter((point) => !has(forward, point))]);
  if (heuristic === 'union') return union;
  const chosen = forward.filter((point) => has(reverse, point));
  const unlinked = (point) => [0, 1].filter((s) => chosen.every((c) => c[s] !== point[s])).length;
  const touches = ([i, j], distance) =>
    chosen.some(([a, b]) => distance(Math.abs(a - i), Math.abs(b - j)) === 1);
  const addFrom = (links, wanted) =>
    sorted(links).filter((point) => !has(chosen, point) && wanted(point) && chosen.push(point));
  const grows = (point) =>
    heuristic === 'grow'
      ? touches(point, (rows, columns) => rows + columns)
      : touches(point, Math.max) && unlinked(point) > 0;
  if (heuristic !== 'intersect') while (addFrom(union, grows).length > 0);
  if (heuristic.includes('final')) {
    const needed = heuristic.endsWith('and') ? 2 : 1;
    for (const links of [forward, reverse]) addFrom(links, (point) => unlinked(point) >= needed);
  }
  return sorted(chosen);
}

function build(lines) {
  const builder = new LinksBuilder();
  for (const line of lines) {
    for (const [i, j] of line) builder.add(link(i, j));
    builder.endLine();
  }
  return builder.take();
}

test.each(HEURISTICS)('%s matches its definition', (heuristic) => {
  const line = fc.uniqueArray(fc.tuple(fc.nat(5), fc.nat(5)), { selector: String, maxLength: 14 });
  fc.assert(
    fc.property(fc.array(fc.tuple(line, line)), (lines) => {
      const [forward, reverse] = [0, 1].map((side) => build(lines.map((pair) => pair[side])));
      const expected = build(lines.map((pair) => reference(...pair, heuristic)));
      expect(symmetrize(forward, reverse, heuristic)).toEqual(expected);
    }),
  );
});

test('links are written in order, once each', () => {
  const links = build([[[10, 2], [2, 10], [2, 9], [10, 2]], [], [[32767, 0]]]); // prettier-ignore
  expect(formatLinks(links).toString()).toBe('2-9 2-10 10-2\n\n32767-0\n');
});

test('every position is written in plain digits', () => {
  const lines = Array.from({ length: 32768 }, (_, i) => [[i, 32767 - i]]);
  const text = lines.map(([positions]) => `${positions.join('-')}\n`).join('');
  expect(formatLinks(build(lines)).toString()).toBe(text);
});

test('links grow up to the last position', () => {
  const corner = [32767, 32767];
  const forward = build([[[32766, 32767], corner]]);
  expect(symmetrize(forward, build([[corner]]), 'grow-diag')).toEqual(forward);
});

test.each([
  ['forward', '0-2 1-0 1-3\n\n0-0\n'],
  ['reverse', '0-1 2-0 3-1\n\n0-0\n'],
])('%s choices become sorted links', (direction, expected) => {
  const links = chosenLinks(Uint32Array.of(0, 4, 4, 5), Uint16Array.of(2, 0, 1, 2, 1), direction);
  expect(formatLinks(links).toString()).toBe(expected);
});

test.each([
  ['intersect', '0-0'],
  ['union', '0-0 0-1 0-7 1-0 1-1 2-2 5-5'],
  ['grow', '0-0 0-1 1-0 1-1'],
  ['grow-diag', '0-0 0-1 1-0'],
  ['grow-diag-final', '0-0 0-1 0-7 1-0 2-2 5-5'],
  ['grow-diag-final-and', '0-0 0-1 1-0 2-2 5-5'],
])('the command merges by %s', async (heuristic, merged) => {
  const { call } = folderWith({ f: '0-0 0-1 2-2 0-7\r\n\n', r: '5-5 0-0 1-0 1-1 ||| -3.5\n\n' });
  const { stdout } = await call(`symmetrize f r --heuristic ${heuristic}`);
  expect(stdout).toBe(`${merged}\n\n`);
});

test('a line from a pipe is answered before the next arrives', async () => {
  const folder = folderWith({ r: '0-0\n1-1\n' });
  const { child, stdout, result } = start(['symmetrize', '-', folder.path('r')]);
  child.stdin.write('0-0\n');
  await vi.waitFor(() => expect(stdout()).toBe('0-0\n'), { timeout: 60_000 });
  child.stdin.end('1-1\n');
  expect(await result).toMatchObject({ status: 0, stdout: '0-0\n1-1\n' });
});

test.each([
  ['0-0\n', /f has 2 lines but r has 1 line/],
  ['0-0\n1_1\n', /r, line 2: "1_1" is not a link/],
  ['0-0\n1-99999\n', /r, line 2: .*limit/],
])('a bad file %j is refused, and no output is left', async (r, message) => {
  const { call, list } = folderWith({ f: '0-0\n1-1\n', r });
  expect(await call('symmetrize f r -o out')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
  expect(list()).toEqual(['f', 'r']);
});
