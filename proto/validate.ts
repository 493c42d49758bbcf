import type { z } from 'zod';
import { invalid } from './rpc-error.js';

/** Returns `value` as `schema` reads it, or names its first fault. */
export function validate<T>(what: string, schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw invalid(`${[what, ...path].join('.')} is not valid: ${message}`);
}
