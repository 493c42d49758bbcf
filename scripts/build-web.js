// Bundles `lexalign/web` into one file that imports nothing, so that any bundler or none will do.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { build } from 'rolldown';

const PACKAGES = /^(fflate|@noble\/hashes)\b/;
const NODE_GLOBAL = /(?<![\w.])(Buffer|process|SharedArrayBuffer|setImmediate|import\.meta)\b/;
const COMMENTS_AND_STRINGS = /\/\*.*?\*\/|\/\/[^\n]*|"[^"\n]*"/gs;

/** NAME.web.ts takes the place of NAME.ts. */
const webTwins = {
  name: 'web-twins',
  resolveId(id, importer) {
    if (!id.startsWith('.') || !importer?.endsWith('.ts')) return null;
    const twin = resolve(dirname(importer), id.replace(/\.js$/, '.web.ts'));
    return existsSync(twin) ? twin : null;
  },
};

/** A file may also have code for Node, as long as nothing on the web calls that. */
function refuseNode({ imports, dynamicImports, modules }) {
  const uses = Object.entries(modules).flatMap(([id, { code }]) => {
    if (id.includes('node_modules')) return [];
    const found = NODE_GLOBAL.exec(code?.replace(COMMENTS_AND_STRINGS, '') ?? '');
    return found ? [`${found[0]} in ${id}`] : [];
  });
  const needs = [...imports, ...dynamicImports, ...uses];
  if (needs.length > 0) {
    throw new Error(
      `lexalign/web needs ${needs.join(', ')}; go through src/runtime/files/platform.ts`,
    );
  }
}

export async function buildWeb() {
  const { output } = await build({
    input: 'src/web.ts',
    platform: 'neutral',
    resolve: { conditionNames: ['browser', 'import'] },
    external: (id) => !(id.startsWith('.') || isAbsolute(id) || PACKAGES.test(id)),
    plugins: [webTwins],
    // Whoever calls a kernel imports it, so one that nothing imports can go.
    treeshake: { moduleSideEffects: false, manualPureFunctions: ['defineKernel'] },
    output: {
      dir: 'dist',
      entryFileNames: 'web.js',
      format: 'es',
      banner: '/*! Has parts of fflate and @noble/hashes (MIT). See vendor/LICENSES.txt. */',
    },
  });
  refuseNode(output[0]);
}
