import { UsageError } from '../errors.js';
import { idleCommonOptions } from './common-options.js';
import { convex } from './convex.js';
import { ibm1 } from './ibm1.js';
import type { Model, ModelOptions } from './model.js';
import { choiceOption, flagOf, parseOption } from './option.js';

export const MODELS: readonly Model[] = [ibm1, convex];

export const MODEL_OPTION = choiceOption(
  'the alignment model',
  MODELS.map((model) => model.name),
  convex.name,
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
  return { model: model.name, ...Object.fromEntries(resolved) } as ModelOptions;
}

/** The options that cannot change the result under these settings. */
export function idleOptions(options: ModelOptions): string[] {
  return [
    ...idleCommonOptions(options),
    ...(modelNamed(options.model).idleOptions?.(options) ?? []),
  ];
}
