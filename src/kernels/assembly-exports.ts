/** An address in the module's memory. */
type Pointer = number;

/** The functions that assembly/index.ts exports. Their comments are there. */
export interface AssemblyExports {
  allocate: (bytes: number) => Pointer;
  freeAll: () => void;
  exp: (x: number) => number;
  log: (x: number) => number;
  raiseAll: (values: Pointer, exponents: Pointer, length: number) => void;
  multiplyAll: (values: Pointer, factors: Pointer, length: number) => void;
  usePartition: (rows: number, givens: number, longest: number, ...arrays: Pointer[]) => void;
  useScoring: (
    withNull: boolean,
    positionalAlpha: boolean,
    positionalBeta: boolean,
    lambda: number,
    leastBeta: number,
  ) => void;
  countLinks: (values: Pointer) => number;
  chooseLinks: (values: Pointer, choices: Pointer) => void;
}
