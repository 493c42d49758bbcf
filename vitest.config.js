import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These need Chromium, and root with the programs that .ci/run installs. `npm test` needs nothing. */
const BROWSER = 'test/browser/**/*.test.js';
const HOSTS = 'test/cluster/hosts/*.test.js';

/** This installs the package from the registry's dependencies, twice. */
const PACKAGE = 'test/package/*.test.js';

/** This downloads a small encoder, and needs its runtime. */
const HUB = 'test/encoder/real.test.js';

/** Every benchmark at a toy size. These need GNU time. */
const BENCH = 'test/bench/*.test.js';

/** These start many processes, or read real corpora, and so are slow. */
const CLUSTER = 'test/{cluster/*,docs/commands}.test.js';
const CORPORA = 'test/corpora/*.test.js';

/** These need only bash, but would take `npm test` past three minutes on 2 cores. */
const SLOW =
  'test/{cli/address-space,cli/learn-from,cli/limits,models/sample,corpus/rare-words}.test.js';

const project = (name, include, exclude = []) => ({
  test: {
    name,
    include: [include],
    exclude,
    setupFiles: ['test/support/seed.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});

export default defineConfig({
  test: {
    globalSetup: ['test/support/programs.js'],
    // Most tests wait for other processes, so vitest need not spare a core.
    maxWorkers: Math.max(2, availableParallelism()),
    projects: [
      project('main', 'test/**/*.test.js', [
        BROWSER,
        HOSTS,
        PACKAGE,
        HUB,
        BENCH,
        CLUSTER,
        CORPORA,
        SLOW,
      ]),
      project('slow', SLOW),
      project('cluster', CLUSTER),
      project('corpora', CORPORA),
      project('package', PACKAGE),
      project('browser', BROWSER),
      project('hub', HUB),
      project('bench', BENCH),
      project('hosts', HOSTS),
    ],
  },
});
