export type Chunks = AsyncIterable<Buffer, void>;

/** Reads until `enough` holds or the input ends. `rest` is all that follows the head. */
export async function takeHead(
  chunks: Chunks,
  enough: (head: Buffer) => boolean,
): Promise<{ head: Buffer; rest: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (!enough(head)) {
    const next = await iterator.next();
    if (next.done) break;
    head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
  }
  return { head, rest: { [Symbol.asyncIterator]: () => iterator } };
}

export async function* rejoin(head: Buffer, rest: Chunks): AsyncGenerator<Buffer, void> {
  try {
    yield head;
    yield* rest;
  } finally {
    await rest[Symbol.asyncIterator]().return?.();
  }
}
