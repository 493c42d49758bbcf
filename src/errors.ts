/** A fault in the input or the surroundings. Its message alone tells the user what to fix. */
export class LexalignError extends Error {
  override name = 'LexalignError';
}

/** A wrong option, or a wrong combination of them. */
export class UsageError extends LexalignError {
  override name = 'UsageError';
}

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EFBIG: 'the file would be larger than the system allows (ulimit -f)',
  EDQUOT: 'the disk quota is used up',
};

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Rewords a system error, as in "cannot read corpus.txt: permission denied". */
export function fileError(action: string, path: string, error: unknown): LexalignError {
  if (error instanceof LexalignError) return error;
  const cause = CAUSES[errorCode(error) ?? ''] ?? errorMessage(error);
  return new LexalignError(`cannot ${action} ${path}: ${cause}`, { cause: error });
}

/** Quotes a piece of the user's text for a message: short, and with no control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** "1 line", "2,000 lines". */
export function plural(count: number, noun: string): string {
  const digits = String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  return `${digits} ${noun}${count === 1 ? '' : 's'}`;
}
