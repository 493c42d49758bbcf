import type { Arrays } from '../arrays/arrays.js';
import { readBlock, reusableBuffer, type Allocate } from '../arrays/block.js';
import type { Kernel, Task } from '../kernels/kernel.js';
import { MODELS } from '../models/registry.js';
import { TABLE_KERNELS } from '../table/kernels.js';
import { projectRange } from '../table/project.js';

const KERNELS = new Map<string, Kernel>(
  [...TABLE_KERNELS, projectRange, ...MODELS.flatMap((model) => model.kernels)].map((kernel) => [
    kernel.name,
    kernel,
  ]),
);

/** The next task overwrites these, so a kernel must copy what it returns from a block. */
const blockBuffers: Allocate[] = [];

export function execute<Out extends Arrays>(task: Task<Out>): Out {
  const { kernel: name, settings, blocks, inputs, places = [] } = task;
  const kernel = KERNELS.get(name);
  if (!kernel) throw new Error(`there is no kernel named ${name}`);
  const held = blocks.map((block, k) => readBlock(block, (blockBuffers[k] ??= reusableBuffer())));
  const arrays = Object.assign({}, ...held, inputs) as never;
  return kernel.run(settings as never, arrays, held, places) as Out;
}
