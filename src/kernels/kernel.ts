import type { Arrays } from '../arrays/arrays.js';
import type { Block } from '../arrays/block.js';
import type { Place } from '../arrays/place.js';

/**
 * A pure function of one partition, which any thread on any machine can run. Its settings are JSON,
 * and its arrays are those of its task's blocks and inputs together. It may overwrite a table's slice.
 * Where blocks have arrays of the same name, it finds each one's in `blocks`.
 */
export interface Kernel<Settings = never, In extends Arrays = never, Out extends Arrays = Arrays> {
  readonly name: string;
  readonly run: (settings: Settings, arrays: In, blocks: Arrays[], places: readonly Place[]) => Out;
}

export function defineKernel<Settings, In extends Arrays, Out extends Arrays>(
  name: string,
  run: Kernel<Settings, In, Out>['run'],
): Kernel<Settings, In, Out> {
  return { name, run };
}

export interface Task<Out extends Arrays = Arrays> {
  readonly kernel: string;
  readonly settings: unknown;
  /** What stays the same from one iteration to the next, so that a worker can keep it. */
  readonly blocks: readonly Block[];
  /** What changes, such as a table's slice. A large array should be a shared one. */
  readonly inputs: Arrays;
  /** Stored bytes that it reads and writes in part. They never travel to another machine. */
  readonly places?: readonly Place[];
  /** Never set: it only carries the type. */
  readonly result?: Out;
}

/** A call of `kernel`. What `blocks` do not hold, `inputs` must supply. */
export function task<Settings, In extends Arrays, Out extends Arrays, Held extends Arrays>(
  kernel: Kernel<Settings, In, Out>,
  settings: Settings,
  blocks: Block<Held> | Block<Held>[],
  inputs: Omit<In, keyof Held>,
): Task<Out> {
  return { kernel: kernel.name, settings, blocks: [blocks].flat(), inputs };
}
