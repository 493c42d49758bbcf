// Reads SRT and WebVTT.
import type { VTTNode } from 'media-captions';
import { LexalignError } from '../../errors.js';
import type { Sentence } from './split.js';
import { onOneLine } from './split.js';

const TIMES = String.raw`[\d:]+[,.]\d+ *-+> *[\d:]+[,.]\d+`;
const START = new RegExp(String.raw`^\s*(WEBVTT|(\d+\s+)?${TIMES})`);
/** A cue's name, if it has one, its times, and whatever follows those on their line. */
const HEAD = new RegExp(
  String.raw`^(?:[ \t]*\d+[ \t\r]*\n|(?<=\n\r?\n).+\r?\n)?[ \t]*(?=${TIMES}|\d+:\S* *-->)(\S+?) *-+> *(\S+).*\r?\n?`,
  'gm',
);

/** SRT has borrowed marks such as {\an8}, and writes a plain < as it is. */
const POSITION = /\{\\[^{}]*\}/g;
const NO_TAG = /<(?!\/?[a-z][^<>]*>|[\d:.]+>)/gi;

export function isSubtitles(text: string): boolean {
  return START.test(text.slice(0, 1000));
}

/**
 * The library's reader of whole files gives no places, and drops in silence a cue that it cannot read,
 * or text after a stray blank line. So the file is cut here, and the library reads each cue.
 */
export async function cuesIn(name: string, text: string): Promise<Sentence[]> {
  const { parseVTTTimestamp, tokenizeVTTCue } = await import('media-captions');
  const isVtt = /^\s*WEBVTT/.test(text);
  const heads = [...text.matchAll(HEAD)].map((head) => {
    // In SRT, only a number is a name. Anything else is the end of the cue before.
    const other = isVtt ? '' : (/^(?![ \t]*\d+\s*\n).*\n(?=.)/.exec(head[0])?.[0] ?? '');
    return {
      from: head.index + other.length,
      to: head.index + head[0].length,
      times: head.slice(1),
    };
  });
  const cues: Sentence[] = [];
  heads.forEach(({ to: start, times }, number) => {
    const block = text.slice(start, heads.at(number + 1)?.from);
    const body = (isVtt ? block.split(/(?:^|\n)\r?\n/)[0] : block).trimEnd();
    const [from, to] = times.map((time) => parseVTTTimestamp(time.replace(',', '.')));
    if (from === null || to === null) {
      const line = text.slice(0, start).split('\n').length - 1;
      throw new LexalignError(
        `${name}, line ${line}: a cue's times must be like 00:01:02,500 --> 00:01:04,000`,
      );
    }
    const marked = body.replace(POSITION, '').replace(NO_TAG, '&lt;');
    const own = onOneLine(textOf(tokenizeVTTCue({ startTime: from, endTime: to, text: marked })));
    if (own)
      cues.push({
        text: own,
        number,
        start,
        end: start + body.length,
        endsParagraph: false,
        seconds: [from, to],
      });
  });
  return cues;
}

/** Without tags, and without the readings of ruby. */
function textOf(nodes: readonly VTTNode[]): string {
  return nodes
    .map(({ type, data, children = [] }) => data ?? (type === 'rt' ? '' : textOf(children)))
    .join('');
}
