// Two HMMs, one per direction, trained to agree: both take their counts from the product of their
// posteriors (Liang, Taskar and Klein 2006). A Model 1 of the same kind comes first.
import type { Arrays } from '../../runtime/arrays/arrays.js';
import type { Context } from '../../training/context.js';
import type { Model } from '../../training/model.js';
import type { Parameters, Part, Stage } from '../../training/stage.js';
import type { Table } from '../../training/table.js';
import { passOf, type Pass, type PassTable } from '../../training/engine/engine.js';
import { sharedLinks } from '../../text/links/gold-lines.js';
import { ROLES, viewName } from '../../table/view.js';
import { Memo } from '../../runtime/threads/memo.js';
import { jumpsFit, startingJumps, updateJumps } from '../hmm/jumps.js';
import { FEATURES } from './classifier.js';
import type { EncodedLines, Lexicon, Settings, View } from './e-step.js';
import { countJoint, decodeJoint, gatherEvidence, SIDES } from './e-step.js';
import { learnClassifier } from './learn-from-gold.js';
import {
  CLASSES,
  LIFTS,
  startingFloors,
  startingLexicon,
  tokenCounts,
  withoutFloors,
  type TokenCounts,
} from './lexicon.js';
import { JOINT_OPTIONS, settle, viewsOf, type JointOptions } from './options.js';
import { coveringOf, scheduleOf, type JointPlan } from './schedule.js';
import { keysOf, likenessOf, spellingOf } from './spelling.js';
import { guessLifts } from './unseen-words.js';
import { updateLexicon } from './update-lexicon.js';

export const joint: Model<typeof JOINT_OPTIONS, 'joint'> = {
  name: 'joint',
  summary: 'two HMMs trained to agree; the most accurate',
  options: JOINT_OPTIONS,
  format: LIFTS,
  takesLinks: true,
  idleOptions: (options) => [
    ...(options.direction === 'both' && options.symmetrize === 'posterior' ? [] : ['threshold']),
    ...(options.null ? [] : ['p0']),
  ],
  covering: coveringOf,
  settle,
  views: viewsOf,
  schedule: scheduleOf,
  stage: jointStage,

  decode(options, { stage, parameters, withScores, cosines }, slices) {
    const { direction, symmetrize, threshold } = options;
    const merge = direction === 'both' ? symmetrize : direction;
    const weights = (parameters as Partial<Parameters>).classifier?.weights as
      Float32Array | undefined;
    const settings = settingsOf(stage, options, parameters);
    const [first, ...others] = slices as View[];
    // The classifier knows a word by its stem and its ending, which an unseen word has too.
    const keys = weights && first.unseen && keysOf(first.unseen.map(({ words }) => words()));
    return decodeJoint({ settings, merge, threshold, weights, withScores }, [
      { ...first, ...keys, cosines },
      ...others,
    ]);
  },

  fits(options, parameters) {
    const { jumps, classifier } = parameters as Partial<Parameters>;
    const lexicons = viewsOf(options).map((view) => parameters[viewName(view)]);
    const has = (arrays: Arrays, ...names: string[]): boolean =>
      names.every((name) => SIDES.every((side) => `${name}${side}` in arrays));
    const classifierFits = ({ validation, weights }: Partial<Arrays>): boolean =>
      validation?.length === 3 &&
      (!weights || weights.length === FEATURES) &&
      has(lexicons[0], 'stems', 'endings');
    return (
      lexicons.every((own) => 'lifts' in own && has(own, 'frequency', 'linked', 'nulls')) &&
      SIDES.every((side) => jumpsFit(CLASSES, jumps?.[side], lexicons[0][`classes${side}`])) &&
      (!classifier || classifierFits(classifier))
    );
  },
};

/** Model 1 has no jumps: its tokens choose independently. */
function settingsOf(stage: string, options: JointOptions, { jumps }: Parameters): Settings {
  return {
    p0: options.null ? options.p0 : 0,
    guessing: { spelling: options.spelling, punctuation: options.punctuation },
    jumps: SIDES.map((side) =>
      stage === 'joint-ibm1' ? new Float32Array(0) : (jumps[side] as Float32Array),
    ),
  };
}

