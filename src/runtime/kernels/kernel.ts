/**
 * A function of plain data and typed arrays, which any thread on any machine finds by its name.
 */
export interface Kernel<Settings = never, In = never, Out = unknown> {
  readonly name: string;
  readonly compute: (settings: Settings, inputs: In) => Out;
}

const KERNELS = new Map<string, Kernel>();

/** A thread knows the kernels of the modules that src/thread.ts imports. */
export function defineKernel<Settings, In, Out>(
  name: string,
  compute: (settings: Settings, inputs: In) => Out,
): Kernel<Settings, In, Out> {
  const kernel = { name, compute };
  KERNELS.set(name, kernel);
  return kernel;
}

export function callKernel(name: string, settings: unknown, inputs: unknown): unknown {
  const kernel = KERNELS.get(name);
  if (!kernel) throw new Error(`there is no kernel named ${name}`);
  return kernel.compute(settings as never, inputs as never);
}
