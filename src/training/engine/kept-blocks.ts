import type { Arrays } from '../../runtime/arrays/arrays.js';
import type { Block } from '../../runtime/arrays/block.js';
import type { BlockStore } from '../../runtime/arrays/block-store.js';

/** The blocks that a share works from. Those that it is given stay until the work in hand ends. */
export interface Blocks {
  /** One of the corpus's own blocks, which on a worker may first have to be fetched. */
  open<Contents extends Arrays>(block: Block<Contents>): Promise<Block<Contents>>;
  find<Contents extends Arrays>(id: string): Block<Contents> | undefined;
  keep<Contents extends Arrays>(id: string, contents: Contents): Block<Contents>;
}

/** Lends the blocks for one piece of work. A worker may drop them afterwards, to stay within its disk. */
export type KeptBlocks = <T>(work: (blocks: Blocks) => Promise<T>) => Promise<T>;

/** Keeps every block for as long as `store` is open. */
export function keptIn(store: BlockStore): KeptBlocks {
  const kept = new Map<string, Block<never>>();
  const blocks: Blocks = {
    open: (block) => Promise.resolve(block),
    find: (id) => kept.get(id),
    keep(id, contents) {
      const block = kept.get(id) ?? (store.put(contents) as Block<never>);
      kept.set(id, block);
      return block;
    },
  };
  return (work) => work(blocks);
}
