// What leaves the library passes through here, so that it names options and not flags.
import { LexalignError, spell } from '../errors.js';
import { explainMemory } from '../runtime/files/out-of-memory.js';

export function throwRespelled(thrown: unknown): never {
  const error = explainMemory(thrown);
  if (error instanceof LexalignError) error.spellForLibrary();
  throw error;
}

export function respelled<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    return throwRespelled(error);
  }
}

export function withRespelledWarnings<Options extends { onWarning?: (message: string) => void }>(
  options: Options,
): Options {
  const { onWarning } = options;
  return {
    ...options,
    onWarning: onWarning && ((message) => onWarning(spell(message, 'library'))),
  };
}
