// Two HMMs, one per direction, trained to agree: both take their counts from the product of their
// posteriors (Liang, Taskar and Klein 2006). A Model 1 of the same kind comes first.
import type { Context } from '../../em/context.js';
import { defineModel } from '../../em/model.js';
import type { Parameters, Stage } from '../../em/stage.js';
import type { Table } from '../../em/table.js';
import { passOf, type PassTable } from '../../engine/engine.js';
import {
  countJoint,
  decodeJoint,
  gatherEvidence,
  SIDES,
  type Lexicon,
} from '../../inference/joint.js';
import { startingJumps, updateJumps } from '../../inference/jumps.js';
import { sharedLinks } from '../../links/gold-lines.js';
import { Memo } from '../../threads/memo.js';
import { learnClassifier, learnedIn } from './learn-from-gold.js';
import { CLASSES, fillCounts, guessFromSpelling, LEXICON_ARRAYS } from './lexicon.js';
import {
  linkedShare,
  probabilities,
  startingFloors,
  startingLexicon,
  withoutFloors,
} from './lexicon.js';
import {
  adaptToCorpus,
  dropsDeadPairs,
  JOINT_OPTIONS,
  viewsOf,
  type JointOptions,
} from './options.js';
import { planStages, sampleSize, type StagePlan } from './sampling.js';
import { likenessOf } from './spelling.js';
import { tokenCounts, type TokenCounts } from './token-counts.js';
import { updateLexicon } from './update-lexicon.js';
import { keysOf } from './word-keys.js';

export const joint = defineModel({
  name: 'joint',
  summary: 'two HMMs trained to agree; the most accurate',
  options: JOINT_OPTIONS,
  dropsDeadPairs,
  takesLinks: true,
  lastStage: 'joint-hmm',
  hasRelativeScores: true,
  linkedShare,
  arrays: LEXICON_ARRAYS,
  probabilities,
  fillCounts,
  frequencies: (arrays, role) =>
    (arrays as Lexicon)[role === 'given' ? 'frequency0' : 'frequency1'],
  adapt: adaptToCorpus,
  sampleSize,
  idleOptions: (options) => [
    ...(options.direction === 'both' && options.symmetrize === 'posterior' ? [] : ['threshold']),
    ...(options.null ? [] : ['p0']),
  ],
  async stages(options, context) {
    await context.openTables(viewsOf(options));
    return (await planStages(options, context)).map((plan) => jointStage(plan, options, context));
  },
});

/** Each of the context's tables is one view. */
function jointStage(plan: StagePlan, options: JointOptions, context: Context): Stage {
  const { name, iterations, sample, learnedFrom, leastCount } = plan;
  const { threads, tables } = context;
  const counted = new Memo<Table, TokenCounts>();
  const tokensOf = (table: Table): Promise<TokenCounts> =>
    counted.get(table, () => tokenCounts(context, sample ?? context.indexed, table));
  const [{ grows }] = tables;
  const { spelling, threshold } = options;
  const p0 = options.null ? options.p0 : 0;
  const isHmm = name !== 'joint-ibm1';
  const gold = name === 'joint-gold' ? context.learnFrom : undefined;
  const known = context.known ? [context.known] : [];

  const likeness = async (table: Table): Promise<Uint8Array> =>
    spelling > 0
      ? table.derived('likeness', (layout) => likenessOf(threads, layout))
      : new Uint8Array(0);

  async function floorsFor(table: Table): Promise<Partial<Lexicon>> {
    if (learnedFrom === undefined) return {};
    return startingFloors(
      learnedFrom === 'priors'
        ? [context.knownTokens(table, 'given'), context.knownTokens(table, 'generated')]
        : (await tokenCounts(context, learnedFrom, table)).ever,
    );
  }

  /** Without jumps, tokens choose independently. */
  const jumpsOf = (parameters: Parameters): Float32Array[] =>
    SIDES.map((side) => (isHmm ? parameters.jumps[side] : new Float32Array(0)) as Float32Array);

  function addKeys(parameters: Parameters): void {
    const [{ name, layout }] = tables;
    parameters[name] = { ...parameters[name], ...keysOf(layout) };
  }

  function reading(parameters: Parameters): PassTable[] {
    const [jumps0, jumps1] = jumpsOf(parameters);
    const shared = { jumps0, jumps1, ...parameters.classifier };
    return tables.map((table, v) =>
      table.reading({ ...parameters[table.name], ...(v === 0 && shared) }),
    );
  }

  return {
    name,
    iterations,
    sample,

    async begin(previous) {
      const parameters = { ...previous };
      for (const table of tables) {
        const before = previous[table.name] as Lexicon | undefined;
        const lexicon = await startingLexicon(threads, table.shape, await tokensOf(table), before);
        parameters[table.name] = { ...lexicon, ...(await floorsFor(table)) };
      }
      const jumps = (side: number): Float32Array =>
        'jumps' in previous ? new Float32Array(previous.jumps[side]) : startingJumps(CLASSES);
      parameters.jumps = { 0: jumps(0), 1: jumps(1) };
      if (!gold) return parameters;
      addKeys(parameters);
      const gathering = passOf(gatherEvidence, { grows, p0 }, reading(parameters));
      parameters.classifier = await learnClassifier(context, gold, gathering, threshold);
      return parameters;
    },

    learned: gold && learnedIn,

    eStep(parameters) {
      const sums: Record<string, number> = { logLikelihoods: SIDES.length };
      for (const side of SIDES) {
        sums[`jumps${side}`] = jumpsOf(parameters)[side].length;
        tables.forEach(
          ({ name }, v) => (sums[`nulls${v}${side}`] = parameters[name][`nulls${side}`].length),
        );
      }
      const pass = passOf(countJoint, { p0, leastCount }, reading(parameters));
      const links = gold ? [...known, sharedLinks(gold)] : known;
      return [{ ...pass, links, counts: !grows, sums }];
    },

    logLikelihoods: ({ sums }) => ({
      forward: sums.logLikelihoods[1],
      reverse: sums.logLikelihoods[0],
    }),

    async mStep(parameters, { counts, sums }) {
      for (const side of isHmm ? SIDES : []) {
        updateJumps(
          jumpsOf(parameters)[side],
          sums[`jumps${side}`],
          options.wordJumps,
          context.newShare,
        );
      }
      const changes = tables.map(async (table, v) => {
        const counted = { pairs: counts[v], nulls: SIDES.map((side) => sums[`nulls${v}${side}`]) };
        const facts = {
          ...options,
          likeness: await likeness(table),
          tokens: await tokensOf(table),
        };
        const lexicon = (parameters[table.name] = withoutFloors(parameters[table.name] as Lexicon));
        return updateLexicon(threads, table.layout, lexicon, counted, facts);
      });
      return Math.max(...(await Promise.all(changes)));
    },

    decoder(parameters, decoding, withScores, merging) {
      const { symmetrize, threshold } = { ...options, ...merging } as JointOptions;
      const merge = decoding === 'both' ? symmetrize : decoding;
      const settings = { grows, p0, merge, threshold, withScores };
      return { ...passOf(decodeJoint, settings, reading(parameters)), links: known };
    },

    async guessUnseen(parameters) {
      if ('classifier' in parameters) addKeys(parameters);
      for (const table of tables) {
        const lexicon = parameters[table.name] as Lexicon;
        guessFromSpelling(table.layout, lexicon, await likeness(table), options.punctuation);
      }
    },
  };
}
