// Node takes about a millisecond for each module, in the command and again in each thread. So those
// entry points are bundled, as CommonJS, which loads sooner. The library stays as tsc wrote it.
import { chmodSync, rmSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

/** What must load without the kernels, for which `ulimit -v` may leave no room. */
const START =
  /[\\/](exit|errors|platform|machine-limits|out-of-memory|address-space|standard-streams)\.ts$/;
/** What every training and every thread needs. */
const CORE =
  /src[\\/](runtime[\\/](arrays|kernels|threads)|text|models|table|training)[\\/]|aligner[\\/](train|link-text|whole-shards)\.ts$/;
/** These layouts are loaded when a file needs them, since their packages take longer to load than all the rest. */
const RARE = /layout[\\/](xml-[\w-]+|po)\.ts$/;
/** The first command, with all that it imports. */
const ALIGN = /cli[\\/](align|program)\.ts$/;

export async function bundle() {
  rmSync('dist/bundle', { recursive: true, force: true });
  await build({
    input: {
      'cli/lexalign': 'cli/main.ts',
      'bundle/thread': 'src/thread.ts',
      'bundle/receiver': 'coordinator/workers/receiver-thread.ts',
    },
    // Only the command uses zod, and a small part of its 8 MB.
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && id !== 'zod',
    platform: 'node',
    output: {
      dir: 'dist',
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      entryFileNames: '[name].cjs',
      chunkFileNames: 'bundle/[name]-[hash].cjs',
      codeSplitting: {
        groups: [
          { name: 'start', test: START },
          { name: 'core', test: (id) => CORE.test(id) && !RARE.test(id) },
          { name: 'align', test: ALIGN },
        ],
      },
    },
  });
  chmodSync('dist/cli/lexalign.cjs', 0o755);
}
