// Amounts of memory, as people write and read them.
const PREFIXES = 'kmgt';
const SIZE = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?)b?)?$/i;
/** A bare number from here on is bytes, as Kubernetes gives a container's limit. No machine has that many MiB. */
const LEAST_BARE_BYTES = 2 ** 24;

/** `2G` and `2GB` count in thousands, and `2Gi` and `2GiB` in 1,024s. A bare number is MiB. */
export function parseBytes(text: string): number | undefined {
  const match = SIZE.exec(text);
  if (!match) return undefined;
  const amount = Number(match[1]);
  const prefix = match.at(2)?.toLowerCase();
  if (!prefix) return Math.floor(amount < LEAST_BARE_BYTES ? amount * 2 ** 20 : amount);
  return Math.floor(amount * (match[3] ? 1024 : 1000) ** (PREFIXES.indexOf(prefix) + 1));
}

/** To three digits: "537 MB", "1.07 GB". */
export function formatBytes(bytes: number): string {
  const [unit, name] = bytes < 999.5e6 ? [1e6, 'MB'] : [1e9, 'GB'];
  return `${Number((bytes / unit).toPrecision(3))} ${name}`;
}
