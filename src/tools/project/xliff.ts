// Finds the segments of an XLIFF file by their places, so that nothing else in it need change.
import sax, { type Tag } from 'sax';
import { LexalignError } from '../../errors.js';
import type { Linked, Range } from './sentence.js';
import { TAG } from './tag-tree.js';

/** The content of a source, and that of its target. */
export type Segment = readonly [source: Range, target: Range];

interface Element {
  readonly name: string;
  readonly attributes: Tag['attributes'];
  readonly children: Element[];
  content: Range;
}

/** In the order of their targets. Suggestions, and units that are not to be translated, are left out. */
export function segmentsIn(xml: string, name: string): Segment[] {
  const parser = sax.parser(true);
  Object.assign(parser, { bufferCheckPosition: Infinity });
  const open: Element[] = [{ name: '', attributes: {}, children: [], content: [0, 0] }];
  const segments: Segment[] = [];
  parser.onerror = ({ message }) => {
    // References stay as they are written, so it does not matter what they stand for.
    if (/entity/i.test(message)) return void parser.resume();
    throw new LexalignError(
      `${name}, line ${parser.line + 1}: broken XML: ${message.split('\n')[0]}`,
    );
  };
  parser.onopentag = ({ name, attributes }) => {
    const content = [parser.position, parser.position] as const;
    open.push({
      name: name.replace(/.*:/, ''),
      attributes: attributes as Tag['attributes'],
      children: [],
      content,
    });
  };
  parser.onclosetag = () => {
    const isWanted =
      open.findLast((own) => 'translate' in own.attributes)?.attributes.translate !== 'no';
    const [element] = open.splice(-1);
    const [start] = element.content;
    element.content = [start, Math.max(start, parser.startTagPosition - 1)];
    if (!['trans-unit', 'segment'].includes(element.name)) open.at(-1)?.children.push(element);
    else if (isWanted) segments.push(...segmentsOf(element));
  };
  parser.write(xml).close();
  return segments;
}

/** XLIFF 1.2 may cut a unit into sentences, each in a `mrk` with the same `mid` on both sides. */
function segmentsOf({ children }: Element): Segment[] {
  const [source, cut, target] = ['source', 'seg-source', 'target'].map((name) =>
    children.find((child) => child.name === name),
  );
  if (!source || !target) return [];
  const [sentences, translations] = [cut, target].map(sentencesIn);
  if (translations.length === 0) return [[source.content, target.content]];
  return translations.flatMap(({ attributes, content }): Segment[] => {
    const twin = sentences.find((own) => own.attributes.mid === attributes.mid);
    return twin ? [[twin.content, content]] : [];
  });
}

function sentencesIn(element?: Element): Element[] {
  if (element?.attributes.mtype === 'seg') return [element];
  return element?.children.flatMap(sentencesIn) ?? [];
}

const NAMED = new Map([
  ['quot', '"'],
  ['apos', "'"],
]);
const TAG_OR_REFERENCE = new RegExp(
  `${TAG}|&(?<reference>quot|apos|#\\d{1,6}|#x[\\da-fA-F]{1,5});`,
  'g',
);

/**
 * A model that learned from XLIFF knows `l'eau`, and not `l&apos;eau`. This gives the text that it should
 * see, and the way back for places in that. What would look like markup stays a reference.
 */
export function unescaped(xml: string): {
  text: string;
  restore: (spans: Linked['sourceSpans']) => Range[];
} {
  const shifts: [at: number, by: number][] = [];
  let lost = 0;
  const text = xml.replace(TAG_OR_REFERENCE, (match, _, name: string | undefined, at: number) => {
    const sign = name && (NAMED.get(name) ?? String.fromCodePoint(Number(`0${name.slice(1)}`)));
    if (!sign || '<>&'.includes(sign)) return match;
    shifts.push([at - lost, (lost += match.length - sign.length)]);
    return sign;
  });
  const back = (at: number): number => at + (shifts.findLast(([own]) => own < at)?.[1] ?? 0);
  return { text, restore: (spans = []) => spans.map(([start, end]) => [back(start), back(end)]) };
}
