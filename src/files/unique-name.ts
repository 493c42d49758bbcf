/** A name that no other process will pick. It is no secret: node:crypto is slow to load. */
export function uniqueName(): string {
  return [Date.now(), process.pid, Math.floor(Math.random() * 2 ** 52)]
    .map((part) => part.toString(36))
    .join('');
}
