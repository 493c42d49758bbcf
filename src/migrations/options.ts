// Options that a model gained after its first release, and that changed what it does by default.
import type { ModelOptions } from '../training/common-options.js';
import { resolveOptions } from '../models/registry.js';
import type { OptionValue } from '../runtime/options/option.js';

/** By model: the values that were in effect before these options existed. */
const EARLIER: Partial<Record<string, Record<string, OptionValue>>> = {
  joint: { scriptRules: false, punctuation: 1, nullPower: 1 },
};

export function earlierOptions(model: unknown): Record<string, OptionValue> {
  return { ...EARLIER[String(model)] };
}

/** Checks options that any release has stored, and gives them the meaning that they had then. */
export function resolveStored(stored: Readonly<Record<string, unknown>>): ModelOptions {
  return resolveOptions({ ...earlierOptions(stored.model), ...stored });
}

/** The options as the earliest release that had their values wrote them. A sweep's folder names its runs by this. */
export function storedForm(options: ModelOptions): ModelOptions {
  const earlier = earlierOptions(options.model);
  const entries = Object.entries(options).filter(([name, value]) => value !== earlier[name]);
  return Object.fromEntries(entries) as ModelOptions;
}
