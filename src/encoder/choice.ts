// Names an encoder. Nothing here loads one, so any module may import it.
import type { Arrays } from '../runtime/arrays/arrays.js';
import { mention, UsageError } from '../errors.js';

/** Plain data, by which any process finds the same encoder. */
export interface EncoderChoice {
  /** `OWNER/MODEL@COMMIT`, or a folder's whole path. */
  readonly name: string;
  /** The SHA-256 of its weights, which tells encoders apart wherever they lie. */
  readonly digest: string;
}

/** Stands for the cosine of two words where the encoder cannot read one of them. */
export const UNREAD = -2;

/** What a long piece of encoding needs of its caller. */
export interface EncodingHooks {
  /** The default is all cores. It changes no result. */
  threads?: number;
  signal?: AbortSignal;
  /** Hears how many more lines are done. */
  onLines?: (lines: number) => void;
}

/** The choice as a model's parameters can store it, which hold only numbers. */
export function asNumbers({ digest, name }: EncoderChoice): Uint32Array {
  const text = digest + name;
  return Uint32Array.from({ length: text.length }, (_, k) => text.charCodeAt(k));
}

function fromNumbers(numbers: Iterable<number>): EncoderChoice {
  const text = Array.from(numbers, (code) => String.fromCharCode(code)).join('');
  return { digest: text.slice(0, 64), name: text.slice(64).replace(/\p{Cc}/gu, '\ufffd') };
}

/** A classifier that learned from an encoder's evidence is of use with that encoder alone. */
export function checkEncoder(
  { parameters }: { parameters: Partial<Record<string, Partial<Arrays>>> },
  given?: EncoderChoice,
): void {
  const stored = parameters.classifier?.encoder;
  const own = stored && fromNumbers(stored);
  if (!own || own.digest === given?.digest) return;
  const cause = given ? `, and ${given.name} has other weights` : '';
  throw new UsageError(
    `the model learned from gold with an encoder${cause}; give ${mention('encoder', own.name)}`,
  );
}
