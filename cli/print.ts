import { withOutput } from '../src/runtime/files/output.js';

/** Writes paragraphs to standard output. */
export function print(paragraphs: (string | undefined)[]): Promise<void> {
  const text = paragraphs.filter((paragraph) => paragraph !== undefined).join('\n\n');
  return withOutput('-', (output) => output.write(`${text}\n`));
}
