/** An address in the module's memory. */
type Pointer = number;

/** The functions that assembly/index.ts exports. Their comments are there. */
export interface AssemblyExports {
  allocate: (bytes: number) => Pointer;
  newArray: (length: number) => Pointer;
  freeAll: () => void;
  exp: (x: number) => number;
  expDigammaAll: (values: Pointer, length: number) => void;
  narrowAll: (counts: Pointer, extra: number, numerators: Pointer, length: number) => void;
  divideAll: (
    numerators: Pointer,
    columns: Pointer,
    denominators: Pointer,
    least: number,
    t: Pointer,
    length: number,
  ) => number;
  addEach: (totals: Pointer, values: Pointer, length: number) => void;
  addByColumn: (
    counts: Pointer,
    columns: Pointer,
    length: number,
    extra: number,
    totals: Pointer,
  ) => void;
  addToSum: (sum: number, counts: Pointer, length: number) => number;
  prepareSpelling: (...arrays: Pointer[]) => void;
  compareRow: (
    word: Pointer,
    length: number,
    letters: number,
    columns: Pointer,
    count: number,
    likeness: Pointer,
  ) => void;
  prepareLifts: (total: number, spelling: number, least: number, ...arrays: Pointer[]) => void;
  liftAll: (start: number, length: number, ...arrays: Pointer[]) => number;
  log: (x: number) => number;
  takeRoots: (values: Pointer, length: number, n: number, asLogs: boolean) => void;
  raiseAll: (values: Pointer, exponents: Pointer, length: number) => void;
  raiseAllTo: (values: Pointer, exponent: number, length: number) => void;
  multiplyAll: (values: Pointer, factors: Pointer, length: number) => void;
  prepareMerge: (givenCount: number, sliceCount: number, rankBytes: number) => void;
  addSliceToMerge: (rows: number, ...arrays: Pointer[]) => void;
  mergeRows: (from: number, to: number, firstRow: number, ...arrays: Pointer[]) => number;
  describeSentences: (count: number, ...arrays: Pointer[]) => Pointer;
  usePartition: (longest: number, sentences: number, ...arrays: Pointer[]) => void;
  greatestOf: (values: Pointer, count: number) => number;
  numberWords: (
    tokens: Pointer,
    count: number,
    numbers: Pointer,
    greatest: number,
    words: Pointer,
    ids: Pointer,
  ) => number;
  countOccurrences: (words: Pointer, count: number, starts: Pointer, distinct: number) => void;
  sortSentences: (count: number, ...arrays: Pointer[]) => number;
  listOccurrences: (from: number, to: number, ...arrays: Pointer[]) => void;
  cellCount: () => number;
  listRows: (from: number, to: number, ...arrays: Pointer[]) => void;
  useSentenceOffsets: (offsets: Pointer) => void;
  usePrior: (kind: number, nullWeight: number, lambda: number, positions: Pointer) => void;
  useDiagonalSums: (lambda: number) => void;
  diagonalZ: (j: number, l: number, m: number) => number;
  diagonalSlope: () => number;
  addExpectedFeatures: (
    sum: number,
    l: number,
    m: number,
    weights: Pointer,
    swapped: boolean,
  ) => number;
  useScoring: (positionalAlpha: boolean, positionalBeta: boolean, leastBeta: number) => void;
  prepareDiagonalRows: () => void;
  usePositionCounts: (kind: number, room: Pointer) => void;
  totalDistance: () => number;
  prepareValues: (values: Pointer, length: number) => void;
  countRows: (
    from: number,
    to: number,
    sum: number,
    values: Pointer,
    t: Pointer,
    counts: Pointer,
    epsilon: number,
  ) => number;
  chooseInRows: (from: number, to: number, values: Pointer, t: Pointer, choices: Pointer) => void;
  posteriorsOfRows: (
    from: number,
    to: number,
    values: Pointer,
    t: Pointer,
    epsilon: number,
    out: Pointer,
  ) => void;
  linksOfChoices: (
    from: number,
    to: number,
    tokenStarts: Pointer,
    choices: Pointer,
    targetChooses: boolean,
    ...out: Pointer[]
  ) => void;
  formatLines: (
    from: number,
    to: number,
    starts: Pointer,
    links: Pointer,
    swapped: boolean,
    text: Pointer,
  ) => Pointer;
  prepareSymmetrize: (positions: number, mostLinks: number) => void;
  symmetrizeLines: (from: number, to: number, heuristic: number, ...arrays: Pointer[]) => void;
  useCells: (room: Pointer, offsets: Pointer) => void;
  spreadToCells: (
    from: number,
    to: number,
    values: Pointer,
    dense: Pointer,
    multiply: boolean,
  ) => void;
  collectFromCells: (from: number, to: number, values: Pointer, counts: Pointer) => void;
  prepareGroups: (largestMatrix: number) => void;
  prepareTokens: (longest: number) => void;
  prepareJumps: (longest: number) => void;
  updateJumps: (
    jumps: Pointer,
    counts: Pointer,
    classes: number,
    byClass: boolean,
    step: number,
  ) => void;
  prepareForwardBackward: (longest: number, largestMatrix: number) => void;
  useClasses: (side0: Pointer, side1: Pointer, classes: number) => void;
  loadGroup: (group: Pointer) => void;
  independentPosteriors: (side: number, p0: number, nulls: Pointer, logs: Pointer) => void;
  forwardBackward: (side: number, p0: number, ...arrays: Pointer[]) => void;
  storeGroup: (merge: number) => void;
  chooseInGroup: (side: number, nulls: Pointer, choices: Pointer) => void;
  useLinkList: (links: Pointer, spans: Pointer) => void;
  listLinks: (threshold: number) => void;
}
