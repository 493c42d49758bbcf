// Pairs the lines of two files that are keyed by id, where either may lack some that the other has.
import { LexalignError, plural, quote } from '../errors.js';
import type { Waiter } from '../files/line-reader.js';
import { fieldsOf } from './layout/fields.js';
import type { OpenText } from './layout/open-text.js';
import { spanOf, type Span } from './layout/separator.js';

/** How much of the target is searched for an id. A line that is held costs about `LINE_BYTES` more than its text. */
const [MOST_HELD_BYTES, LINE_BYTES] = [2 ** 28, 250];
/** Where two files start with different ids, so many lines of each show whether they share any. */
const COMPARED_LINES = 100_000;

type Keyed = Span & { id: string };

/** A file whose lines can be looked at before they are taken. */
class KeyedFile {
  private ahead: Keyed[] = [];

  constructor(
    readonly text: OpenText,
    private readonly wait?: Waiter,
  ) {}

  async next(): Promise<Keyed | undefined> {
    if (this.ahead.length > 0) return this.ahead.pop();
    const { lines, layout } = this.text;
    if (!(lines.next() || (await lines.refill(this.wait)))) return undefined;
    const { bytes, start, end } = lines;
    return { bytes, start, end, id: String(fieldsOf(lines, layout).id ?? '').trim() };
  }

  async firstIds(count: number): Promise<string[]> {
    const lines: Keyed[] = [];
    for (let line; lines.length < count && (line = await this.next());) lines.push(line);
    this.ahead = lines.toReversed();
    return lines.map(({ id }) => id).filter(Boolean);
  }
}

/** Calls `add` for each line of the source. Files that each have ids of their own are paired line by line. */
export async function joinById(
  texts: readonly OpenText[],
  add: (spans: Span[]) => unknown,
  onWarning?: (message: string) => void,
  wait?: Waiter,
): Promise<void> {
  const [source, target] = texts.map((text) => new KeyedFile(text, wait));
  const [sourceName, targetName] = texts.map(({ lines }) => lines.name);
  const sharesIds = await shareIds(source, target);
  const held = new Map<string, Keyed[]>();
  /** The ids that were given up on before the target's end. */
  const missed = new Set<string>();
  let [heldBytes, hasEnded] = [0, false];
  const readTarget = async (): Promise<Keyed | undefined> => {
    const line = await target.next();
    hasEnded = !line;
    if (!line || !missed.has(line.id)) return line;
    throw new LexalignError(
      `${targetName} has the id ${quote(line.id)} too far from where ${sourceName} has it; sort both files by id`,
    );
  };
  const find = async (id: string): Promise<Keyed | undefined> => {
    while (!held.has(id) && !hasEnded && heldBytes < MOST_HELD_BYTES) {
      const line = await readTarget();
      if (line?.id === id) return line;
      if (!line?.id) continue;
      if (!held.get(line.id)?.push(line)) held.set(line.id, [line]);
      heldBytes += line.end - line.start + LINE_BYTES;
    }
    const line = held.get(id)?.shift();
    if (held.get(id)?.length === 0) held.delete(id);
    if (line) heldBytes -= line.end - line.start + LINE_BYTES;
    else if (!hasEnded) missed.add(id);
    return line;
  };
  for (let line; (line = await source.next());) {
    const twin = sharesIds ? line.id && (await find(line.id)) : await target.next();
    if (twin === undefined && !sharesIds && line.id) throw unequal(sourceName, targetName);
    await add([line, twin || spanOf('')]);
  }
  const first = [...held.keys()].slice(0, 1);
  let count = [...held.values()].reduce((sum, { length }) => sum + length, 0);
  for (let line; (line = await readTarget());) if (line.id && count++ === 0) first.push(line.id);
  if (count > 0 && !sharesIds) throw unequal(targetName, sourceName);
  if (count > 0)
    onWarning?.(
      `${targetName}: left out ${plural(count, 'line')} whose id ${sourceName} lacks, such as ${quote(first[0])}`,
    );
}

function unequal(longer: string, shorter: string): LexalignError {
  return new LexalignError(
    `${longer} has more lines than ${shorter}; since their ids differ, the two must match line by line`,
  );
}

async function shareIds(source: KeyedFile, target: KeyedFile): Promise<boolean> {
  if ((await source.firstIds(1)).join() === (await target.firstIds(1)).join()) return true;
  const [sourceIds, targetIds] = [
    await source.firstIds(COMPARED_LINES),
    await target.firstIds(COMPARED_LINES),
  ];
  const known = new Set(targetIds);
  const shared = sourceIds.filter((id) => known.has(id)).length;
  const shift = Number(targetIds[0]) - Number(sourceIds[0]);
  const isRenumbered =
    sourceIds.length === targetIds.length &&
    sourceIds.every((id, k) => Number(id) + shift === Number(targetIds[k]));
  // Lines that are numbered from 0 in one file and from 1 in the other still belong together.
  return !isRenumbered && 2 * shared >= Math.min(sourceIds.length, targetIds.length);
}
