import { basename, dirname } from 'node:path';
import { mention, UsageError } from '../../errors.js';

export type Languages = readonly [source: string, target: string];

const CODE = /^[a-z]{2,3}(-[a-z\d]{2,8})*$/i;

export function checkLanguages(given: unknown): Languages {
  const codes: unknown[] = Array.isArray(given) ? given : [];
  const [source, target] = codes.filter(
    (code): code is string => typeof code === 'string' && CODE.test(code),
  );
  if (codes.length === 2 && target) return [source, target];
  throw new UsageError(`${mention('languages')} must be two codes, such as en and pt-BR`);
}

/** From names such as `book.en.txt` and `book.fr.txt`, or `en/book.txt` and `fr/book.txt`. */
export function languagesNamedBy(
  ...paths: [source: string, target: string]
): Languages | undefined {
  const names = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  const [sources, targets] = paths.map((path) =>
    [basename(dirname(path)), ...basename(path).split(/[._]/)].filter(
      (part) =>
        /^[a-z]{2}(-([a-zA-Z]{2}|[A-Z][a-z]{3}))?$/.test(part) && names.of(part.slice(0, 2)),
    ),
  );
  const source = sources.findLast((code) => !targets.includes(code));
  const target = targets.findLast((code) => !sources.includes(code));
  return source && target ? [source, target] : undefined;
}
