import { createRequire } from 'node:module';

/** The path of a file in dist/. A module cannot go by its own path, which differs in the bundle. */
export function builtFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${name}`);
}

/** False in a program that has bundled the library, and so has no dist/. */
export function hasBuiltFile(name: string): boolean {
  try {
    builtFile(name);
    return true;
  } catch {
    return false;
  }
}
