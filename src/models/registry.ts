import { idleCommonOptions } from '../training/common-options.js';
import type { Model, ModelOptions } from '../training/model.js';
import type { RunFacts, StagePlan } from '../training/stage.js';
import { mention, UsageError } from '../errors.js';
import type { OptionTable, ValuesOf } from '../runtime/options/option.js';
import {
  choiceOption,
  noEffectWarning,
  parseOption,
  parseOptions,
} from '../runtime/options/option.js';
import { ibm3, ibm4 } from './fertility/fertility.js';
import { hmm } from './hmm/hmm.js';
import { convex } from './independent/convex.js';
import { diagonal } from './independent/diagonal.js';
import { ibm1 } from './independent/ibm1.js';
import { ibm2 } from './independent/ibm2.js';
import { loglinear } from './independent/loglinear.js';
import { joint } from './joint/joint.js';

const DEFINITIONS = [ibm1, convex, diagonal, ibm2, loglinear, hmm, ibm3, ibm4, joint] as const;

export const MODELS: readonly Model[] = DEFINITIONS;

type ChoiceOf<Definition> = Definition extends {
  name: infer Name;
  options: infer Table extends OptionTable;
}
  ? { model: Name } & Partial<ValuesOf<Table>>
  : never;

/** A model's name with any of its options, or just options of the default model. */
export type ModelChoice = ChoiceOf<(typeof DEFINITIONS)[number]> | Partial<ChoiceOf<typeof joint>>;

export const MODEL_OPTION = choiceOption(
  'the alignment model',
  MODELS.map((model) => model.name),
  joint.name,
);

export function modelNamed(name: unknown): Model {
  const checked = parseOption('model', MODEL_OPTION, name);
  return MODELS.filter((model) => model.name === checked)[0];
}

/** Checks options from flags, JSON or the wire, and fills in the model's defaults. */
export function resolveOptions(given: Readonly<Record<string, unknown>>): ModelOptions {
  const { model: modelName, ...values } = given;
  const model = modelNamed(modelName);
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined || Object.hasOwn(model.options, name)) continue;
    const users = MODELS.filter((other) => Object.hasOwn(other.options, name));
    if (users.length === 0) continue;
    throw new UsageError(
      `${mention('model', model.name)} does not use ${mention(name)}; it is an option of ` +
        users.map((user) => user.name).join(', '),
    );
  }
  const options = { model: model.name, ...parseOptions(model.options, values) } as ModelOptions;
  const conflict = model.conflict?.(options);
  if (conflict) throw new UsageError(conflict);
  return options;
}

/** A run's stages, as far as its options and `facts` tell them. */
export function scheduleOf(options: ModelOptions, facts: RunFacts = { pairs: 0 }): StagePlan[] {
  return modelNamed(options.model).schedule(options, facts);
}

export function plannedUpdates(options: ModelOptions): number {
  return scheduleOf(options).reduce((sum, { iterations }) => sum + iterations, 0);
}

/** The options that cannot change the result under these settings. */
export function idleOptions(options: ModelOptions): string[] {
  return [
    ...idleCommonOptions(options),
    ...(modelNamed(options.model).idleOptions?.(options) ?? []),
  ];
}

/** A saved model has had its start. */
const STARTING_OPTIONS = ['warmup', 'hmmIterations', 'ibm3Iterations', 'classes', 'init', 'seed'];

/** A user's options, laid over those of a `saved` model. It warns of any that have no effect. */
export function optionsFor(
  given: Readonly<Record<string, unknown>>,
  saved?: ModelOptions,
  onWarning?: (message: string) => void,
): ModelOptions {
  if (saved && given.model !== undefined && given.model !== saved.model) {
    throw new UsageError(`the saved model is ${mention('model', saved.model)}, and cannot change`);
  }
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  const options = resolveOptions({ ...saved, ...Object.fromEntries(defined) });
  const idle = [...idleOptions(options), ...(saved ? STARTING_OPTIONS : [])];
  for (const [name] of defined) if (idle.includes(name)) onWarning?.(noEffectWarning(name));
  return options;
}
