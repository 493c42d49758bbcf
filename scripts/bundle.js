// Node takes a millisecond or two for each module, in the command and again in each thread. So those
// two entry points are bundled, with commander, as CommonJS, which Node loads sooner. The library stays as tsc wrote it.
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { build } from 'rolldown';

/** What every run needs. The pool is left out, so that a small run does not load worker_threads. */
const CORE = /src[\\/](?!em[\\/]thread)(arrays|corpus|em|kernels|links|models|table)[\\/]/;
/** The first command, with all that it imports. */
const ALIGN = /cli[\\/](align|program)\.ts$/;

const { imports } = JSON.parse(readFileSync('package.json', 'utf8'));

const MADE_REQUIRE = /createRequire\(import\.meta\.url\)(\.resolve)?\(['"](#\w+|node:\w+)['"]\)/g;

/** Making a `require`, and looking up one of the package's `#names`, each load several of Node's modules. */
const requireDirectly = {
  name: 'require-directly',
  transform(code) {
    const direct = code.replace(MADE_REQUIRE, (_, pathOnly, name) => {
      if (!(name in imports)) return `require('${name}')`;
      const file = `require('node:path').join(__dirname, '../..', '${imports[name]}')`;
      return pathOnly ? file : `require(${file})`;
    });
    if (direct.includes('createRequire(')) return direct;
    return direct.replace(/import \{ createRequire \} from ['"]node:module['"];/, '');
  },
};

/** A module finds its neighbours from the place where tsc put it. Bundles lie two folders deep. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  transform(code, id) {
    const path = relative('.', id).replaceAll('\\', '/').replace(/ts$/, 'js');
    return code.replaceAll('import.meta.url', `new URL('../${path}', import.meta.url).href`);
  },
};

/** Commander would load the network's modules at every start, for a feature that no command uses. */
const spawnLazily = {
  name: 'spawn-lazily',
  transform: (code, id) =>
    /[\\/]commander[\\/]/.test(id)
      ? code.replace(/require\('node:child_process'\)/, '{ get spawn() { return $&.spawn; } }')
      : undefined,
};

export async function bundle() {
  rmSync('dist/bundle', { recursive: true, force: true });
  await build({
    input: { main: 'cli/main.ts', thread: 'src/em/thread.ts' },
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && id !== 'commander',
    platform: 'node',
    plugins: [requireDirectly, keepModuleUrls, spawnLazily],
    output: {
      dir: 'dist/bundle',
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      codeSplitting: {
        groups: [
          { name: 'core', test: CORE },
          { name: 'align', test: ALIGN },
        ],
      },
    },
  });
  copyFileSync('node_modules/commander/LICENSE', 'dist/bundle/commander.LICENSE');
}