function jointStage(plan: JointPlan, options: JointOptions, context: Context): Stage {
  const { threads, tables } = context;
  const gold = plan.usesGold ? context.learnFrom : undefined;
  const counted = new Memo<Table, TokenCounts>();
  const tokensOf = (table: Table): Promise<TokenCounts> =>
    counted.get(table, async () => tokenCounts(context, await context.text(plan.sample), table));
  const likeness = async (table: Table): Promise<Uint8Array> =>
    options.spelling > 0
      ? table.derived('likeness', (layout) => likenessOf(threads, layout))
      : new Uint8Array(0);
  const reading = (parameters: Parameters): PassTable[] =>
    tables.map((table) => table.reading(parameters[table.name]));

  async function beginLexicon(table: Table, before?: Lexicon): Promise<Lexicon> {
    const { shape, given, generated } = table.layout;
    if (before && context.base && !gold) {
      const spelled = [given, generated].map(spellingOf);
      guessLifts(shape, spelled, before, await likeness(table), options.punctuation);
    }
    const lexicon = await startingLexicon(threads, shape, await tokensOf(table), before);
    if (plan.learnedFrom === undefined) return lexicon;
    const tokens =
      plan.learnedFrom === 0
        ? ROLES.map((role) => context.knownTokens(table, role))
        : (await tokenCounts(context, await context.text(plan.learnedFrom), table)).ever;
    return { ...lexicon, ...startingFloors(tokens) };
  }

  return {
    async begin(previous) {
      const parameters = { ...previous };
      for (const table of tables) {
        parameters[table.name] = await beginLexicon(table, previous[table.name] as Lexicon);
      }
      const jumps = (side: number): Float32Array =>
        'jumps' in previous ? new Float32Array(previous.jumps[side]) : startingJumps(CLASSES);
      parameters.jumps = { 0: jumps(0), 1: jumps(1) };

      if (gold || 'classifier' in parameters) {
        const [{ name, layout }] = tables;
        const keys = keysOf(ROLES.map((role) => layout[role].toArrays()));
        parameters[name] = { ...parameters[name], ...keys };
      }
      if (gold) {
        const settings = settingsOf(plan.name, options, parameters);
        const gathering = (encoded?: EncodedLines): Pass =>
          passOf(gatherEvidence, { settings, encoded }, reading(parameters));
        parameters.classifier = await learnClassifier(context, gold, gathering, options.threshold);
      }
      return parameters;
    },

    parts(parameters) {
      const settings = settingsOf(plan.name, options, parameters);
      const sums: Record<string, number> = { logLikelihoods: SIDES.length };
      for (const side of SIDES) {
        sums[`jumps${side}`] = settings.jumps[side].length;
        tables.forEach(({ name }, v) => {
          sums[`nulls${v}${side}`] = parameters[name][`nulls${side}`].length;
        });
      }
      const counting = { settings, leastCount: plan.leastCount };
      const links = [context.known ?? [], gold ? sharedLinks(gold) : []].flat();
      const part: Part = {
        tables,
        eStep: { ...passOf(countJoint, counting, reading(parameters)), links, counts: false, sums },
        logLikelihoods: ({ logLikelihoods: [reverse, forward] }) => ({ forward, reverse }),
        async mStep(counts, found) {
          settings.jumps.forEach((jumps, side) => {
            if (jumps.length === 0) return;
            updateJumps(jumps, found[`jumps${side}`], options.wordJumps, context.newFraction);
          });
          const changes = tables.map(async (table, v) => {
            const nulls = SIDES.map((side) => found[`nulls${v}${side}`]);
            const facts = {
              ...options,
              likeness: await likeness(table),
              tokens: await tokensOf(table),
            };
            const lexicon = withoutFloors(parameters[table.name] as Lexicon);
            parameters[table.name] = lexicon;
            return updateLexicon(
              threads,
              table.layout,
              lexicon,
              { pairs: counts[v], nulls },
              facts,
            );
          });
          return Math.max(...(await Promise.all(changes)));
        },
      };
      return [part];
    },
  };
}
