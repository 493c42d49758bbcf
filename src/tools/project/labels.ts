// Entities as a label for each token: BIO, or BILOU, which some spell BIOES.
import { LexalignError, quote } from '../../errors.js';

export type Entity = readonly [start: number, end: number, type: string];

/** An `I` that continues nothing starts an entity, as in the CoNLL-2003 files. */
export function entitiesIn(labels: readonly string[]): Entity[] {
  const entities: [number, number, string][] = [];
  labels.forEach((label, at) => {
    if (label === 'O') return;
    if (!/^[BILUES](-.+)?$/.test(label))
      throw new LexalignError(`${quote(label)} is no label of BIO or BILOU, such as O or B-PER`);
    const last = entities.at(-1);
    const type = label.slice(1);
    const continues = /^[ILE]/.test(label) && /^[BI]/.test(labels[at - 1] ?? '');
    if (continues && last?.[2] === type) last[1]++;
    else entities.push([at, at + 1, type]);
  });
  return entities;
}

/** In the scheme of the `given` labels. */
export function labelsOf(
  entities: readonly Entity[],
  length: number,
  given: readonly string[],
): string[] {
  const schemes = ['LU', 'ES'];
  const [last, only] = schemes.find((own) => given.some(([sign]) => own.includes(sign))) ?? 'IB';
  const labels = new Array<string>(length).fill('O');
  for (const [start, end, type] of entities) {
    labels.fill(`I${type}`, start, end);
    labels[start] = `B${type}`;
    labels[end - 1] = (end - start > 1 ? last : only) + type;
  }
  return labels;
}
