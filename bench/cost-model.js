// What a run in place costs, from the sizes of its tables. docs/performance.md says how far it holds.

const ROLES = ['workers', 'workersMainThreads', 'coordinator', 'mainThread'];
/** By word of either side, to or from one worker: in each of joint's passes, and once in a run. */
const [WORD_BYTES_A_PASS, WORD_BYTES_A_RUN] = [30, { joint: 72, convex: 48 }];
/** A shard's word: its text and offset to the coordinator, and its id back. */
const SHARD_WORD_BYTES = 16;
const CONVEX_ITERATIONS = 5;

/** A size as a function of pairs: a power law between each two `[pairs, size]`, and past the ends. */
export function lawThrough(points) {
  return (pairs) => {
    const after = points.findIndex(([at]) => at >= pairs);
    const k = after < 0 ? points.length - 1 : Math.max(1, after);
    const [[x0, y0], [x1, y1]] = [points[k - 1], points[k]];
    return y0 * (pairs / x0) ** (Math.log(y1 / y0) / Math.log(x1 / x0));
  };
}

/** The pairs that each update of the default model sees. */
function updatesOf(pairs) {
  const sample = Math.min(100e3, Math.max(30e3, pairs / 32));
  return [sample, sample, sample, Math.min(pairs, Math.max(400e3, pairs / 8)), pairs];
}

/**
 * `laws` has the words of both sides, the word pairs that meet, and those that get into a growing
 * table, each by pairs. `sampleShares` has the share of its pairs that each update on the sample leaves.
 */
export function sizesOf(model, { laws, sampleShares }, { pairs, workers, shards }) {
  const [words, shareOf] = [
    laws.words(pairs),
    (lines) => laws.meeting(lines / workers) / laws.meeting(lines),
  ];
  let each = WORD_BYTES_A_RUN[model] * words;
  let entries, visits;
  if (model === 'convex') {
    // Keys once, then values out and counts back, and at last the whole model.
    entries = laws.meeting(pairs);
    each += (4 + 12 * CONVEX_ITERATIONS) * entries * shareOf(pairs) + 8 * entries;
    visits = pairs;
  } else {
    // The whole table out, and the share's counts back, both with their keys.
    const updates = updatesOf(pairs);
    const tables = updates.map((lines, k) =>
      k < sampleShares.length ? sampleShares[k] * laws.meeting(lines) : laws.growing(lines),
    );
    tables.forEach(
      (size, k) => (each += 8 * size + 12 * size * shareOf(updates[k]) + WORD_BYTES_A_PASS * words),
    );
    entries = tables.reduce((sum, size) => sum + size);
    visits = updates.reduce((sum, lines) => sum + lines, pairs);
  }
  return {
    bytes: workers * each + SHARD_WORD_BYTES * shards * laws.words(pairs / shards),
    entries,
    visits,
  };
}

/**
 * Each role's CPU time is a start-up, a part that follows the bytes, and a part that follows the pairs
 * visited or, on the coordinator, the tables. A tiny run gives the first, and two others the rest.
 */
export function calibrate(model, facts, tiny, [few, many]) {
  const startUp = (role, { workers }) =>
    role.startsWith('workers') ? (tiny[role] * workers) / tiny.setup.workers : tiny[role];
  const workOf = (role, setup) =>
    sizesOf(model, facts, setup)[role.startsWith('workers') ? 'visits' : 'entries'];
  return (setup) => {
    const { bytes } = sizesOf(model, facts, setup);
    const seconds = ROLES.map((role) => {
      const [low, high] = [few, many].map((run) => run[role] - startUp(role, run.setup));
      const perByte = Math.max(0, (high - low) / (many.bytes - few.bytes));
      const perWork = Math.max(0, low - perByte * few.bytes) / workOf(role, few.setup);
      return [role, startUp(role, setup) + perByte * bytes + perWork * workOf(role, setup)];
    });
    return { bytes, ...Object.fromEntries(seconds) };
  };
}

const [LINK_BYTES_A_SECOND, COORDINATOR_THREADS] = [1.25e9, 16];

/** Nothing is taken to overlap, and all of a worker's threads to be as fast as one alone. */
export function wallSeconds(
  { bytes, workers: all, workersMainThreads, coordinator, mainThread },
  { workers, threads },
) {
  const onWorkers = (all - workersMainThreads) / (workers * threads) + workersMainThreads / workers;
  return (
    onWorkers +
    mainThread +
    Math.max(0, coordinator - mainThread) / COORDINATOR_THREADS +
    bytes / LINK_BYTES_A_SECOND
  );
}
