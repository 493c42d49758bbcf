// Pairs the lines of two files that are keyed by id, where either may lack some that the other has.
import { LexalignError, plural, quote } from '../../errors.js';
import type { Waiter } from '../../runtime/files/line-reader.js';
import { fieldsOf } from './layout/fields.js';
import type { OpenText } from './layout/open-text.js';
import { spanOf, type Span } from './layout/separator.js';

/** How much of the target is searched for an id. A line that is held costs `LINE_BYTES` more than its text. */
const [MOST_HELD_BYTES, LINE_BYTES] = [2 ** 28, 250];
/** So many lines of each file show whether the two share their ids, and whether those repeat. */
const COMPARED_LINES = 100_000;

type Keyed = Span & { id: string };

/** A file whose lines can be looked at before they are taken. */
class KeyedFile {
  /** An id that has come twice, as where each document numbers its own lines. */
  repeated: string | undefined;
  private readonly seen = new Set<string>();
  private ahead: Keyed[] = [];

  constructor(
    private readonly text: OpenText,
    private readonly wait?: Waiter,
  ) {}

  async next(): Promise<Keyed | undefined> {
    if (this.ahead.length > 0) return this.ahead.pop();
    const { lines, layout } = this.text;
    if (!(lines.next() || (await lines.refill(this.wait)))) return undefined;
    const id = String(fieldsOf(lines, layout).id ?? '').trim();
    if (this.seen.has(id)) this.repeated ??= id;
    else if (id && this.seen.size < COMPARED_LINES) this.seen.add(id);
    return { bytes: lines.bytes, start: lines.start, end: lines.end, id };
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
  const refusal = (cause: string): Error =>
    new LexalignError(`${sourceName} and ${targetName}: ${cause}`);
  const unequal = 'their ids differ, so the two must match line by line, but one is longer';
  const sharesIds = await shareIds(source, target);
  /** The target's lines that were passed over, and the ids that were given up on. */
  const [held, missed] = [new Map<string, Keyed>(), new Set<string>()];
  let [heldBytes, isInStep] = [0, true];
  const readTarget = async (): Promise<Keyed | undefined> => {
    const line = await target.next();
    if (!line || !missed.has(line.id)) return line;
    throw refusal(`the id ${quote(line.id)} has places that are too far apart; sort both by id`);
  };
  const find = async (id: string): Promise<Keyed | undefined> => {
    for (let line; !held.has(id) && heldBytes < MOST_HELD_BYTES && (line = await readTarget());) {
      if (line.id === id) return line;
      if (!line.id) continue;
      if (held.has(line.id)) target.repeated ??= line.id;
      held.set(line.id, line);
      heldBytes += line.end - line.start + LINE_BYTES;
      isInStep = false;
    }
    const line = held.get(id);
    if (!line && heldBytes >= MOST_HELD_BYTES) missed.add(id);
    if (line && held.delete(id)) heldBytes -= line.end - line.start + LINE_BYTES;
    return line;
  };
  for (let line; (line = await source.next());) {
    const twin = sharesIds ? line.id && (await find(line.id)) : await target.next();
    if (!sharesIds && !twin && line.id) throw refusal(unequal);
    const repeated = isInStep ? undefined : (source.repeated ?? target.repeated);
    if (repeated)
      throw refusal(
        `their lines differ, and cannot be joined by id since ${quote(repeated)} comes twice`,
      );
    await add([line, twin || spanOf('')]);
  }
  let [count, [example]] = [held.size, held.keys()];
  for (let line; (line = await readTarget());) if (line.id && count++ === 0) example = line.id;
  if (count === 0) return;
  if (!sharesIds) throw refusal(unequal);
  onWarning?.(
    `${targetName}: left out ${plural(count, 'line')} whose id ${sourceName} lacks, such as ${quote(example)}`,
  );
}

async function shareIds(source: KeyedFile, target: KeyedFile): Promise<boolean> {
  if ((await source.firstIds(1)).join() === (await target.firstIds(1)).join()) return true;
  const sourceIds = await source.firstIds(COMPARED_LINES);
  const targetIds = await target.firstIds(COMPARED_LINES);
  const known = new Set(targetIds);
  const shared = sourceIds.filter((id) => known.has(id)).length;
  const shift = Number(targetIds[0]) - Number(sourceIds[0]);
  // Lines that are numbered from 0 in one file and from 1 in the other still belong together.
  const isRenumbered =
    sourceIds.length === targetIds.length &&
    sourceIds.every((id, k) => Number(id) + shift === Number(targetIds[k]));
  return !isRenumbered && 2 * shared >= Math.min(sourceIds.length, targetIds.length);
}
