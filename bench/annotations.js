// F1 of projected entities and inline tags, with a model trained on each set's own text.
//
//   node bench/annotations.js FOLDER [ENCODER]
//
// FOLDER has entities/LANGUAGE.iob2, English among them, and tags/NAME.jsonl of tagged `source` and `target`.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { train } from '../dist/src/index.js';
import { entitiesIn } from '../dist/src/tools/project/labels.js';
import { linesOf } from './corpora.js';
import { printHeader, printRow } from './measure.js';
import { TOY } from './toy.js';

const [folder, encoder] = process.argv.slice(2);
const options = encoder ? { encoder } : {};
const TAGS = /<[^>]*>/g;
const read = (...path) => readFileSync(join(folder, ...path), 'utf8');

function sentencesIn(name) {
  return read('entities', name)
    .trim()
    .split('\n\n')
    .map((block) => {
      const rows = block
        .split('\n')
        .filter((row) => row.includes('\t'))
        .map((row) => row.split('\t'));
      return { tokens: rows.map((row) => row[1]), labels: rows.map((row) => row[2]) };
    });
}

/** For each sentence: its `gold` spans, and those `found` with their confidences. */
async function entities(name) {
  const [sources, targets] = ['en.iob2', name].map(sentencesIn);
  const pairs = sources.map(({ tokens }, k) => [tokens, targets[k].tokens]);
  const items = pairs.map((pair, k) => [...pair, sources[k].labels]);
  return (await (await train(pairs)).project(items, options)).map(({ spans, confidences }, k) => ({
    gold: entitiesIn(targets[k].labels).map(String),
    found: entitiesIn(spans).map((entity) => [String(entity), confidences[entity[0]]]),
  }));
}

/** Each pair of tags, in the order that they open, with its ends among the characters that are not spaces. */
function tagsIn(text) {
  const [all, open] = [[], []];
  for (const { 0: tag, index } of text.matchAll(TAGS)) {
    const place = text.slice(0, index).replace(TAGS, '').replace(/\s/g, '').length;
    if (tag[1] === '/') open.pop().push(place);
    else open.push(all[all.push([tag, place]) - 1]);
  }
  return all.map(String);
}

async function tags(records) {
  let count = 0;
  // A number in each tag shows which confidence is its own.
  const numbered = (text) => (
    (count = 0),
    text.replace(/<(\w+)>/g, (_, name) => `<${name} ${count++}>`)
  );
  const pairs = records.map(({ source, target }) => [numbered(source), target.replace(TAGS, '')]);
  const aligner = await train(pairs, { markup: TAGS });
  return (await aligner.projectTags(pairs, options)).map(({ text, confidences }, k) => ({
    gold: tagsIn(records[k].target),
    found: tagsIn(text).map((tag) => [
      tag.replace(/ \d+>/, '>'),
      confidences[/ (\d+)>/.exec(tag)[1]],
    ]),
  }));
}

/** The first fifth was for fitting the weights. */
function report(name, sentences) {
  const tested = sentences.slice(sentences.length / 5);
  const spans = tested
    .flatMap(({ gold, found }) =>
      found.map(([span, confidence]) => ({ confidence, isWrong: !gold.includes(span) })),
    )
    .sort((a, b) => a.confidence - b.confidence);
  const wrong = (some) => some.filter(({ isWrong }) => isWrong).length;
  const all = spans.length + tested.flatMap(({ gold }) => gold).length;
  const f1 = (200 * (spans.length - wrong(spans))) / all;
  printRow([
    name,
    f1.toFixed(1),
    ...[spans.length, wrong(spans), wrong(spans.slice(spans.length / 10))].map(String),
  ]);
}

printHeader(['Set', 'F1', 'Spans', 'Wrong', 'Wrong, without the least confident tenth']);
if (TOY) report('toy', await tags(Array(20).fill({ source: '<b>a</b> b', target: '<b>a</b> c' })));
else {
  for (const name of readdirSync(join(folder, 'entities')))
    if (name !== 'en.iob2') report(name, await entities(name));
  for (const name of readdirSync(join(folder, 'tags')))
    report(name, await tags(linesOf(read('tags', name)).map((line) => JSON.parse(line))));
}
