/** A fault in the input or the surroundings. Its message alone tells the user what to fix. */
export class LexalignError extends Error {
  override name = 'LexalignError';
  /** The first option that the message names, as the library calls it. */
  readonly option: string | undefined;
  readonly #wording: string;

  constructor(wording: string, options?: ErrorOptions) {
    super(spell(wording, 'command'), options);
    this.#wording = wording;
    this.option = wording.split(FIELD).find((field, k) => k % 4 === 1 && field);
  }

  /** @internal The same fault, said of a place in the input, such as "corpus.txt, line 3". */
  at(place: string): LexalignError {
    return new LexalignError(`${place}: ${this.#wording}`);
  }

  /** @internal Has the message name options, and not flags. */
  spellForLibrary(): void {
    const message = spell(this.#wording, 'library');
    this.stack = this.stack?.replace(this.message, () => message);
    this.message = message;
  }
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

/** In an error or a warning, this sets off an option's name and its two spellings. No path has it, and `quote` escapes it. */
const FIELD = '\0';

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Names an option in an error or a warning, to be shown as `--max-length 9` or as `maxLength: 9`. */
export function mention(name: string, value?: string | number | false): string {
  if (value === undefined) return either(flagOf(name), name, name);
  const flag = value === false ? `--no-${flagOf(name).slice(2)}` : `${flagOf(name)} ${value}`;
  return either(flag, `${name}: ${typeof value === 'string' ? `'${value}'` : value}`, name);
}

/** For advice that differs between the command and the library. */
export function either(command: string, library: string, name = ''): string {
  return ['', name, command, library, ''].join(FIELD);
}

/** A warning passes through here on its way to the user. */
export function spell(wording: string, user: 'command' | 'library'): string {
  const own = user === 'command' ? 2 : 3;
  return wording
    .split(FIELD)
    .filter((_, k) => k % 4 === 0 || k % 4 === own)
    .join('');
}
