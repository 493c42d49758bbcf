import { text } from 'node:stream/consumers';
import { errorMessage, UsageError } from '../../../errors.js';
import { readText } from '../../../runtime/files/input.js';
import type { Grid } from './grid.js';

/** Reads a JSON array with an object of options for each run. */
export function readRunsFile(path: string): Promise<Grid[]> {
  return readObjects(path, 'runs, as in [{"model": "convex", "beta": 0.8}]');
}

/** Names are spelled as in flags, or in camel case. */
export async function readObjects(path: string, expected: string): Promise<Grid[]> {
  const entries = parse(path, await text(readText(path)));
  if (!Array.isArray(entries) || entries.length === 0 || !entries.every(isObject)) {
    throw new UsageError(`${path} must list ${expected}`);
  }
  return entries.map((entry) =>
    Object.fromEntries(Object.entries(entry).map(([name, value]) => [camelCase(name), value])),
  );
}

function parse(path: string, json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw new UsageError(
      `${path} is not JSON: ${errorMessage(error).replace(/[\s\p{Cc}]+/gu, ' ')}`,
    );
  }
}

function isObject(value: unknown): value is Grid {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function camelCase(name: string): string {
  return name.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
}
