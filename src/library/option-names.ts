// Messages are written with flags. What leaves the library passes through here, and names options.
import { INPUT_FORMATS } from '../corpus/layout/layout.js';
import { LINKS_OVER } from '../corpus/tokenize.js';
import { LexalignError } from '../errors.js';
import { explainMemory } from '../files/out-of-memory.js';
import { MODEL_OPTION, MODELS } from '../models/registry.js';

/** Where the library has another way, and not just another name. */
const PHRASES: [RegExp, string][] = [
  [/ with -i\b/, ' as { input }'],
  [/ with -s and -t\b/, ' as { source, target }'],
  [/ -i - /, " { input: '-' } "],
  [/ --columns A,B/, ' columns: [A, B]'],
  [/; align --/, '; --'],
  // Advice that only a command can follow.
  [/; --gold-(base|order) [^;.]*/, '; give links from 0, source first'],
];

/** What is in quotes is the user's own text. A flag may have its value after it. */
const FLAG = /"(?:[^"\\\n]|\\.)*"|(?<![^\s(])--([a-z][a-z\d-]*)(?![\w/-]|\.\w)(?: (\w[\w-]*))?/g;
const NODE_FLAG = /^disable-wasm-/;

function choicesOf(name: string): readonly string[] {
  const own = { model: MODEL_OPTION.choices, inputFormat: INPUT_FORMATS, linksOver: LINKS_OVER };
  const ofModels = MODELS.flatMap(({ options }) =>
    name in options ? (options[name].choices ?? []) : [],
  );
  return own[name as keyof typeof own] ?? ofModels;
}

/** `--model ibm1 does not use --max-length` becomes `model: 'ibm1' does not use maxLength`. */
function respell(message: string): string {
  const reworded = PHRASES.reduce((text, [from, to]) => text.replace(from, to), message);
  return reworded.replace(FLAG, (all, flag?: string, next?: string) => {
    if (flag === undefined || NODE_FLAG.test(flag)) return all;
    const name = flag.replace(/^no-/, '').replace(/-(.)/g, (_, c: string) => c.toUpperCase());
    const option = flag.startsWith('no-') ? `${name}: false` : name;
    if (next === undefined) return option;
    if (choicesOf(name).includes(next)) return `${name}: '${next}'`;
    return /^\d/.test(next) ? `${name}: ${next}` : `${option} ${next}`;
  });
}

export function throwRespelled(thrown: unknown): never {
  const error = explainMemory(thrown);
  if (error instanceof LexalignError) {
    const message = respell(error.message);
    error.stack = error.stack?.replace(error.message, () => message);
    error.message = message;
  }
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
  return { ...options, onWarning: onWarning && ((message) => onWarning(respell(message))) };
}
