// Model files that were changed and then given a new checksum. FUZZ_SECONDS lets each be tried for that long.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeRecord } from '../../src/runtime/records/record.js';
import { Aligner, LexalignError } from '../../src/index.js';
import { MODELS } from '../../src/models/registry.js';
import { readModel } from '../../src/aligner/model-file.js';
import { ROOT } from '../support/cli.js';

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const EFFORT =
  SECONDS > 0 ? { numRuns: Infinity, interruptAfterTimeLimit: 1000 * SECONDS } : { numRuns: 60 };

const HEADER_BYTES = 20;
const SAMPLES = [
  ...MODELS.map(({ name }) => `model-1/${name}.model`),
  'model-2/joint.model.gz',
  'model-3/joint.model.gz',
];
const PAIRS = [
  ['the dog drinks the milk .', 'le chien boit le lait .'],
  ['Zoe sees a red book', 'Zoé voit un livre rouge , non ?'],
];

const pathOf = (sample) => join(ROOT, 'test/formats', sample);

function bytesOf(sample) {
  const bytes = readFileSync(pathOf(sample));
  return sample.endsWith('.gz') ? gunzipSync(bytes) : bytes;
}

function fileOf(model) {
  return Buffer.concat([bytesOf(SAMPLES[0]).subarray(0, HEADER_BYTES), ...encodeRecord(model)]);
}

async function expectUsableOrRefused(file) {
  let aligner;
  try {
    aligner = await Aligner.load(file);
  } catch (error) {
    expect(error).toBeInstanceOf(LexalignError);
    expect(error.message).toContain('the model');
    return;
  }
  const alignments = await aligner.align(PAIRS, { scores: true, tokenize: false });
  alignments.forEach(({ links, posteriors, forward = 0, reverse = 0, quality }, k) => {
    const [l, m] = PAIRS[k].map((side) => side.split(' ').length);
    expect(links.filter(([i, j]) => i >= l || j >= m)).toEqual([]);
    expect([...posteriors, forward, reverse, quality].filter((x) => !Number.isFinite(x))).toEqual(
      [],
    );
  });
  for (const { translations } of aligner.lexicon({ top: 1 }))
    expect(translations[0].probability).toBeLessThanOrEqual(1 + 1e-6);
}

/** Every [object, key] of a model, down to its arrays. */
function fieldsOf(value) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...fieldsOf(value[key])]);
}

const BYTE_EDITS = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });

const CHANGES = fc.oneof(
  fc.constantFrom(undefined, null, 0, 7, -1, true, 'x', {}, []).map((value) => () => value),
  fc.nat().map((at) => (old) => old?.slice?.(0, at % old.length)),
  fc
    .constantFrom(Uint8Array, Uint32Array, Float64Array)
    .map((Type) => (old) => Type.from(old ?? [])),
  fc.tuple(fc.nat(), fc.constantFrom(NaN, Infinity, -1, 0, 0.5, 300, 1e9, 3e38)).map(
    ([at, number]) =>
      (old) =>
        old?.length ? old.with?.(at % old.length, number) : number,
  ),
  fc.constantFrom(0, 1, 3e38).map((number) => (old) => old?.map?.(() => number)),
);

test.each(SAMPLES)(
  '%s with any bytes changed aligns soundly, or is refused',
  (sample) =>
    fc.assert(
      fc.asyncProperty(BYTE_EDITS, (edits) => {
        const file = Buffer.from(bytesOf(sample));
        const record = file.subarray(HEADER_BYTES, -32);
        // The multiplier spreads the small numbers that fast-check favours.
        for (const [place, byte] of edits) record[(place * 7919) % record.length] = byte;
        createHash('sha256')
          .update(record)
          .digest()
          .copy(file, file.length - 32);
        return expectUsableOrRefused(file);
      }),
      EFFORT,
    ),
  1000 * (SECONDS + 120),
);

test.each(SAMPLES)(
  '%s with any field changed aligns soundly, or is refused',
  (sample) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), CHANGES, async (place, change) => {
        const model = await readModel(pathOf(sample));
        const fields = fieldsOf(model);
        const [object, key] = fields[place % fields.length];
        object[key] = change(object[key]);
        await expectUsableOrRefused(fileOf(model));
      }),
      EFFORT,
    ),
  1000 * (SECONDS + 120),
);

test.each([
  [
    'a word that is not there',
    ({ tables }) => (tables.forward.columns[5] = 1e6),
    'its table "forward"',
  ],
  ['NaN', ({ parameters }) => (parameters.reverse.t[5] = NaN), 'its parameters "reverse"'],
  ['a missing direction', ({ tables }) => delete tables.reverse, 'its table "reverse"'],
  ['no jumps', ({ parameters }) => delete parameters.forward.jumps, 'its parameters do not fit'],
])('a model with %s is refused, and the fault is named', async (_, change, fault) => {
  const model = await readModel(pathOf('model-1/hmm.model'));
  change(model);
  await expect(Aligner.load(fileOf(model))).rejects.toThrow(`the model is damaged: ${fault}`);
});

test('an old model whose words have invisible marks still knows them, with those or without', async () => {
  const aligner = await Aligner.load(join(ROOT, 'test/formats/model-1-marks/ibm1.model'));
  const pairs = [
    ['neighbour coffee', 'café voisin'],
    ['neigh\u00adbour cof\u00adfee', 'café voi\u00adsin'],
  ];
  const [plain, marked] = await aligner.align(pairs, { scores: true });
  expect(marked).toEqual(plain);
  expect(plain.links.join(' ')).toBe('0,1 1,0');
});
