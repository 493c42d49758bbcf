import { UsageError } from '../errors.js';
import { idleCommonOptions } from './common-options.js';
import { convex } from './convex.js';
import { diagonal } from './diagonal.js';
import { hmm } from './hmm.js';
import { ibm1 } from './ibm1.js';
import { ibm2 } from './ibm2.js';
import { joint } from './joint/joint.js';
import { loglinear } from './loglinear.js';
import type { Model, ModelOptions } from './model.js';
import { choiceOption, flagOf, parseOption, type OptionTable, type ValuesOf } from './option.js';

const DEFINITIONS = [ibm1, convex, diagonal, ibm2, loglinear, hmm, joint] as const;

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
    if (users.length === 0) throw new UsageError(`there is no option named ${name}`);
    throw new UsageError(
      `--model ${model.name} does not use ${flagOf(name)}; it is an option of ` +
        users.map((user) => user.name).join(', '),
    );
  }
  const resolved = Object.entries(model.options).map(([name, option]) => [
    name,
    parseOption(name, option, values[name]),
  ]);
  const options = { model: model.name, ...Object.fromEntries(resolved) } as ModelOptions;
  const conflict = model.conflict?.(options);
  if (conflict) throw new UsageError(conflict);
  return options;
}

/** The options that cannot change the result under these settings. */
export function idleOptions(options: ModelOptions): string[] {
  return [
    ...idleCommonOptions(options),
    ...(modelNamed(options.model).idleOptions?.(options) ?? []),
  ];
}

/**
 * The options that end a run at its `iteration`, which counts the updates of all stages. Undefined
 * within a first stage, whose tables no run decodes with. It assumes that no stage converged early.
 */
export function optionsAtIteration(
  options: ModelOptions,
  iteration: number,
): ModelOptions | undefined {
  // A warm-up whose length follows the corpus is not known here.
  if ('warmup' in modelNamed(options.model).options && options.warmup === undefined)
    return undefined;
  const iterations = iteration - Number(options.warmup ?? 0);
  return iterations < 0 ? undefined : { ...options, iterations };
}
